//! One task's part of a design: where it runs, how often, and with which detectors.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

pub const MAX_ENTRIES: usize = 8;
/// The most shared attempts that a task can ask for on one processor.
pub const MAX_SHARED: u8 = 8;

/// One slot of a task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub on: u16,
    pub detector: u8,
    /// Under TT-SP, the further attempts that the task asks for on this processor. It gets them in
    /// other tasks' slots if it can. All its entries on the processor have the same number.
    pub shared: u8,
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
    /// A bit for each entry that is the last on its processor.
    lasts: u8,
    /// A hash of the entries, as a search compares all genes at each move.
    hash: u64,
}

impl Gene {
    pub fn on(processor: usize) -> Self {
        Self::of([Entry {
            on: processor as u16,
            ..Entry::default()
        }])
    }

    /// Entries beyond the eighth are left out.
    pub fn of(entries: impl IntoIterator<Item = Entry>) -> Self {
        let mut gene = Self::default();
        for (stored, entry) in gene.entries.iter_mut().zip(entries) {
            *stored = entry;
            gene.count += 1;
        }
        let entries = &mut gene.entries[..gene.count.into()];
        entries.sort_unstable();
        let mut end = 0;
        for group in entries.chunk_by_mut(|a, b| a.on == b.on) {
            let shared = group.iter().fold(0, |most, entry| entry.shared.max(most));
            for entry in group {
                entry.shared = shared.min(MAX_SHARED);
                end += 1;
            }
            gene.lasts |= 1 << (end - 1);
        }
        gene.hash = FxBuildHasher.hash_one(gene.entries());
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
    #[inline]
    pub fn groups(&self) -> impl Iterator<Item = &[Entry]> {
        let (mut lasts, mut end) = (self.lasts, 0);
        std::iter::from_fn(move || {
            let last = std::num::NonZero::new(lasts)?.trailing_zeros() as usize;
            lasts &= lasts - 1;
            Some(&self.entries[std::mem::replace(&mut end, last + 1)..last + 1])
        })
    }

    /// Genes with the same key are equal, but for a negligible chance.
    pub fn key(&self) -> (u64, Option<u16>) {
        (self.hash, self.moves_to)
    }

    /// Whether the task asks for any shared attempt.
    pub fn shares(&self) -> bool {
        self.entries().iter().any(|entry| entry.shared > 0)
    }

    pub fn runs_on(&self, on: usize) -> bool {
        self.groups().any(|group| usize::from(group[0].on) == on)
    }

    pub fn replicas(&self) -> usize {
        self.lasts.count_ones() as usize
    }

    /// The slots beyond the first on each processor.
    pub fn retries(&self) -> usize {
        usize::from(self.count) - self.replicas()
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

    /// Gives the task this many slots and shared attempts on the processor.
    pub fn set_attempts(&mut self, on: u16, slots: usize, shared: u8) {
        let entry = Entry {
            on,
            shared,
            ..Entry::default()
        };
        let elsewhere = self
            .entries()
            .iter()
            .copied()
            .filter(|entry| entry.on != on);
        *self = Self {
            moves_to: self.moves_to,
            ..Self::of(elsewhere.chain(std::iter::repeat_n(entry, slots)))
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

/// A checkpoint holds millions of genes, so each is a short text. In `3+4 5.1>2`, the task runs on
/// processor 3 with four shared attempts, and on 5 with detector 1, and moves to 2.
impl From<Gene> for String {
    fn from(gene: Gene) -> Self {
        let word = |entry: &Entry| {
            let word = match entry.detector {
                0 => entry.on.to_string(),
                detector => format!("{}.{detector}", entry.on),
            };
            match entry.shared {
                0 => word,
                shared => format!("{word}+{shared}"),
            }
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
            let (word, shared) = word.split_once('+').unwrap_or((word, "0"));
            let (on, detector) = word.split_once('.').unwrap_or((word, "0"));
            Ok(Entry {
                on: on.parse()?,
                detector: detector.parse()?,
                shared: shared.parse()?,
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
