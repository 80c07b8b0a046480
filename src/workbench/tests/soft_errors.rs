//! Tests of register profiles, workloads and waveforms.

use super::driver::Driver;
use crate::formats::examples::TEN_REGISTERS;

fn pnr(user: &Driver) -> f64 {
    user.session()
        .assessed()
        .metric(&crate::analysis::Metric::Pnr)
        .unwrap()
}

#[test]
fn registers_are_sorted_filtered_and_edited_from_their_bars() {
    let mut user = Driver::example(&TEN_REGISTERS);
    user.assert_shows("System PNR 126.2 per W");
    user.click_at(user.chart_point("PNR of each register", 50.0, 9.0));
    user.fill("Its bits", "3200");
    assert_eq!(
        user.model().subsystems[0]
            .profile
            .as_ref()
            .unwrap()
            .registers[5]
            .bits,
        3200
    );
    user.clicks_through(&["Order of registers", "Highest PNR"]);
    user.click_at(user.chart_point("PNR of each register", 50.0, 9.0));
    assert_eq!(user.session().profiling.register, 7);
    user.click("Filter registers");
    user.write("1");
    user.assert_shows("1–2 of 2");
    user.click("Remove register");
    assert_eq!(user.model().register_count(), 9);
}

#[test]
fn a_workload_gives_profiles_whose_levels_are_optimized() {
    let mut user = Driver::empty();
    user.command("run a workload");
    user.clicks_through(&["Workload", "FFT, 2 cores"]);
    user.fill("Injections", "200");
    user.click("Run");
    user.wait_for_jobs();
    user.click("OK");
    user.assert_shows("of 200 runs");
    user.click("Later registers");
    user.assert_shows("11–");
    let before = pnr(&user);
    user.optimize();
    user.click("Apply design");
    assert!(
        pnr(&user) > 5.0 * before
            && user.model().subsystems[1].level.as_deref() == Some("half speed")
    );
    user.fill("Bits to harden", "64");
    user.click("Harden");
    user.assert_shows("of at most 64 bits");
}

#[test]
fn a_waveforms_guesses_are_corrected_before_they_are_taken() {
    let mut user = Driver::empty();
    user.drop_file(std::path::Path::new("tests/cases/counter.vcd"));
    user.wait_for_jobs();
    assert!(user.shows("bench.clk") && user.model().subsystems.is_empty());
    user.clicks_through(&["Remove core bench.core1", "bench.core0.flag", "Take these"]);
    user.wait_for_jobs();
    assert_eq!(
        (user.names(), user.model().register_count()),
        (vec!["core0"], 1)
    );
}

#[test]
fn a_waveform_with_no_telling_clock_asks_for_its_name() {
    let (mut user, folder) = (Driver::empty(), tempfile::tempdir().unwrap());
    let path = folder.path().join("slow.vcd");
    let ticks: String = (100..200)
        .map(|time| format!("#{time}000000000\nb{:b} c\n", time % 16))
        .collect();
    std::fs::write(
        &path,
        include_str!("../../../tests/cases/counter.vcd").replace("clk", "beat") + &ticks,
    )
    .unwrap();
    user.drop_file(&path);
    user.wait_for_jobs();
    user.assert_shows("no clock was found");
    user.fill("Clock", "beat");
    user.click("Use this clock");
    user.wait_for_jobs();
    user.assert_shows("bench.beat");
}
