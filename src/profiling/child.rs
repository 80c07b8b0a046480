//! A program that a campaign has started, and that must not outlive it.

use std::io;
use std::process::{Child, Command};

/// Ends the process, and on Unix all that it has started, when it is dropped.
pub struct Running(pub Child);

impl Running {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        command.spawn().map(Self)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use nix::sys::signal::{Signal, killpg};
            let _ = killpg(
                nix::unistd::Pid::from_raw(self.0.id() as i32),
                Signal::SIGKILL,
            );
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
