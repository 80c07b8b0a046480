//! One task's part of a design: where it runs, how often, and with which detectors.

pub const MAX_ENTRIES: usize = 8;

/// One execution of a task: its processor and its detector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub on: u16,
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
#[serde(into = "String", try_from = "String")]
pub struct Gene {
    count: u8,
    /// The first `count` entries are in use, and they are sorted.
    entries: [Entry; MAX_ENTRIES],
    /// The paper's virtual mapping: where the task moves if its only processor is lost.
    pub moves_to: Option<u16>,
}

impl Gene {
    pub fn on(processor: usize) -> Self {
        Self::of([Entry {
            on: processor as u16,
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

    pub fn moving_to(self, target: u16) -> Self {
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

    pub fn move_group(&mut self, from: u16, to: u16) {
        self.change(|_, entry| {
            Some(if entry.on == from {
                Entry { on: to, ..entry }
            } else {
                entry
            })
        });
    }
}

/// A checkpoint holds millions of genes, so each is a short text. In `3 5.1>2`, the task runs on
/// processor 3, and on 5 with detector 1, and moves to 2.
impl From<Gene> for String {
    fn from(gene: Gene) -> Self {
        let word = |entry: &Entry| match entry.detector {
            0 => entry.on.to_string(),
            detector => format!("{}.{detector}", entry.on),
        };
        let target = gene.moves_to.map(|target| format!(">{target}"));
        Vec::from_iter(gene.entries().iter().map(word)).join(" ") + &target.unwrap_or_default()
    }
}

impl TryFrom<String> for Gene {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let (words, target) = text
            .split_once('>')
            .map_or((text.as_str(), None), |(words, target)| {
                (words, Some(target))
            });
        let entry = |word: &str| {
            let (on, detector) = word.split_once('.').unwrap_or((word, "0"));
            Ok(Entry {
                on: on.parse()?,
                detector: detector.parse()?,
            })
        };
        let entries: Result<Vec<Entry>, Self::Error> =
            words.split_whitespace().map(entry).collect();
        Ok(Self {
            moves_to: target.map(str::parse).transpose()?,
            ..Self::of(entries?)
        })
    }
}
