//! Fault injection into a model of your own, after Shafik et al.'s RAEF.
//!
//! Write the model against [`Register`]s and [`Bank`]s, which sign in to the [`Machine`] as they are made, and
//! [`tick`](Core::tick) its cores. A [`campaign`] runs it once without faults, which gives every register's exact
//! vulnerability, and then many times with upsets, whose outcomes it counts.
//!
//! ```
//! use steadycore::injection::{Machine, Policy, Trap, campaign};
//!
//! fn sum(machine: &Machine) -> Result<Vec<u8>, Trap> {
//!     let core = machine.core("Adder");
//!     let (index, total) = (core.register("index", 0_u8), core.register("total", 0_u32));
//!     let unused = core.register("unused", 0_u16);
//!     let inputs: Vec<u32> = (1..=100).collect();
//!     while index.get() < 100 {
//!         // Where a flipped index would leave the data, say so instead of panicking.
//!         let input = inputs.get(usize::from(index.get())).ok_or(Trap::Crashed)?;
//!         total.set(total.get().wrapping_add(*input));
//!         index.set(index.get().wrapping_add(1));
//!         unused.set(0);
//!         core.tick()?;
//!     }
//!     Ok(total.get().to_le_bytes().to_vec())
//! }
//!
//! let report = campaign(&sum, &Policy::default().with_runs(500))?;
//! let [_, total, unused] = &report.cores[0].registers[..] else { panic!() };
//! assert_eq!((total.vulnerability, unused.vulnerability), (1.0, 0.0));
//! assert!(report.outcomes.corrupt > 0 && report.outcomes.masked > 0);
//! # Ok::<(), Trap>(())
//! ```

mod campaign;
mod machine;
mod report;
#[cfg(test)]
mod tests;

pub(crate) use campaign::campaign_under;
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) use campaign::plain_run;
pub use campaign::{Policy, campaign};
pub use machine::{Bank, Core, Machine, Register, Trap, Word};
pub use report::{CoreReport, Outcomes, RegisterReport, Report, Share};
