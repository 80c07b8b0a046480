//! The digests that version 1 files hold. A later release must compute the same ones, or saved
//! results would seem edited.

use crate::formats::model_file;
use crate::model::{CheckerCopies, Choice, Model, Strategy};

/// Hashes the text with FNV-1a. White space and commas are left out, so that the layout plays no
/// part.
pub fn of_text(text: &str) -> String {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let bytes = text
        .bytes()
        .filter(|byte| !byte.is_ascii_whitespace() && *byte != b',');
    let hash = bytes.fold(OFFSET_BASIS, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(PRIME)
    });
    format!("{hash:016x}")
}

pub fn of_model(model: &Model) -> String {
    of_text(&model_file::write(model))
}

/// One of the searches that an `optimize` command makes.
pub struct PlannedRun<'a> {
    pub method: &'a str,
    pub seed: u64,
    pub best_only: bool,
    pub evaluations: Option<u64>,
    pub tighter_limit: Option<f64>,
}

/// Returns the digest of a checkpoint's plan. Version 1 fixed the text that is hashed, so that text
/// is spelled out here.
pub fn of_plan(model: &Model, model_digest: &str, study: &str, runs: &[PlannedRun]) -> String {
    let runs: String = runs.iter().map(run_text).collect();
    let choice_of = |subsystem: &crate::model::Subsystem| {
        optional(subsystem.choice().as_ref().map(choice_text))
    };
    let choices: String = model.subsystems.iter().map(choice_of).collect();
    of_text(&format!(
        "{model_digest} {} [{runs}] [{choices}]",
        capitalized(study)
    ))
}

fn run_text(run: &PlannedRun) -> String {
    format!(
        "Run {{ settings: Settings {{ method: {} seed: {} best_only: {} evaluations: {} }} \
         tighter: {} }}",
        capitalized(run.method),
        run.seed,
        run.best_only,
        optional(run.evaluations.map(|count| count.to_string())),
        optional(run.tighter_limit.map(number)),
    )
}

fn choice_text(choice: &Choice) -> String {
    let list = |names: &[String]| names.iter().map(|name| quoted(name)).collect::<String>();
    format!(
        "Choice {{ strategy: {} components: [{}] software: [{}] }}{}",
        strategy_text(&choice.strategy),
        list(&choice.components),
        list(&choice.software),
        list(&choice.mechanisms),
    )
}

fn strategy_text(strategy: &Strategy) -> String {
    let copies = strategy
        .checker_copies()
        .map(|CheckerCopies { k, n }| format!("Copies {{ k: {k} n: {n} }}"));
    let checker = format!(
        "{} checker_copies: {}",
        optional(strategy.checker().map(quoted)),
        optional(copies)
    );
    match *strategy {
        Strategy::Single => "Single".to_owned(),
        Strategy::Tmr { .. } => format!("Tmr {{ voter: {checker} }}"),
        Strategy::KOutOfN { k, n, .. } => format!("KOutOfN {{ k: {k} n: {n} voter: {checker} }}"),
        Strategy::Parallel { min, max, mix } => {
            format!("Parallel {{ min: {min} max: {max} mix: {mix} }}")
        }
        Strategy::Standby {
            active,
            spares,
            switch_success,
            dormancy,
        } => format!(
            "Standby {{ active: {active} spares: {spares} switch_success: {} dormancy: {} }}",
            number(switch_success),
            number(dormancy),
        ),
        Strategy::Ecc {
            data_bits,
            check_bits,
            corrects,
            words,
            ..
        } => format!(
            "Ecc {{ data_bits: {data_bits} check_bits: {check_bits} corrects: {corrects} \
             words: {words} decoder: {checker} }}"
        ),
        Strategy::RecoveryBlock {
            versions,
            processors,
            ..
        } => {
            format!(
                "RecoveryBlock {{ versions: {versions} processors: {processors} tester: \
                 {checker} }}"
            )
        }
        Strategy::NVersion { k, n, .. } => format!("NVersion {{ k: {k} n: {n} voter: {checker} }}"),
        Strategy::ReExecution { coverage } => {
            format!("ReExecution {{ coverage: {} }}", number(coverage))
        }
        Strategy::Lockstep { coverage, .. } => {
            format!(
                "Lockstep {{ coverage: {} comparator: {checker} }}",
                number(coverage)
            )
        }
        Strategy::Parity {
            data_bits,
            coverage,
            ..
        } => format!(
            "Parity {{ data_bits: {data_bits} coverage: {} checker: {checker} }}",
            number(coverage)
        ),
    }
}

fn optional(text: Option<String>) -> String {
    text.map_or("None".to_owned(), |text| format!("Some({text})"))
}

/// Writes a number as a Rust literal, such as `1.0` or `1e-9`.
fn number(value: f64) -> String {
    format!("{value:?}")
}

/// Writes a name as a Rust literal.
fn quoted(name: &str) -> String {
    format!("{name:?}")
}

fn capitalized(word: &str) -> String {
    let mut letters = word.chars();
    letters
        .next()
        .map(|first| first.to_ascii_uppercase())
        .into_iter()
        .chain(letters)
        .collect()
}
