//! Tests of searching, and of previewing, comparing and exporting designs.

use egui::Key;

use super::driver::{CTRL, Driver};
use crate::formats::examples::{ALL_STUDIES, FYFFE, SIX_SUBSYSTEMS};
use crate::study::Method;
use crate::workbench::session::ShownItem;

#[test]
fn a_preview_changes_nothing_until_it_is_applied_in_one_step() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.optimize();
    user.assert_shows("10 designs: the whole front, proven");
    user.clicks_through(&["Designs", "0.931855"]);
    user.assert_shows("Cost 700 of 1100");
    assert!(!user.session().document.is_unsaved() && user.session().scene.cards[0].is_changed);
    user.click("Back to mine");
    user.assert_shows("Cost 370 of 1100");
    user.clicks_through(&["0.973085", "Apply design"]);
    assert!(user.session().preview.is_none() && !user.session().is_stale);
    user.assert_shows("Cost 1030 of 1100");
    user.press(CTRL, Key::Z);
    assert!(!user.session().document.is_unsaved());
}

#[test]
fn results_go_stale_with_the_figures_but_not_with_the_drawing() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.optimize();
    user.drag_by("Card Bus", egui::vec2(50.0, 0.0));
    assert!(user.session().preview.is_some() && !user.shows("Stale"));
    user.fill("Cost at most", "100");
    assert!(user.session().preview.is_none() && user.shows("Stale"));
    user.optimize();
    user.assert_shows("raise the cost limit to 370");
}

#[test]
fn a_front_grows_while_the_search_runs_and_stop_keeps_it() {
    let mut user = Driver::example(&FYFFE);
    user.clicks_through(&["Search method", "NSGA-II", "Search settings"]);
    user.fill("Seed", "7");
    user.fill("Evaluations", "1e12");
    user.click_at(user.on_canvas(20.0, 20.0));
    user.click("Optimize");
    user.wait_until(|user| user.shows("Chart: Pareto front"));
    user.click("Stop");
    user.wait_for_jobs();
    let summary = &user.session().fresh_front().unwrap().front.summary;
    assert_eq!(
        (summary.method, summary.seed, summary.stopped),
        (Method::Evolve, 7, true)
    );
    user.clicks_through(&["Axis across", "weight"]);
    user.assert_shows("Limit 191");
    user.click("Convergence");
    user.assert_shows("Chart: Convergence");
}

#[test]
fn pinned_designs_are_compared_with_their_differences_marked() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click("Pin to compare");
    user.optimize();
    let table = user
        .session()
        .caches
        .comparison_table
        .get(user.session().compared_key(), || {
            unreachable!("it is on screen")
        });
    let marked: Vec<&str> = table
        .rows
        .iter()
        .filter(|row| row[2].marked)
        .map(|row| row[0].text.as_str())
        .collect();
    assert_eq!(
        marked[5..],
        [
            "Cost",
            "Processor 1",
            "Processor 2",
            "Local memory",
            "Global memory"
        ]
    );
    user.click("Unpin Pin 1");
    user.assert_shows("Pin a design");
}

#[test]
fn a_row_selects_its_card_and_an_upgrade_is_one_click() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.click("0.987000");
    assert_eq!(user.session().selection().cards(), [3]);
    user.clicks_through(&["Upgrades", "Upgrade Global memory"]);
    assert_eq!(user.model().subsystems[3].choice().unwrap().label(), "TMR");
    user.click("Reliability");
    user.assert_shows("lowers the MTTF of Global memory");
}

#[test]
fn charts_tables_the_diagram_and_the_report_are_exported() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.clicks_through(&["How sure", "Sample failure rates"]);
    user.wait_for_jobs();
    user.assert_shows("90 % of the samples");
    let exports: [(&[&str], &str, &[u8]); 5] = [
        (
            &[
                "Export Tornado: one failure rate at a time",
                "Chart as PNG…",
            ],
            "a.png",
            b"\x89PNG",
        ),
        (
            &["Export Hardware reliability over time", "Chart as SVG…"],
            "b.svg",
            b"<svg",
        ),
        (
            &["Export table as CSV"],
            "c.csv",
            "\u{feff}\"Subsystem\"".as_bytes(),
        ),
        (&["File", "Export diagram as SVG…"], "d.svg", b"<svg"),
        (
            &["File", "Write HTML report…"],
            "e.html",
            b"<!doctype html>",
        ),
    ];
    for (clicks, name, start) in exports {
        user.clicks_through(clicks);
        let path = user.save_as(name);
        user.wait_for_jobs();
        assert!(std::fs::read(path).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn the_optimum_follows_the_cost_slider_and_one_undo_takes_the_drag_back() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    let (before, slider) = (user.model().limits.clone(), user.rect("Cost slider"));
    user.drag(slider.center(), slider.lerp_inside([0.25, 0.5]));
    user.wait_for_jobs();
    let best = |user: &Driver| user.session().shown().unwrap().figures.total.amounts[0];
    let (limit, found) = (
        user.model().limits["cost"],
        user.session().fresh_front().unwrap(),
    );
    assert!(user.model().limits != before && found.front.summary.front_complete);
    assert!(best(&user) <= limit && best(&user) == found.front.points[0].figures[1]);
    user.click("Undo last step");
    assert_eq!(user.model().limits, before);
    user.fill("Cost at most", "750");
    user.wait_for_jobs();
    assert!((700.0..=750.0).contains(&best(&user)));
}

#[test]
fn each_study_keeps_its_front_and_applying_a_design_makes_only_the_others_stale() {
    let mut user = Driver::example(&ALL_STUDIES);
    user.clicks_through(&["Search settings"]);
    user.fill("Evaluations", "60");
    user.click_at(user.on_canvas(20.0, 20.0));
    let studies = ["Redundancy", "Schedule", "Soft errors"];
    let mut front_in = |study: &str, searches: bool| {
        user.clicks_through(&["Choose a study", study]);
        if searches {
            user.optimize();
        }
        user.session().fresh_front().map(|view| view.front.clone())
    };
    let found = studies.map(|study| front_in(study, true));
    assert!(
        found.iter().all(Option::is_some) && found == studies.map(|study| front_in(study, false))
    );
    user.clicks_through(&[
        "Choose a study",
        "Schedule",
        "Choose a study",
        "Soft errors",
    ]);
    assert!(user.session().scene.cards[0].figures[0].contains("PNR"));
    user.clicks_through(&["Designs", "2", "Apply design"]);
    let fresh = studies.map(|study| {
        user.clicks_through(&["Choose a study", study]);
        user.session().fresh_front().is_some()
    });
    assert_eq!(fresh, [false, false, true]);
}

#[test]
fn the_summary_follows_a_redundancy_preview_and_a_schedule_that_no_longer_fits_is_removed() {
    let mut user = Driver::example(&ALL_STUDIES);
    user.clicks_through(&["Choose a study", "Redundancy", "Summary"]);
    user.optimize();
    let summary = user.session().item("summary");
    let Ok(ShownItem::Table(summary)) = summary else {
        panic!()
    };
    let cost = summary
        .rows
        .iter()
        .find(|row| row[0].text == "Cost")
        .unwrap();
    assert_eq!(cost[1].value, Some(75.0));
    user.clicks_through(&["Choose a study", "Soft errors"]);
    user.optimize();
    assert!(user.model().schedule.is_some() && user.session().assessed().problems.is_empty());
    user.click("Apply design");
    assert!(user.session().error_count() == 0 && user.shows("The schedule does not fit"));
}
