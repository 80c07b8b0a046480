//! Sets a task's execution time from the length of a program's run.

use serde::{Deserialize, Serialize};

use crate::model::{JOB_MARK, Model, names};
use crate::report::numbers::{amount, duration};

#[derive(Clone, Serialize, Deserialize)]
pub struct TimedTask {
    /// The task's name, or `Job/task`.
    pub reference: String,
    pub cycles_per_instruction: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum TimingError {
    #[error("the model has no task \"{0}\"; {1}")]
    Unknown(String, String),
    #[error("several jobs have a task \"{0}\"; write it as Job{JOB_MARK}{0}")]
    Ambiguous(String),
}

impl TimedTask {
    /// Returns the index of the task's job, and that of the task in it.
    pub fn find(&self, model: &Model) -> Result<(usize, usize), TimingError> {
        let application = &model.application;
        let in_each_job =
            (0..application.jobs.len()).map(|job| application.find_task(job, &self.reference));
        let mut found = Vec::from_iter(in_each_job.flatten());
        found.dedup();
        match found[..] {
            [task] => Ok(task),
            [] => {
                let known = application.tasks().map(|(_, task)| task.name.as_str());
                let remedy = names::suggestion(&self.reference, known)
                    .unwrap_or("name one of its tasks".to_owned());
                Err(TimingError::Unknown(self.reference.clone(), remedy))
            }
            _ => Err(TimingError::Ambiguous(self.reference.clone())),
        }
    }

    /// Sets the time on each component of `host`, at its first level, and returns a note on each.
    pub fn apply(
        &self,
        model: &mut Model,
        host: &str,
        instructions: u64,
    ) -> Result<Vec<String>, TimingError> {
        let (job, task) = self.find(model)?;
        let names = model
            .processor_named(host)
            .map(|index| &model.subsystems[index]);
        let parts = names.into_iter().flat_map(|subsystem| {
            let parts = subsystem
                .components
                .iter()
                .filter_map(|name| model.component(name));
            parts.filter(|part| part.kind == subsystem.kind)
        });
        let clocks = Vec::from_iter(
            parts.filter_map(|part| Some((part.name.clone(), part.levels.first()?.mhz))),
        );
        let task = &mut model.application.jobs[job].tasks[task];
        let mut notes = Vec::new();
        for (part, mhz) in clocks {
            let seconds = instructions as f64 * self.cycles_per_instruction / (mhz * 1e6);
            notes.push(format!(
                "Set the time of \"{}\" on \"{part}\" to {}: {instructions} instructions times {} \
                 at {} MHz. That is the length of this run, and other inputs may take longer",
                task.name,
                duration(seconds),
                amount(self.cycles_per_instruction),
                amount(mhz)
            ));
            task.wcet_s.insert(part, seconds);
        }
        Ok(notes)
    }
}
