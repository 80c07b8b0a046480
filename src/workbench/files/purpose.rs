//! What a file is picked for.

use crate::formats::model_file::ModelFile;
use crate::report::ReportItem;
use crate::report::soft_errors::campaign::ListedFault;
use crate::workbench::preferences::DocumentChange;

/// The most words of a title that go into a file name.
const MAX_SLUG_WORDS: usize = 8;

pub enum FilePurpose {
    Open,
    Import,
    Firmware,
    /// A compiled SystemC or C++ model.
    Executable,
    Header,
    /// A Verilog file or a netlist, the waveform that drives it, and that of one upset.
    Design,
    Stimulus,
    Trace(ListedFault),
    SaveAs {
        then: Option<DocumentChange>,
    },
    Export {
        stem: String,
        extension: &'static str,
        item: Box<ReportItem>,
    },
    ExportModel {
        stem: String,
        file: Box<ModelFile>,
    },
    Report,
}

impl FilePurpose {
    pub fn item(title: &str, extension: &'static str, item: ReportItem) -> Self {
        Self::Export {
            stem: slug(title),
            extension,
            item: Box::new(item),
        }
    }
}

/// Turns a title into part of a file name.
pub fn slug(title: &str) -> String {
    let lower = title.to_lowercase();
    lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(MAX_SLUG_WORDS)
        .collect::<Vec<_>>()
        .join("-")
}
