//! The mission figure follows each edit, and its causes lead to the best upgrade.

use super::driver::Driver;
use crate::formats::examples::{ALL_STUDIES, TEN_REGISTERS};
use crate::report::numbers::probability;
use crate::testing::assert_close;

fn hazard(user: &Driver) -> f64 {
    let risk = &user.session().mission().unwrap().risk;
    user.assert_shows(&format!(
        "fails with {}",
        probability(risk.probability().fails)
    ));
    risk.hazard
}

fn weakest(user: &Driver) -> String {
    let cards = &user.session().scene.cards;
    cards
        .iter()
        .find(|card| card.is_weakest)
        .unwrap()
        .title
        .clone()
}

#[test]
fn the_best_upgrade_removes_the_main_cause_and_a_missed_limit_is_named() {
    let mut user = Driver::example(&ALL_STUDIES);
    let before = hazard(&user);
    user.click("What fails?");
    assert!(user.shows("Chart: What ends the mission") && weakest(&user) == "Memory");
    user.clicks_through(&["Upgrades", "Upgrade Memory"]);
    assert!(hazard(&user) < before / 10.0 && weakest(&user) == "Bus");
    user.fill("Mean power (W) limit", "4");
    user.click("Summary");
    user.assert_shows("exceeds the limit of 4.");
}

#[test]
fn the_place_and_hardening_change_the_mission_failure() {
    let mut user = Driver::example(&TEN_REGISTERS);
    let accelerated = hazard(&user);
    user.assert_shows("Mission reliability 0,");
    user.clicks_through(&["Rate in", "FIT per Mbit"]);
    assert_close(hazard(&user), accelerated, 1e-5);
    user.fill("Upsets per Mbit", "1000");
    let permanent = user.session().mission().unwrap().risk.permanent_hazard;
    let at_sea_level = hazard(&user) - permanent;
    user.clicks_through(&["Place", "Mountains, 3,000 m"]);
    assert_close(hazard(&user) - permanent, 11.0 * at_sea_level, 1e-6);
    let cost = user.session().mission().unwrap().cost;
    user.click_at(user.chart_point("PNR of each register", 50.0, 9.0));
    user.click("Hardened");
    assert!(
        hazard(&user) - permanent < 10.9 * at_sea_level
            && user.session().mission().unwrap().cost > cost
    );
}

#[test]
fn wear_out_is_switched_off_and_on_beside_a_rate() {
    let mut user = Driver::example(&ALL_STUDIES);
    let years = |user: &Driver| user.session().mission().unwrap().life.mttf_hours;
    let worn = years(&user);
    user.clicks_through(&["Palette: RISC", "It also wears out"]);
    assert!(years(&user) > 1.2 * worn);
    user.click("It also wears out");
    assert_eq!(years(&user), worn);
}
