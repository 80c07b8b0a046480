//! Measures frame times, from input to triangles, with no window.

use std::time::{Duration, Instant};

use egui::{Event, Modifiers, MouseWheelUnit, RawInput, Rect, TouchPhase, pos2, vec2};

use super::Workbench;
use crate::model::Model;
use crate::study::Method;
use crate::workbench::commands::Command;
use crate::workbench::document::Document;
use crate::workbench::edits;
use crate::workbench::preferences::Preferences;
use crate::workbench::session::Session;

const FRAMES: u32 = 300;
/// The frames at the start of a run, which are not timed.
const WARM_UP_FRAMES: u32 = 10;
/// The frame in which the zoom is set. Panning starts after it.
const ZOOM_FRAME: u32 = 3;

/// Measures the time from a changed cost limit until the new optimum is shown; the rest of the
/// front follows in the background. Returns the time of each of 200 changes, and how many of their
/// optima were proven within the frame.
pub fn live(model: Model) -> (Vec<Duration>, usize) {
    let mut workbench = Workbench::new(
        &egui::Context::default(),
        Preferences::default(),
        None,
        None,
    );
    workbench.session = Session::of(Document::new(model, None));
    workbench.perform(Command::Live.into());
    let mut proven_in_frame = 0;
    let step = |limit: u32| {
        std::thread::sleep(Duration::from_millis(16));
        let start = Instant::now();
        workbench.edit(edits::set_limit("cost".to_owned(), Some(limit.into())));
        workbench.update_live_search();
        proven_in_frame += usize::from(
            workbench
                .session
                .fresh_front()
                .is_some_and(|view| view.front.summary.proven_optimal),
        );
        start.elapsed()
    };
    let times = (350..550).map(step).collect();
    (times, proven_in_frame)
}

/// Returns the time of each frame while the canvas pans to and fro, with a search in the background
/// if `searches` is set.
pub fn pan(model: Model, zoom: Option<f32>, searches: bool) -> Vec<Duration> {
    let context = egui::Context::default();
    let mut workbench = Workbench::new(&context, Preferences::default(), None, None);
    workbench.session = Session::of(Document::new(model, None));
    if searches {
        workbench.preferences.search.method = Method::Evolve;
        workbench.preferences.search_seconds = Some(60.0);
        workbench.perform(Command::Optimize.into());
    }
    let mut frame = |number: u32| {
        if let Some(zoom) = zoom.filter(|_| number == ZOOM_FRAME) {
            workbench.canvas.zoom(zoom / workbench.canvas.camera.zoom);
        }
        let delta = vec2(if number % 60 < 30 { 6.0 } else { -6.0 }, 0.0);
        let scroll = Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta,
            phase: TouchPhase::Move,
            modifiers: Modifiers::NONE,
        };
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1920.0, 1080.0))),
            events: if number > ZOOM_FRAME {
                vec![Event::PointerMoved(pos2(800.0, 400.0)), scroll]
            } else {
                Vec::new()
            },
            ..RawInput::default()
        };
        let start = Instant::now();
        let mut output = context.run_ui(input, |ui| workbench.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
        let spent = start.elapsed();
        // A window waits for the display between frames.
        std::thread::sleep(Duration::from_millis(10));
        spent
    };
    (0..FRAMES + WARM_UP_FRAMES)
        .map(&mut frame)
        .skip(WARM_UP_FRAMES as usize)
        .collect()
}
