//! One bit in each of 512 runs, and the vector instructions that work on all of them at once.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not};

const WORDS: usize = 8;
pub const LANES: usize = 64 * WORDS;

pub trait Word: Copy + BitAnd<Output = Self> + BitXor<Output = Self> {
    /// Returns all ones for -1, and all zeros for 0.
    fn filled(sign: i64) -> Self;

    #[inline(always)]
    fn all(bit: bool) -> Self {
        Self::filled(-i64::from(bit))
    }
}

impl Word for u64 {
    #[inline(always)]
    fn filled(sign: i64) -> Self {
        sign as Self
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes([u64; WORDS]);

impl Word for Lanes {
    #[inline(always)]
    fn filled(sign: i64) -> Self {
        Self([sign as u64; WORDS])
    }
}

// The words are written out, so that even a build with little optimization has no loop here.
macro_rules! operator {
    ($trait:ident $method:ident $assigning:ident $assign:ident $sign:tt) => {
        impl $trait for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, Self(b): Self) -> Self {
                let a = self.0;
                Self([
                    a[0] $sign b[0], a[1] $sign b[1], a[2] $sign b[2], a[3] $sign b[3],
                    a[4] $sign b[4], a[5] $sign b[5], a[6] $sign b[6], a[7] $sign b[7],
                ])
            }
        }

        impl $assigning for Lanes {
            #[inline(always)]
            fn $assign(&mut self, other: Self) {
                *self = $trait::$method(*self, other);
            }
        }
    };
}
operator!(BitAnd bitand BitAndAssign bitand_assign &);
operator!(BitOr bitor BitOrAssign bitor_assign |);
operator!(BitXor bitxor BitXorAssign bitxor_assign ^);

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::all(true)
    }
}

impl Lanes {
    pub const NONE: Self = Self([0; WORDS]);

    #[inline(always)]
    pub fn any(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) != 0
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn flip(&mut self, lane: usize) {
        self.0[lane / 64] ^= 1 << (lane % 64);
    }

    pub fn set(&mut self, lane: usize, value: bool) {
        if self.has(lane) != value {
            self.flip(lane);
        }
    }

    /// Returns the lanes from 0 up to this number.
    pub fn below(count: usize) -> Self {
        let ones = |word: usize| count.saturating_sub(64 * word).min(64) as u32;
        Self(std::array::from_fn(|word| {
            !u64::MAX.unbounded_shl(ones(word))
        }))
    }

    /// Returns the first lane that is set, from this one on.
    pub fn next(&self, from: usize) -> Option<usize> {
        let mut mask = u64::MAX << (from % 64);
        (from / 64..WORDS).find_map(|index| {
            let word = self.0[index] & std::mem::replace(&mut mask, u64::MAX);
            (word != 0).then(|| index * 64 + word.trailing_zeros() as usize)
        })
    }

    /// Also sets each `open` lane that lies just below a set one. `above` is the lane past the last.
    pub fn spread_down(mut self, open: Self, mut above: bool) -> Self {
        for (word, mut open) in self.0.iter_mut().zip(open.0).rev() {
            *word |= u64::from(above) << 63 & open;
            for distance in [1, 2, 4, 8, 16, 32] {
                *word |= *word >> distance & open;
                open &= open >> distance;
            }
            above = *word & 1 == 1;
        }
        self
    }

    #[inline(always)]
    pub fn for_each(self, visit: impl FnMut(usize)) {
        for_each_one(&self.0, visit);
    }
}

/// Visits the position of each bit that is set.
#[inline(always)]
pub fn for_each_one(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, &(mut word)) in words.iter().enumerate() {
        while word != 0 {
            visit(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Vectors {
    /// The widest is last.
    pub fn available() -> Vec<Self> {
        let sets = [
            (true, Instructions::Portable),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx2"), Instructions::Avx2),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx512f"), Instructions::Avx512),
        ];
        let found = sets.into_iter().filter(|(is_there, _)| *is_there);
        found.map(|(_, set)| Self(set)).collect()
    }

    pub fn widest() -> Self {
        Self::available()
            .pop()
            .unwrap_or(Self(Instructions::Portable))
    }

    /// Runs `work`, which is compiled for these instructions as far as it is inlined.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        match self.0 {
            Instructions::Portable => work(),
            // SAFETY: only `available` makes this value, and it has found AVX2.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { with_avx2(work) },
            // SAFETY: likewise, it has found AVX-512.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { with_avx512(work) },
        }
    }
}
