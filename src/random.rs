//! Seeded random numbers.

use rand::SeedableRng;

/// A generator whose stream is the same on every platform and in every release of its crate.
pub type Random = rand_pcg::Pcg64Mcg;

/// Returns the generator for one piece of parallel work. Work is split by `stream`, never by
/// thread, so the number of threads cannot change a result.
pub fn random(seed: u64, stream: u64) -> Random {
    let mut seed_generator = Random::seed_from_u64(seed);
    Random::seed_from_u64(rand::RngCore::next_u64(&mut seed_generator) ^ stream)
}
