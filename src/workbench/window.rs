//! Opens the workbench on a desktop.

use std::path::PathBuf;

use anyhow::{anyhow, bail};

use super::app::{APP_ID, Workbench};

/// Opens the window, and returns when it is closed.
pub fn open(model: Option<PathBuf>) -> anyhow::Result<()> {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
            .into_iter()
            .any(is_set)
    {
        bail!("there is no display");
    }
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png"))
        .unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(icon);
    let viewport = viewport
        .with_inner_size([1440.0, 900.0])
        .with_min_inner_size([960.0, 560.0]);
    let create = |creation: &eframe::CreationContext| {
        let preferences = creation
            .storage
            .and_then(|storage| eframe::get_value(storage, APP_ID))
            .unwrap_or_default();
        let recovery_folder = eframe::storage_dir(APP_ID).map(|folder| folder.join("recovery"));
        let workbench = Workbench::new(&creation.egui_ctx, preferences, recovery_folder, model);
        Ok(Box::new(workbench.with_saved_layout(creation.storage)) as Box<dyn eframe::App>)
    };
    let options = eframe::NativeOptions {
        viewport,
        ..Default::default()
    };
    eframe::run_native("Steadycore", options, Box::new(create))
        .map_err(|error| anyhow!("no display could be used ({error})"))
}
