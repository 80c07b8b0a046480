fn main() -> std::process::ExitCode {
    steadycore::run_command_line()
}
