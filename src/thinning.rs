//! Thins a long list evenly.

/// Returns at most `max` evenly spaced indices below `count`, among them the first and the last.
pub fn spread(count: usize, max: usize) -> Vec<usize> {
    if count <= max {
        (0..count).collect()
    } else {
        (0..max)
            .map(|step| step * (count - 1) / (max - 1).max(1))
            .collect()
    }
}
