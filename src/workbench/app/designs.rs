//! Gathers the files of a Verilog design for its dialog, and exports one of its upsets.

use std::path::PathBuf;

use super::Workbench;
use crate::import::waveform::is_waveform;
use crate::import::{is_design, is_netlist};
use crate::profiling::{DesignFiles, DesignSetup, Source, Trace};
use crate::report::soft_errors::campaign::ListedFault;
use crate::workbench::dialogs::Dialog;
use crate::workbench::job_requests::{JobError, ProfileRequest};

impl Workbench {
    /// The sources and the stimulus in the open dialog.
    fn design_files(&mut self) -> Option<(&mut Vec<PathBuf>, &mut PathBuf)> {
        let Dialog::Campaign(dialog) = self.dialogs.last_mut()? else {
            return None;
        };
        match &mut dialog.campaign.source {
            Source::Design(setup) => match &mut setup.files {
                DesignFiles::OnDisk { sources, stimulus } => Some((sources, stimulus)),
                DesignFiles::Example { .. } => None,
            },
            _ => None,
        }
    }

    pub(super) fn offer_design(&mut self, setup: DesignSetup) {
        self.offer_on_a_processor(Source::Design(Box::new(setup)));
    }

    pub(super) fn add_design_source(&mut self, path: PathBuf) {
        let Some((sources, _)) = self.design_files() else {
            return self.offer_design(DesignSetup::new(DesignFiles::OnDisk {
                sources: vec![path],
                stimulus: PathBuf::new(),
            }));
        };
        // A netlist is a whole design, so it never shares the list with another file.
        sources.retain(|known| !is_netlist(known) && !is_netlist(&path));
        if !sources.contains(&path) {
            sources.push(path);
        }
    }

    pub(super) fn choose_stimulus(&mut self, path: PathBuf) {
        if let Some((_, stimulus)) = self.design_files() {
            *stimulus = path;
        }
    }

    /// Takes the files that belong to a design, and returns the others.
    pub(super) fn take_design_files(&mut self, mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
        for path in Vec::from_iter(paths.extract_if(.., |path| is_design(path))) {
            self.add_design_source(path);
        }
        if self.design_files().is_some()
            && let Some(path) = paths.extract_if(.., |path| is_waveform(path)).last()
        {
            self.choose_stimulus(path);
        }
        paths
    }

    /// Proposes this upset, or else the first failure of the register with the most.
    pub(super) fn offer_trace(&mut self, fault: Option<ListedFault>) {
        let map = self.session.profiling.map.as_ref();
        let failures = map.map_or(&[][..], |map| &map.failures);
        let worst = failures
            .iter()
            .find(|fault| Some(&fault.register) == failures.last().map(|last| &last.register));
        (self.dialogs).push(Dialog::Trace(fault.or(worst.cloned()).unwrap_or_default()));
    }

    pub(super) fn start_trace(&mut self, fault: ListedFault, path: PathBuf) {
        let Some((setup, adjacent_bits)) = self.session.profiling.design.clone() else {
            return;
        };
        if let DesignFiles::OnDisk { sources, stimulus } = &setup.files
            && let Err(error) = (sources.iter().chain([stimulus]))
                .try_for_each(|input| crate::disk::protect(input, &path))
        {
            return self.alert("Nothing was exported", error.to_string());
        }
        self.start_profiling(ProfileRequest::Trace {
            setup,
            adjacent_bits,
            fault,
            path,
        });
    }

    pub(super) fn save_trace(&mut self, path: PathBuf, trace: Result<Trace, JobError>) {
        self.write_export(
            &path,
            trace
                .map(|trace| trace.vcd.into_bytes())
                .map_err(Into::into),
        );
    }
}
