//! Fault injection into a model of your own, after Shafik et al.'s RAEF.
//!
//! Write the model with [`Register`]s and [`Bank`]s, which are added to the [`Machine`] as they are
//! created, and [`tick`](Core::tick) its cores. A [`campaign`] runs the model once without faults,
//! which gives the exact vulnerability of every register. It then runs the model many times with
//! upsets, and counts the outcomes.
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
//!         // A flipped index may point outside the data. Report a crash instead of panicking.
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
mod details;
mod evidence;
mod findings;
mod instrumented;
mod machine;
mod report;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use campaign::{Plan, inject};
pub use campaign::{Policy, campaign};
pub(crate) use details::{Details, Tally};
pub(crate) use evidence::Evidence;
pub(crate) use findings::{FailingBitCycles, Findings, Selection};
pub(crate) use instrumented::Instrumented;
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) use instrumented::plain_run;
pub use machine::{Bank, Core, Machine, Register, Trap, Word};
pub(crate) use report::Outcome;
pub use report::{CoreReport, Outcomes, RegisterReport, Report, Share};
pub(crate) use target::{Interruption, Place, Target, Trial, Upset, flip_mask, hang_limit};
