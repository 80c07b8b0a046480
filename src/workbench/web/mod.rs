//! The workbench in a browser.

mod worker;

use std::process::ExitCode;

use wasm_bindgen::prelude::*;

use super::app::{APP_ID, Workbench};
use crate::browser;

/// Opens the workbench on the page. In a web worker, it runs the job that the worker was started
/// for instead.
pub fn run_command_line() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        browser::fail(&format!("Steadycore {panic}"))
    }));
    match browser::request() {
        Some(request) => worker::answer(&request),
        None => wasm_bindgen_futures::spawn_local(open()),
    }
    ExitCode::SUCCESS
}

async fn open() {
    let create = |creation: &eframe::CreationContext| {
        let context = creation.egui_ctx.clone();
        let preferences = creation
            .storage
            .and_then(|storage| eframe::get_value(storage, APP_ID));
        let workbench = Workbench::new(&context, preferences.unwrap_or_default(), None, None)
            .with_saved_layout(creation.storage);
        browser::started(
            Closure::<dyn Fn()>::new(move || context.request_repaint()).into_js_value(),
        );
        Ok(Box::new(workbench) as Box<dyn eframe::App>)
    };
    if let Err(error) = eframe::WebRunner::new()
        .start(
            browser::canvas().unchecked_into(),
            eframe::WebOptions::default(),
            Box::new(create),
        )
        .await
    {
        browser::fail(&format!(
            "The workbench cannot open; it needs a browser with WebGL. {error:?}"
        ));
    }
}
