//! One task's part of a design: where it runs, how often, and with which detectors.

pub const MAX_ENTRIES: usize = 8;

/// One execution of a task: its processor and its detector.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct Entry {
    pub on: u8,
    pub detector: u8,
}

/// The executions of one task. A repeated processor is a re-execution, and a different processor is
/// a replica.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
pub struct Gene {
    count: u8,
    /// The first `count` entries are in use, and they are sorted.
    entries: [Entry; MAX_ENTRIES],
    /// The paper's virtual mapping: where the task moves if its only processor is lost.
    pub moves_to: Option<u8>,
}

impl Gene {
    pub fn on(processor: usize) -> Self {
        Self::of([Entry {
            on: processor as u8,
            detector: 0,
        }])
    }

    /// Entries beyond the eighth are left out.
    pub fn of(entries: impl IntoIterator<Item = Entry>) -> Self {
        let mut gene = Self::default();
        for (stored, entry) in gene.entries.iter_mut().zip(entries) {
            *stored = entry;
            gene.count += 1;
        }
        gene.entries[..gene.count.into()].sort_unstable();
        gene
    }

    pub fn moving_to(self, target: u8) -> Self {
        Self {
            moves_to: Some(target),
            ..self
        }
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries[..self.count.into()]
    }

    /// Returns the entries, grouped by processor.
    pub fn groups(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries().chunk_by(|a, b| a.on == b.on)
    }

    pub fn replicas(&self) -> usize {
        self.groups().count()
    }

    /// Returns the task's processors, and the processor that it may move to.
    pub fn hosts(&self) -> impl Iterator<Item = usize> {
        self.groups()
            .map(|group| group[0].on)
            .chain(self.moves_to)
            .map(usize::from)
    }

    /// Replaces or removes each entry.
    pub fn change(&mut self, mut change: impl FnMut(usize, Entry) -> Option<Entry>) {
        let changed = self
            .entries()
            .iter()
            .enumerate()
            .filter_map(|(index, &entry)| change(index, entry));
        *self = Self {
            moves_to: self.moves_to,
            ..Self::of(changed)
        };
    }

    pub fn add(&mut self, entry: Entry) {
        *self = Self {
            moves_to: self.moves_to,
            ..Self::of(self.entries().iter().copied().chain([entry]))
        };
    }

    pub fn remove(&mut self, removed: usize) {
        self.change(|index, entry| (index != removed).then_some(entry));
    }

    pub fn move_group(&mut self, from: u8, to: u8) {
        self.change(|_, entry| {
            Some(if entry.on == from {
                Entry { on: to, ..entry }
            } else {
                entry
            })
        });
    }
}
