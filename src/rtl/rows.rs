//! A table of bits with one row for each cycle.

use super::lanes::for_each_one;

#[derive(Clone, Copy)]
pub struct Row<'a>(&'a [u64]);

impl Row<'_> {
    #[inline(always)]
    pub fn get(self, column: usize) -> bool {
        self.0[column / 64] >> (column % 64) & 1 == 1
    }

    pub fn for_each_one(self, visit: impl FnMut(usize)) {
        for_each_one(self.0, visit);
    }
}

pub struct Rows {
    words_per_row: usize,
    words: Vec<u64>,
}

impl Rows {
    pub fn new(columns: usize) -> Self {
        Self {
            words_per_row: columns.div_ceil(64).max(1),
            words: Vec::new(),
        }
    }

    pub fn push(&mut self, bits: impl IntoIterator<Item = bool>) {
        let start = self.words.len();
        self.words.resize(start + self.words_per_row, 0);
        let mut bits = bits.into_iter();
        for word in &mut self.words[start..] {
            let places = (0..64).zip(bits.by_ref());
            *word = places.fold(0, |word, (place, bit)| word | u64::from(bit) << place);
        }
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> Row<'_> {
        Row(&self.words[index * self.words_per_row..][..self.words_per_row])
    }
}
