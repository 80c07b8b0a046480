//! Exact choices among a few changes that each take time or give it back.

use crate::model::Ticks;

/// Some of the changes, with a bit for each, and what they take and gain together.
#[derive(Clone, Copy, Default)]
struct Choice {
    bits: usize,
    time: Ticks,
    gain: f64,
}

fn indices(bits: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS as usize).filter(move |bit| bits >> bit & 1 == 1)
}

/// Returns, by rising time, the choices that gain more than every quicker one.
fn front(changes: &[(Ticks, f64)]) -> Vec<Choice> {
    let mut choices = vec![Choice::default()];
    for (bit, (time, gain)) in changes.iter().enumerate() {
        let known = choices.len();
        choices.extend_from_within(..);
        for choice in &mut choices[known..] {
            choice.bits |= 1 << bit;
            choice.time += time;
            choice.gain += gain;
        }
        // Both halves are sorted, so the stable sort only merges them.
        choices.sort_by_key(|choice| choice.time);
        choices.dedup_by(|later, kept| later.gain <= kept.gain);
    }
    choices
}

/// Each change has a time and a gain. Returns the indices of those that together gain most within
/// the time `room`. The halves of the list are solved apart, which takes only the square root of
/// the work.
pub fn most_gain(changes: &[(Ticks, f64)], room: Ticks) -> Option<impl Iterator<Item = usize>> {
    let (first, second) = changes.split_at(changes.len() / 2);
    let mut partners = front(second);
    let joined = |own: Choice| {
        partners.truncate(partners.partition_point(|other| own.time + other.time <= room));
        let other = partners.last()?;
        Some((own.gain + other.gain, own.bits | other.bits << first.len()))
    };
    let all = front(first).into_iter().filter_map(joined);
    let (_, bits) = all.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(indices(bits))
}

/// Each change has a time on each of two processors. Returns the indices of the fewest that stay
/// within `room` on both.
pub fn fewest(changes: &[[Ticks; 2]], room: [Ticks; 2]) -> Option<impl Iterator<Item = usize>> {
    // The index of a sum has a bit for each of its changes.
    let mut sums = Vec::with_capacity(1 << changes.len());
    sums.push([0; 2]);
    for change in changes {
        let known = sums.len();
        sums.extend_from_within(..);
        for sum in &mut sums[known..] {
            *sum = [sum[0] + change[0], sum[1] + change[1]];
        }
    }
    let fits = |&bits: &usize| (sums[bits][0] <= room[0]) & (sums[bits][1] <= room[1]);
    let fitting = (0..sums.len()).filter(fits);
    fitting.min_by_key(|bits| bits.count_ones()).map(indices)
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;

    #[test]
    fn the_most_gain_is_that_of_brute_force() {
        let random = &mut crate::random::random(1, 0);
        for count in (0..12).cycle().take(120) {
            let changes = Vec::from_iter((0..count).map(|_| {
                let time: Ticks = random.random_range(-50..80);
                (time, (time + random.random_range(-20..20)) as f64)
            }));
            let room = random.random_range(-80..100);
            let gain_if_it_fits = |chosen: &mut dyn Iterator<Item = usize>| {
                let (time, gain) = chosen.fold((0, 0.0), |(time, gain), index| {
                    (time + changes[index].0, gain + changes[index].1)
                });
                (time <= room).then_some(gain)
            };
            let all = (0..1 << count).filter_map(|bits| gain_if_it_fits(&mut indices(bits)));
            let found = most_gain(&changes, room).map(|mut chosen| gain_if_it_fits(&mut chosen));
            assert_eq!(found, all.reduce(f64::max).map(Some), "{changes:?}");
        }
    }

    #[test]
    fn an_exchange_evens_out_two_processors_where_no_single_move_does() {
        let changes = [[-7, 7], [5, -5], [-1, 1], [-4, 4]];
        let chosen = |room| fewest(&changes, room).map(Vec::from_iter);
        assert_eq!(chosen([-2, 2]), Some(vec![0, 1]));
        assert_eq!(chosen([-4, 5]), Some(vec![3]));
        assert_eq!(chosen([-2, 1]), None);
    }
}
