//! Acts as a user: finds controls by their labels, and sends raw input events.

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::{
    Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, Rect, Vec2, ViewportCommand, vec2,
};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use crate::formats::examples::Example;
use crate::model::Model;
use crate::study::views::TableTab;
use crate::workbench::app::Workbench;
use crate::workbench::panels::questions::{self, Question};
use crate::workbench::preferences::{DocumentChange, Preferences};
use crate::workbench::session::Session;

pub const CTRL: Modifiers = Modifiers::COMMAND.plus(Modifiers::CTRL);

pub struct Driver {
    pub harness: Harness<'static, Option<Workbench>>,
    pub folder: std::sync::Arc<tempfile::TempDir>,
    pub clipboard: String,
    pub window_commands: Vec<ViewportCommand>,
    pub modifiers: Modifiers,
    /// The number of clicks, drags, key presses and typed texts so far.
    pub gestures: usize,
}

impl Driver {
    pub fn empty() -> Self {
        Self::start(DocumentChange::New)
    }

    pub fn example(example: &Example) -> Self {
        Self::start(DocumentChange::Example(example.position()))
    }

    pub fn start(first: DocumentChange) -> Self {
        Self::start_in(tempfile::tempdir().unwrap().into(), first)
    }

    pub fn start_in(folder: std::sync::Arc<tempfile::TempDir>, first: DocumentChange) -> Self {
        let path = folder.path().to_owned();
        let preferences = Preferences {
            last: Some(first),
            folder: Some(path.clone()),
            built_in_file_dialog: true,
            ..Preferences::default()
        };
        let show = move |ui: &mut egui::Ui, workbench: &mut Option<Workbench>| match workbench {
            Some(workbench) => workbench.show(ui),
            None => {
                *workbench = Some(Workbench::new(
                    ui.ctx(),
                    preferences.clone(),
                    Some(path.join("recovery")),
                    None,
                ))
            }
        };
        let harness = Harness::builder()
            .with_size([2300.0, 1800.0])
            .with_step_dt(0.05)
            .with_max_steps(30)
            .build_ui_state(show, None);
        let mut driver = Self {
            harness,
            folder,
            clipboard: String::new(),
            window_commands: Vec::new(),
            modifiers: Modifiers::NONE,
            gestures: 0,
        };
        driver.steps(4);
        driver
    }

    pub fn workbench(&self) -> &Workbench {
        self.harness.state().as_ref().unwrap()
    }

    pub fn context(&self) -> &egui::Context {
        &self.harness.ctx
    }

    pub fn session(&self) -> &Session {
        &self.workbench().session
    }

    pub fn model(&self) -> &Model {
        self.session().model()
    }

    pub fn names(&self) -> Vec<&str> {
        self.model()
            .subsystems
            .iter()
            .map(|subsystem| subsystem.name.as_str())
            .collect()
    }

    pub fn position(&self, card: usize) -> (f32, f32) {
        self.model().subsystems[card].position.unwrap()
    }

    /// Returns the title that the window was last given.
    pub fn window_title(&self) -> &str {
        let mut commands = self.window_commands.iter().rev();
        let title = commands.find_map(|command| match command {
            ViewportCommand::Title(title) => Some(title),
            _ => None,
        });
        title.unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn steps(&mut self, count: usize) {
        for _ in 0..count {
            self.harness.step();
            let output = self.harness.output();
            for command in &output.platform_output.commands {
                if let OutputCommand::CopyText(text) = command {
                    self.clipboard.clone_from(text);
                }
            }
            self.window_commands.extend(
                output
                    .viewport_output
                    .values()
                    .flat_map(|viewport| viewport.commands.clone()),
            );
        }
    }

    pub fn send(&mut self, event: Event) {
        self.harness
            .input_mut()
            .events
            .extend([Event::ModifiersChanged(self.modifiers), event]);
        self.steps(1);
    }

    pub fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..6000 {
            if is_done(self) {
                return self.steps(3);
            }
            std::thread::sleep(Duration::from_millis(10));
            self.steps(1);
        }
        panic!("still waiting after a minute");
    }

    pub fn wait_for_jobs(&mut self) {
        self.wait_until(|driver| driver.session().running().next().is_none());
    }

    pub fn texts(&self) -> Vec<String> {
        let nodes = self.harness.query_all_by(|_| true);
        nodes
            .flat_map(|node| [node.accesskit_node().label(), node.value()])
            .flatten()
            .collect()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    #[track_caller]
    pub fn assert_shows(&self, text: &str) {
        assert!(
            self.shows(text),
            "\"{text}\" is not among {:?}",
            self.texts()
        );
    }

    /// Returns the rectangle of the topmost control with this label, ignoring a leading icon.
    #[track_caller]
    pub fn rect(&self, label: &str) -> Rect {
        let is_it =
            |text: &str| text.trim_start_matches(|c: char| !c.is_ascii() || c == ' ') == label;
        let controls = self
            .harness
            .query_all_by(|node| node.label().is_some_and(|text| is_it(&text)));
        let texts = || {
            self.harness
                .query_all_by(|node| node.value().is_some_and(|text| is_it(&text)))
        };
        let Some(node) = controls.last().or_else(|| texts().last()) else {
            panic!("\"{label}\" is not among {:?}", self.texts())
        };
        let is_on_canvas = label.starts_with("Card ")
            || label.starts_with("Frame ")
            || label.starts_with("Waypoint ")
            || (label.starts_with("Port ") && label.contains(" of "));
        if is_on_canvas {
            self.workbench().canvas.camera.to_screen() * node.rect()
        } else {
            node.rect()
        }
    }

    #[track_caller]
    pub fn at(&self, label: &str) -> Pos2 {
        self.rect(label).center()
    }

    /// Returns the screen position at this offset from the canvas's top left corner.
    pub fn on_canvas(&self, x: f32, y: f32) -> Pos2 {
        self.workbench().canvas.camera.viewport.min + vec2(x, y)
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.gestures += usize::from(pressed);
        self.send(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: self.modifiers,
        });
    }

    fn clicks(&mut self, at: Pos2, button: PointerButton, count: usize) {
        self.send(Event::PointerMoved(at));
        for pressed in [true, false].repeat(count) {
            self.button(at, button, pressed);
        }
        // This waits long enough that the next click is not a double click.
        self.steps(8);
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.clicks(at, PointerButton::Primary, 1);
    }

    /// Presses and releases within one frame, as a touchpad does.
    pub fn tap(&mut self, label: &str) {
        let pos = self.at(label);
        self.send(Event::PointerMoved(pos));
        self.harness.input_mut().events.push(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed: true,
            modifiers: self.modifiers,
        });
        self.button(pos, PointerButton::Primary, false);
        self.steps(8);
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        // A tab of the details appears once its question is chosen.
        let mut tabs = questions::tabs(self.session()).into_iter();
        if let Some(tab) = tabs.find(|&tab| tab.title() == label && tab != TableTab::Problems) {
            self.click_at(self.at(Question::of(tab).title()));
        }
        self.click_at(self.at(label));
    }

    #[track_caller]
    pub fn clicks_through(&mut self, labels: &[&str]) {
        for label in labels {
            self.click(label);
        }
    }

    pub fn double_click_at(&mut self, at: Pos2) {
        self.clicks(at, PointerButton::Primary, 2);
    }

    pub fn right_click_at(&mut self, at: Pos2) {
        self.clicks(at, PointerButton::Secondary, 1);
    }

    pub fn drag_without_dropping(&mut self, button: PointerButton, from: Pos2, to: Pos2) {
        self.send(Event::PointerMoved(from));
        self.button(from, button, true);
        for share in [0.3, 0.7, 1.0, 1.0] {
            self.send(Event::PointerMoved(from.lerp(to, share)));
        }
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.drag_without_dropping(PointerButton::Primary, from, to);
        self.button(to, PointerButton::Primary, false);
        self.steps(3);
    }

    #[track_caller]
    pub fn drag_onto(&mut self, from: &str, to: &str) {
        self.drag(self.at(from), self.at(to));
    }

    #[track_caller]
    pub fn drag_by(&mut self, label: &str, by: Vec2) {
        self.drag(self.at(label), self.at(label) + by);
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.gestures += 1;
        let held = std::mem::replace(&mut self.modifiers, modifiers);
        for pressed in [true, false] {
            self.send(Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers,
            });
        }
        self.modifiers = held;
        self.send(Event::ModifiersChanged(held));
        self.steps(2);
    }

    pub fn key(&mut self, key: Key) {
        self.press(Modifiers::NONE, key);
    }

    pub fn paste(&mut self, text: &str) {
        self.gestures += 1;
        self.send(Event::Paste(text.to_owned()));
        self.steps(3);
    }

    /// Returns the middle of the first cell below the canvas that shows `text`.
    #[track_caller]
    pub fn cell(&self, text: &str) -> Pos2 {
        let canvas = self.workbench().canvas.camera.viewport;
        let nodes =
            (self.harness).query_all_by(|node| node.value().is_some_and(|value| value == text));
        let mut places = nodes.map(|node| node.rect().center());
        let place = places.find(|at| at.y > canvas.bottom() && at.x < canvas.right());
        place.unwrap_or_else(|| panic!("\"{text}\" is not among {:?}", self.texts()))
    }

    /// Types over the cell of a table that shows `old`.
    #[track_caller]
    pub fn retype(&mut self, old: &str, new: &str) {
        self.double_click_at(self.cell(old));
        self.write(new);
        self.key(Key::Enter);
    }

    pub fn write(&mut self, text: &str) {
        self.gestures += 1;
        text.chars()
            .for_each(|c| self.send(Event::Text(c.to_string())));
        self.steps(2);
    }

    #[track_caller]
    pub fn fill(&mut self, label: &str, text: &str) {
        let is_field = |node: &egui_kittest::Node| node.value().is_some();
        let field = self
            .harness
            .query_all_by(|node| node.label().is_some_and(|text| text == label))
            .find(is_field);
        self.click_at(field.map_or_else(|| self.at(label), |field| field.rect().center()));
        self.press(CTRL, Key::A);
        if text.is_empty() {
            self.key(Key::Backspace)
        } else {
            self.write(text)
        }
        self.key(Key::Enter);
    }

    /// Runs a command from the command palette.
    pub fn command(&mut self, words: &str) {
        self.press(CTRL, Key::K);
        self.write(words);
        self.key(Key::Enter);
    }

    /// Answers the file dialog of a save or an export.
    pub fn save_as(&mut self, name: &str) -> PathBuf {
        self.steps(3);
        self.press(CTRL, Key::A);
        self.write(name);
        self.key(Key::Enter);
        self.path(name)
    }

    /// Answers the file dialog of an open or an import.
    pub fn pick(&mut self, name: &str) {
        self.steps(3);
        self.double_click_at(self.at(name));
    }

    pub fn drop_file(&mut self, path: &Path) {
        #[derive(Debug)]
        struct Dropped(PathBuf);
        impl egui::DroppedFile for Dropped {
            fn path(&self) -> &Path {
                &self.0
            }

            fn bytes(&self) -> Result<Vec<u8>, String> {
                std::fs::read(&self.0).map_err(|error| error.to_string())
            }
        }
        self.harness
            .input_mut()
            .dropped_files
            .push(std::sync::Arc::new(Dropped(path.to_owned())));
        self.steps(4);
    }

    /// Returns the screen position of a point in the chart with this title. On a logarithmic axis,
    /// `y` is the logarithm of the value.
    pub fn chart_point(&self, title: &str, x: f64, y: f64) -> Pos2 {
        let transform: egui_plot::PlotTransform = self
            .harness
            .ctx
            .data(|data| data.get_temp(egui::Id::new(title)))
            .unwrap();
        transform.position_from_point(&egui_plot::PlotPoint::new(x, y))
    }

    pub fn set_budget(&mut self, evaluations: &str) {
        self.click("Search settings");
        self.fill("Evaluations", evaluations);
        self.click_at(self.on_canvas(20.0, 60.0));
    }

    pub fn optimize(&mut self) {
        self.click("Optimize");
        self.wait_for_jobs();
    }
}
