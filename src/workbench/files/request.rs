//! What a file dialog asks for.

use std::path::PathBuf;

use super::FilePurpose;

pub struct PickerRequest {
    pub purpose: FilePurpose,
    pub title: &'static str,
    pub extensions: Vec<&'static str>,
    /// The file name to suggest. It is `None` when a file is to be read.
    pub suggested_name: Option<String>,
    pub folder: PathBuf,
}

impl PickerRequest {
    pub fn new(purpose: FilePurpose, document: &str, folder: PathBuf) -> Self {
        let (title, extensions, stem) = match &purpose {
            FilePurpose::Open => ("Open a model", vec!["ron"], None),
            FilePurpose::Import => ("Import", crate::import::EXTENSIONS.to_vec(), None),
            FilePurpose::SaveAs { .. } => {
                ("Save the model", vec!["ron"], Some(document.to_owned()))
            }
            FilePurpose::Export {
                stem, extension, ..
            } => (
                "Export",
                vec![*extension],
                Some(format!("{document}-{stem}")),
            ),
            FilePurpose::ExportModel { stem, .. } => {
                ("Export", vec!["ron"], Some(format!("{document}-{stem}")))
            }
            FilePurpose::Report => (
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
