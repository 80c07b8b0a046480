//! Tests of campaigns on a design's flip-flops.

use std::path::Path;

use super::driver::Driver;

const MAP: &str = "Upsets of averager that fail, by register and time";

fn run(user: &mut Driver) {
    user.click("Run");
    user.wait_for_jobs();
}

#[test]
fn a_dropped_netlist_gets_its_stimulus_and_a_click_on_its_map_exports_an_upset() {
    let mut user = Driver::empty();
    std::fs::copy("examples/rtl/run.vcd", user.path("run.vcd")).unwrap();
    user.drop_file(Path::new("examples/rtl/averager.json"));
    user.click("Choose a waveform…");
    user.pick("run.vcd");
    user.fill("Outputs", "average:averge_valid");
    run(&mut user);
    user.assert_shows("did you mean \"average_valid\"?");
    user.fill("Outputs", "average:average_valid");
    user.fill("Alarms", "parity_error");
    run(&mut user);
    user.click("OK");
    user.assert_shows("of 22080 runs");
    assert_eq!(user.names(), ["Bus", "averager"]);
    user.click("By bit");
    user.assert_shows("First fails in cycle");

    // The top row is that of the register with the most failures.
    user.click_at(user.chart_point(MAP, 63.0, 11.0));
    user.click("Export…");
    let path = user.save_as("upset.vcd");
    user.wait_for_jobs();
    let vcd = std::fs::read_to_string(path).unwrap();
    assert!(
        vcd.contains("of sum in cycle 60 is corrupt"),
        "{}",
        &vcd[..200]
    );
    user.command("undo");
    assert!(user.model().subsystems.is_empty());
}

#[test]
fn a_waveform_that_is_dropped_on_the_dialog_is_its_stimulus() {
    let mut user = Driver::empty();
    user.drop_file(Path::new("examples/rtl/averager.v"));
    user.drop_file(Path::new("examples/rtl/averager-tmr.json"));
    user.drop_file(Path::new("examples/rtl/run.vcd"));
    user.fill("Scope", "uut");
    run(&mut user);
    user.assert_shows("the design seems to be at testbench.dut");
    assert!(!user.shows("--scope"));
}

#[test]
fn the_example_is_compared_with_its_tmr() {
    let mut user = Driver::empty();
    for example in ["", "The same with TMR"] {
        user.command("profile the example design");
        if !example.is_empty() {
            user.clicks_through(&["Example", example]);
        }
        run(&mut user);
        user.click("OK");
    }
    user.click("By module");
    user.assert_shows("second");
    user.click("Builds");
    user.assert_shows("0 times");
}
