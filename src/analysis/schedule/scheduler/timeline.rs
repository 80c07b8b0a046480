//! When one processor or interconnect is busy, in a schedule that repeats.

use crate::model::Ticks;

#[derive(Clone, Debug, Default)]
pub struct Timeline {
    /// Folded into one period, in order, and merged where they touch.
    busy: Vec<(Ticks, Ticks)>,
}

fn folded(time: Ticks, period: Ticks) -> Ticks {
    if time < period { time } else { time % period }
}

impl Timeline {
    fn first_ending_after(&self, time: Ticks) -> usize {
        // Most of what is placed comes late, so a search from the end beats a binary one.
        self.busy
            .iter()
            .rposition(|&(_, end)| end <= time)
            .map_or(0, |before| before + 1)
    }

    /// The first start at or after `from` that is free in every period; `None` if no gap is long enough.
    pub fn earliest(&self, from: Ticks, length: Ticks, period: Ticks) -> Option<Ticks> {
        if self.busy.is_empty() || length == 0 {
            return (length <= period).then_some(from);
        }
        let (mut start, mut base) = (from, from - folded(from, period));
        let mut next = self.first_ending_after(from - base);
        while start < from + period {
            if next == self.busy.len() {
                (next, base) = (0, base + period);
            }
            if start + length <= base + self.busy[next].0 {
                return Some(start);
            }
            (start, next) = (base + self.busy[next].1, next + 1);
        }
        None
    }

    /// The time must be free.
    pub fn reserve(&mut self, start: Ticks, length: Ticks, period: Ticks) {
        let start = folded(start, period);
        self.insert(start, period.min(start + length));
        self.insert(0, start + length - period);
    }

    fn insert(&mut self, start: Ticks, end: Ticks) {
        if end <= start {
            return;
        }
        let next = self.first_ending_after(start);
        let joins_before = next > 0 && self.busy[next - 1].1 == start;
        match (
            joins_before,
            self.busy.get(next).is_some_and(|after| after.0 == end),
        ) {
            (true, true) => self.busy[next - 1].1 = self.busy.remove(next).1,
            (true, false) => self.busy[next - 1].1 = end,
            (false, true) => self.busy[next].0 = start,
            (false, false) => self.busy.insert(next, (start, end)),
        }
    }
}
