//! Tests of opening, saving, importing and recovering files.

use std::fs;

use egui::{Key, ViewportCommand};

use super::driver::{CTRL, Driver};
use crate::disk::read_model;
use crate::formats::examples::{FYFFE, SAFETY_CONTROLLER, SIX_SUBSYSTEMS};
use crate::model::{FailureLaw, Kind};
use crate::workbench::preferences::DocumentChange;

fn with_file(text: &str) -> (Driver, std::path::PathBuf) {
    let mut user = Driver::empty();
    let path = user.path("mine.ron");
    fs::write(&path, text).unwrap();
    user.press(CTRL, Key::O);
    user.pick("mine.ron");
    (user, path)
}

fn edit(user: &mut Driver) {
    user.fill("Cost at most", "999");
}

#[test]
fn a_half_drawn_model_saves_and_reopens_from_the_recent_files() {
    let mut user = Driver::empty();
    user.double_click_at(user.at("Palette: Memory"));
    user.click("Remove SRAM");
    assert_eq!(user.window_title(), "*Untitled platform – Steadycore");
    user.press(CTRL, Key::S);
    user.save_as("draft");
    assert_eq!(user.window_title(), "draft.ron – Steadycore");
    let drawn = user.model().clone();
    user.clicks_through(&["File", "Examples", "Fyffe benchmark"]);
    assert_eq!(user.names().len(), 14);
    user.clicks_through(&[
        "File",
        "Recent files",
        user.path("draft.ron").to_str().unwrap(),
    ]);
    assert_eq!((user.model(), user.session().error_count()), (&drawn, 1));
    assert_eq!(
        *Driver::start(user.workbench().preferences.last.clone().unwrap()).model(),
        drawn
    );
}

#[test]
fn new_open_and_quit_ask_about_unsaved_work() {
    let (mut user, path) = with_file(SIX_SUBSYSTEMS.text);
    edit(&mut user);
    user.drop_file(&path);
    user.click("Cancel");
    user.harness
        .input_mut()
        .viewports
        .entry(egui::ViewportId::ROOT)
        .or_default()
        .events
        .push(egui::ViewportEvent::Close);
    user.steps(4);
    assert!(user.window_commands.contains(&ViewportCommand::CancelClose));
    user.click("Cancel");
    user.press(CTRL, Key::N);
    user.click("Save");
    assert_eq!(
        (
            user.names().len(),
            read_model(&path).unwrap().0.model.limits["cost"]
        ),
        (0, 999.0)
    );
    edit(&mut user);
    user.press(CTRL, Key::Q);
    assert!(!user.window_commands.contains(&ViewportCommand::Close));
    user.click("Don't save");
    assert!(user.window_commands.contains(&ViewportCommand::Close));
}

#[test]
fn a_failed_open_or_save_leaves_the_model_and_the_file_as_they_were() {
    let (mut user, path) = with_file(SIX_SUBSYSTEMS.text);
    let opened = user.model().clone();
    fs::write(user.path("broken.ron"), "(version: 1,\n oops: 1)").unwrap();
    user.drop_file(&user.path("broken.ron"));
    user.assert_shows("line 2, column 2: unknown field `oops`");
    user.click("OK");
    assert_eq!(*user.model(), opened);
    edit(&mut user);
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    user.press(CTRL, Key::N);
    user.click("Save");
    user.assert_shows("read-only");
    assert_eq!(
        (
            user.model().limits["cost"],
            fs::read_to_string(path).unwrap().as_str()
        ),
        (999.0, SIX_SUBSYSTEMS.text)
    );
}

#[test]
fn a_save_keeps_the_comments() {
    let commented = format!("// mine\n{}", SIX_SUBSYSTEMS.text);
    let (mut user, path) = with_file(&commented);
    edit(&mut user);
    user.press(CTRL, Key::S);
    assert!(fs::read_to_string(&path).unwrap().starts_with("// mine\n("));
    assert_eq!(read_model(&path).unwrap().0, user.model().clone().into());
}

#[test]
fn a_change_on_disk_is_noticed_and_never_overwritten_unasked() {
    let (mut user, path) = with_file(SIX_SUBSYSTEMS.text);
    fs::write(&path, FYFFE.text).unwrap();
    user.wait_until(|user| user.shows("changed on disk"));
    user.click("Reload");
    assert_eq!(user.names().len(), 14);
    fs::write(&path, SAFETY_CONTROLLER.text).unwrap();
    user.wait_until(|user| user.shows("changed on disk"));
    user.click("Keep mine");
    user.press(CTRL, Key::S);
    assert!(!user.shows("changed on disk") && user.shows("Another program has changed this file"));
}

#[test]
fn unsaved_work_is_offered_back_only_once_its_window_is_gone() {
    let (mut user, path) = with_file(SIX_SUBSYSTEMS.text);
    edit(&mut user);
    let (folder, work) = (user.folder.clone(), user.model().clone());
    let copies = || {
        fs::read_dir(folder.path().join("recovery"))
            .into_iter()
            .flatten()
            .flatten()
            .filter(|f| read_model(&f.path()).is_ok())
            .count()
    };
    user.wait_until(|_| copies() == 1);
    assert!(!Driver::start_in(folder.clone(), DocumentChange::New).shows("Recover unsaved"));
    drop(user);
    let mut next = Driver::start_in(folder.clone(), DocumentChange::New);
    next.click("Recover");
    assert_eq!(
        (next.model(), next.session().document.path.as_ref()),
        (&work, Some(&path))
    );
    next.press(CTRL, Key::S);
    drop(next);
    assert_eq!((copies(), read_model(&path).unwrap().0), (0, work.into()));
}

#[test]
fn components_are_imported_from_the_menu_and_by_dropping() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    fs::write(
        user.path("parts.csv"),
        "name;kind;fit\nDSP;Accelerator;12,5\n",
    )
    .unwrap();
    user.clicks_through(&["File", "Import…"]);
    user.pick("parts.csv");
    user.assert_shows("12.5 FIT");
    fs::write(user.path("bad.csv"), "name,kind,fit\nX,Memory,many\n").unwrap();
    user.drop_file(&user.path("bad.csv"));
    user.assert_shows("Cell C2");
    assert_eq!(user.model().components.len(), 10);
}

#[test]
fn saved_results_open_with_their_front() {
    let mut user = Driver::example(&SIX_SUBSYSTEMS);
    user.optimize();
    user.command("export design and front");
    let path = user.save_as("results.ron");
    let other = Driver::start(DocumentChange::Open(path));
    other.assert_shows("10 designs: the whole front, proven");
    other.assert_shows("Cost 1030 of 1100");
}

#[test]
fn unknown_columns_and_kinds_are_assigned_in_a_preview() {
    let mut user = Driver::empty();
    let table = "Bauteil;Type;Rate;Nr\nU1;MCU;12,5;1\nU2;Prüfer;3;2\nR1;Widerstand;1;3\n";
    fs::write(user.path("parts.csv"), table).unwrap();
    user.drop_file(&user.path("parts.csv"));
    user.assert_shows("12,5");
    user.clicks_through(&["A: Bauteil", "name", "C: Rate", "fit", "D: Nr", "skip"]);
    user.assert_shows("unknown kind");
    user.clicks_through(&["Prüfer", "Checker", "Widerstand", "skip"]);
    user.assert_shows("This adds 2 components.");
    user.click("Import these");
    let parts = user.model().components.iter();
    let parts = Vec::from_iter(
        parts.map(|part| (part.name.as_str(), part.kind, part.failure, part.uses.len())),
    );
    assert_eq!(
        parts,
        [
            ("U1", Kind::Processor, FailureLaw::Fit(12.5), 0),
            ("U2", Kind::Checker, FailureLaw::Fit(3.0), 0)
        ]
    );
}

#[test]
fn a_name_gets_a_font_or_a_message() {
    for character in ['核', 'ع', '코'] {
        let (mut user, _) = with_file(
            &SIX_SUBSYSTEMS
                .text
                .replace("Processor 1", &format!("P {character}")),
        );
        user.steps(2);
        let is_drawn = user
            .context()
            .fonts_mut(|fonts| fonts.has_glyph(&egui::FontId::default(), character));
        assert_eq!(is_drawn, crate::fonts::system_font_for(character).is_some());
        assert_eq!(user.shows("No font was found"), !is_drawn);
    }
}

#[test]
fn a_large_chip_gets_its_full_figures_from_the_background() {
    let mut model = crate::synthetic::wearing(crate::synthetic::application(100, 4, 3.0, 1));
    model.lifetime.trials = Some(300);
    let (mut user, _) = with_file(&crate::formats::model_file::write(&model));
    user.wait_until(|user| user.session().background.completed.is_some());
    let expected = crate::analysis::Assessment::new(model);
    assert_eq!(
        user.session().mission().as_deref(),
        expected.mission_result().ok()
    );
    user.set_budget("8");
    user.optimize();
    let previewed = user.session().proposed().unwrap().model.as_ref().clone();
    assert!(
        user.session()
            .background
            .preview
            .as_ref()
            .unwrap()
            .full
            .is_some()
    );
    assert_eq!(
        user.session().mission().as_deref(),
        crate::analysis::Assessment::new(previewed)
            .mission_result()
            .ok()
    );
}
