//! What a file dialog asks for.

use std::path::PathBuf;

use super::FilePurpose;
use crate::import::{DESIGN_EXTENSIONS, EXTENSIONS, FIRMWARE_EXTENSIONS};

pub struct PickerRequest {
    pub purpose: FilePurpose,
    pub title: &'static str,
    /// With none, any file can be picked.
    pub extensions: Vec<&'static str>,
    /// The file name to suggest. It is `None` when a file is to be read.
    pub suggested_name: Option<String>,
    pub folder: PathBuf,
}

impl PickerRequest {
    pub fn new(purpose: FilePurpose, document: &str, folder: PathBuf) -> Self {
        let (title, extensions, stem) = match &purpose {
            FilePurpose::Open => ("Open a model", vec!["ron"], None),
            FilePurpose::Import => (
                "Import",
                [EXTENSIONS, FIRMWARE_EXTENSIONS, DESIGN_EXTENSIONS].concat(),
                None,
            ),
            FilePurpose::Firmware => ("Choose a program", FIRMWARE_EXTENSIONS.to_vec(), None),
            FilePurpose::Executable => ("Choose a compiled model", Vec::new(), None),
            FilePurpose::Design => (
                "Choose Verilog or a Yosys netlist",
                DESIGN_EXTENSIONS.to_vec(),
                None,
            ),
            FilePurpose::Stimulus => ("Choose the waveform of a run", vec!["vcd", "fst"], None),
            FilePurpose::Trace(fault) => {
                let stem = format!("upset {} {} {}", fault.cycle, fault.register, fault.bit);
                (
                    "Export the upset",
                    vec!["vcd"],
                    Some(super::purpose::slug(&stem)),
                )
            }
            FilePurpose::Header => ("Save the header", vec!["h"], Some("steadycore".to_owned())),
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
