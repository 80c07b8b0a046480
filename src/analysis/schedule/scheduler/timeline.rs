//! The times at which one processor or interconnect is busy, in a schedule that repeats.

use smallvec::SmallVec;

use crate::model::Ticks;

#[derive(Clone, Debug, Default)]
pub struct Timeline {
    /// The busy intervals, folded into one period, sorted, and merged where they touch.
    busy: SmallVec<[(Ticks, Ticks); 12]>,
}

fn folded(time: Ticks, period: Ticks) -> Ticks {
    if time < period { time } else { time % period }
}

impl Timeline {
    fn first_ending_after(&self, time: Ticks) -> usize {
        // Most intervals are placed late, so a search from the end beats a binary search.
        self.busy
            .iter()
            .rposition(|&(_, end)| end <= time)
            .map_or(0, |before| before + 1)
    }

    /// Returns the first start at or after `from` that is free in every period, or `None` if no gap
    /// is long enough.
    pub fn earliest(&self, from: Ticks, length: Ticks, period: Ticks) -> Option<Ticks> {
        if self.busy.is_empty() || length == 0 {
            return (length <= period).then_some(from);
        }
        let mut start = from;
        let mut base = from - folded(from, period);
        let mut next = self.first_ending_after(from - base);
        while start < from + period {
            if next == self.busy.len() {
                next = 0;
                base += period;
            }
            if start + length <= base + self.busy[next].0 {
                return Some(start);
            }
            start = base + self.busy[next].1;
            next += 1;
        }
        None
    }

    pub fn longest_gap(&self, period: Ticks) -> Ticks {
        let (Some(first), Some(last)) = (self.busy.first(), self.busy.last()) else {
            return period;
        };
        let gaps = self.busy.windows(2).map(|pair| pair[1].0 - pair[0].1);
        gaps.fold(first.0 + period - last.1, Ticks::max)
    }

    /// Marks an interval as busy. The interval must be free.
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
        let joins_after = self.busy.get(next).is_some_and(|after| after.0 == end);
        match (joins_before, joins_after) {
            (true, true) => self.busy[next - 1].1 = self.busy.remove(next).1,
            (true, false) => self.busy[next - 1].1 = end,
            (false, true) => self.busy[next].0 = start,
            (false, false) => self.busy.insert(next, (start, end)),
        }
    }
}
