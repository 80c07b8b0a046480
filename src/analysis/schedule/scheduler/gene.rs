//! One task's part of a design: where it runs, how often, and with which detectors.

pub const MAX_ENTRIES: usize = 8;

/// The longer task for which a slot is widened, so that it can share the slot under TT-SP. A search
/// copies millions of genes, so this is half the size of an `Option`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Guest(u16);

impl Guest {
    pub const NONE: Self = Self(0);

    /// A task whose number is too large to store gets no wide slot.
    pub fn of(task: usize) -> Self {
        u16::try_from(task.saturating_add(1)).map_or(Self::NONE, Self)
    }

    pub fn task(self) -> Option<usize> {
        self.0.checked_sub(1).map(usize::from)
    }
}

/// One execution of a task: its processor, its detector, and the guest of its slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub on: u16,
    pub detector: u8,
    pub guest: Guest,
}

/// The executions of one task. A repeated processor is a re-execution, and a different processor is
/// a replica.
#[derive(
    Clone, Copy, Debug, Default, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(into = "String", try_from = "String")]
pub struct Gene {
    count: u8,
    /// The first `count` entries are in use, and they are sorted. Only the last on each processor
    /// can have a guest.
    entries: [Entry; MAX_ENTRIES],
    /// The paper's virtual mapping: where the task moves if its only processor is lost.
    pub moves_to: Option<u16>,
}

/// A search compares all genes at each move, and this needs no branch for each entry.
impl PartialEq for Gene {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let differences = |(a, b): (&Entry, &Entry)| {
            (a.on ^ b.on) | u16::from(a.detector ^ b.detector) | (a.guest.0 ^ b.guest.0)
        };
        let pairs = self.entries.iter().zip(&other.entries);
        (self.count, self.moves_to) == (other.count, other.moves_to)
            && pairs.map(differences).fold(0, |all, one| all | one) == 0
    }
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
        gene.entries[..gene.count.into()].sort_unstable();
        for next in 1..gene.count.into() {
            if gene.entries[next - 1].on == gene.entries[next].on {
                gene.entries[next - 1].guest = Guest::NONE;
            }
        }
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

    pub fn has_guests(&self) -> bool {
        self.entries()
            .iter()
            .any(|entry| entry.guest != Guest::NONE)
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

    /// Adds a slot of the task's own length.
    pub fn add(&mut self, mut entry: Entry) {
        entry.guest = Guest::NONE;
        *self = Self {
            moves_to: self.moves_to,
            ..Self::of(self.entries().iter().copied().chain([entry]))
        };
    }

    /// Sizes the last slot on the processor for the guest.
    pub fn widen(&mut self, on: u16, guest: Guest) {
        let mut entries = self.entries[..self.count.into()].iter_mut();
        if let Some(last) = entries.rfind(|entry| entry.on == on) {
            last.guest = guest;
        }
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

/// A checkpoint holds millions of genes, so each is a short text. In `3+7 5.1>2`, the task runs on
/// processor 3 in a slot that is sized for task 7, and on 5 with detector 1, and moves to 2.
impl From<Gene> for String {
    fn from(gene: Gene) -> Self {
        let word = |entry: &Entry| {
            let word = match entry.detector {
                0 => entry.on.to_string(),
                detector => format!("{}.{detector}", entry.on),
            };
            let guest = entry.guest.task().map(|task| format!("+{task}"));
            word + &guest.unwrap_or_default()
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
            let (word, guest) = match word.split_once('+') {
                Some((word, task)) => (word, Guest::of(task.parse()?)),
                None => (word, Guest::NONE),
            };
            let (on, detector) = word.split_once('.').unwrap_or((word, "0"));
            Ok(Entry {
                on: on.parse()?,
                detector: detector.parse()?,
                guest,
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
