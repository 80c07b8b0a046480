//! What a file dialog asks for.

use std::path::PathBuf;

use super::Purpose;

pub struct Request {
    pub purpose: Purpose,
    pub title: &'static str,
    pub extensions: Vec<&'static str>,
    /// Set when a file is to be written.
    pub suggested_name: Option<String>,
    pub folder: PathBuf,
}

impl Request {
    pub fn new(purpose: Purpose, document: &str, folder: PathBuf) -> Self {
        let (title, extensions, stem) = match &purpose {
            Purpose::Open => ("Open a model", vec!["ron"], None),
            Purpose::Import => ("Import", crate::import::EXTENSIONS.to_vec(), None),
            Purpose::SaveAs { .. } => ("Save the model", vec!["ron"], Some(document.to_owned())),
            Purpose::Export {
                stem, extension, ..
            } => (
                "Export",
                vec![*extension],
                Some(format!("{document}-{stem}")),
            ),
            Purpose::ExportModel { stem, .. } => {
                ("Export", vec!["ron"], Some(format!("{document}-{stem}")))
            }
            Purpose::Report => (
                "Write the report",
                vec!["html"],
                Some(format!("{document}-report")),
            ),
        };
        Self {
            suggested_name: stem.map(|stem| format!("{stem}.{}", extensions[0])),
            purpose,
            title,
            extensions,
            folder,
        }
    }
}
