//! The times at which one processor or interconnect is busy, in a schedule that repeats.

use crate::model::Ticks;

#[derive(Clone, Default)]
pub struct Timeline {
    /// The busy intervals, folded into one period, sorted, and merged where they touch.
    busy: Vec<(Ticks, Ticks)>,
}

fn folded(time: Ticks, period: Ticks) -> Ticks {
    if time < period { time } else { time % period }
}

impl Timeline {
    pub fn copy_from(&mut self, other: &Self) {
        self.busy.clone_from(&other.busy);
    }

    /// Reserves the first start at or after `from` that is free in every period, and returns it.
    #[inline(always)]
    pub fn reserve_earliest(&mut self, from: Ticks, length: Ticks, period: Ticks) -> Option<Ticks> {
        // Most intervals go behind all others.
        let end = self.busy.last().map_or(0, |last| last.1);
        let start = end.max(from);
        if start + length > period || length == 0 || self.has_gap(from, length) {
            return self.reserve_in_gap(from, length, period);
        }
        match self.busy.last_mut() {
            Some(last) if start == end => last.1 += length,
            _ => self.busy.push((start, start + length)),
        }
        Some(start)
    }

    /// Whether an interval that starts at or after `from` fits in before the last busy one.
    #[inline(always)]
    fn has_gap(&self, from: Ticks, length: Ticks) -> bool {
        let mut busy = &self.busy[..];
        while let [earlier @ .., last] = busy
            && from + length <= last.0
        {
            if earlier.last().map_or(0, |before| before.1) + length <= last.0 {
                return true;
            }
            busy = earlier;
        }
        false
    }

    #[inline(never)]
    fn reserve_in_gap(&mut self, from: Ticks, length: Ticks, period: Ticks) -> Option<Ticks> {
        let start = self.earliest(from, length, period)?;
        self.reserve(start, length, period);
        Some(start)
    }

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

    /// The number of pieces into which the idle time is split.
    pub fn gap_count(&self, period: Ticks) -> usize {
        let ends = self.busy.first().zip(self.busy.last());
        let ends_touch = ends.is_some_and(|(first, last)| first.0 == 0 && last.1 == period);
        self.busy.len().max(1) - usize::from(ends_touch)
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
        if start + length > period {
            self.insert(0, start + length - period);
        }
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

#[test]
fn idle_time_across_the_end_of_the_period_is_one_gap() {
    let mut timeline = Timeline::default();
    let mut gaps_after = |start, length| {
        timeline.reserve(start, length, 10);
        timeline.gap_count(10)
    };
    let uses = [(2, 2), (6, 1), (9, 2), (1, 1), (4, 2), (7, 2)];
    assert_eq!(
        uses.map(|(start, length)| gaps_after(start, length)),
        [1, 2, 3, 2, 1, 0]
    );
}
