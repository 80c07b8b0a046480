//! Tests of the lifetime analysis.

mod system_life;
mod wear_and_heat;
