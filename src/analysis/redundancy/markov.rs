//! Transition matrices of small Markov chains, in which even a tiny probability keeps its digits.
//!
//! Only sums and products of entries that are not negative are formed, so nothing cancels.

/// A square matrix, row by row. Its entries are probabilities of transitions, or their hazards.
#[derive(Clone)]
pub struct Matrix {
    size: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub fn zero(size: usize) -> Self {
        Self {
            size,
            entries: vec![0.0; size * size],
        }
    }

    fn identity(size: usize) -> Self {
        let mut matrix = Self::zero(size);
        for state in 0..size {
            matrix.add(state, state, 1.0);
        }
        matrix
    }

    pub fn add(&mut self, from: usize, to: usize, amount: f64) {
        self.entries[from * self.size + to] += amount;
    }

    fn add_product(&self, chances: &[f64], sums: &mut [f64]) {
        for (&chance, row) in chances.iter().zip(self.entries.chunks_exact(self.size)) {
            if chance > 0.0 {
                for (sum, entry) in sums.iter_mut().zip(row) {
                    *sum += chance * entry;
                }
            }
        }
    }

    /// Returns the probability of each state after this transition.
    pub fn applied_to(&self, chances: &[f64]) -> Vec<f64> {
        let mut after = vec![0.0; self.size];
        self.add_product(chances, &mut after);
        after
    }

    /// The transition of this one followed by `next`.
    pub fn then(&self, next: &Self) -> Self {
        let mut product = Self::zero(self.size);
        let rows = self.entries.chunks_exact(self.size);
        for (row, sums) in rows.zip(product.entries.chunks_exact_mut(self.size)) {
            next.add_product(row, sums);
        }
        product
    }

    /// Makes each row add up to 1, so that repeated squaring cannot multiply a rounding error.
    fn normalized(mut self) -> Self {
        for row in self.entries.chunks_exact_mut(self.size) {
            let total: f64 = row.iter().sum();
            for entry in row {
                *entry /= total;
            }
        }
        self
    }

    /// Returns the probability of each state after this transition is made `count` times.
    pub fn repeated(&self, mut count: f64, mut chances: Vec<f64>) -> Vec<f64> {
        let mut power = self.clone();
        while count >= 1.0 {
            if count % 2.0 == 1.0 {
                chances = power.applied_to(&chances);
            }
            count = (count / 2.0).floor();
            power = power.then(&power).normalized();
        }
        chances
    }

    /// Takes this matrix as the hazard of each transition within some time, with nothing on the
    /// diagonal. Returns the probabilities over that time, by uniformization and squaring.
    pub fn exponential(mut self) -> Self {
        let leaving = Vec::from_iter(
            self.entries
                .chunks_exact(self.size)
                .map(|row| row.iter().sum::<f64>()),
        );
        let fastest = leaving.iter().copied().fold(0.0, f64::max);
        let squarings = (fastest.log2().ceil() + 3.0).max(0.0) as i32;
        for (state, leaving) in leaving.into_iter().enumerate() {
            self.add(state, state, fastest - leaving);
        }
        let mut sum = Self::identity(self.size);
        let mut term = sum.clone();
        for order in 1.. {
            term = term.then(&self);
            let scale = 0.5_f64.powi(squarings) / f64::from(order);
            let mut has_changed = false;
            for (sum, term) in sum.entries.iter_mut().zip(&mut term.entries) {
                *term *= scale;
                has_changed |= *term > f64::EPSILON * *sum;
                *sum += *term;
            }
            if !has_changed {
                break;
            }
        }
        (0..squarings).fold(sum.normalized(), |power, _| power.then(&power).normalized())
    }
}
