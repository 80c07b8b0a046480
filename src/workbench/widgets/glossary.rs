//! Tooltips that explain the abbreviations and the terms of the field.

use egui::Response;

const TERMS: &[(&str, &str)] = &[
    ("MTTF", "MTTF is the mean time to failure."),
    ("FIT", "One FIT is one failure in a billion hours."),
    (
        "PNR",
        "PNR is the power-normalized reliability: the reliability under soft errors, divided by the power.",
    ),
    (
        "bit-cycles",
        "Failing bit-cycles count the pairs of a bit and a cycle whose upset makes the run fail.",
    ),
    (
        "Stimulus",
        "The stimulus is the VCD or FST waveform of a simulation of the design.",
    ),
    (
        "Alarm delay",
        "An alarm still counts this many cycles after the first wrong output.",
    ),
    (
        "ASIL",
        "An ASIL is an automotive safety integrity level of ISO 26262. D is the highest.",
    ),
    (
        "FMEDA",
        "An FMEDA lists each failure mode with its rate, and with what covers it.",
    ),
    (
        "SPFM",
        "The single-point fault metric is the share of the faults that cannot violate the safety goal alone.",
    ),
    (
        "LFM",
        "The latent fault metric is the share of those permanent faults that are safe, or that something reports.",
    ),
    (
        "PMHF",
        "The PMHF is the mean rate at which random hardware faults violate the safety goal.",
    ),
    (
        "Residual",
        "A residual fault violates the safety goal alone, as nothing covers it.",
    ),
    (
        "Latent",
        "A latent fault stays unknown, and violates the safety goal together with a second fault.",
    ),
    (
        "Tolerant time",
        "The fault-tolerant time is how long a fault may go unnoticed before it does harm.",
    ),
    (
        "Covers only",
        "With nothing ticked, the mechanism covers all modes of the working copies.",
    ),
    ("WCET", "The WCET is a task's worst-case execution time."),
    (
        "TMR",
        "TMR is triple modular redundancy: three copies and a voter.",
    ),
    ("ECC", "ECC is an error-correcting code."),
    (
        "TT-SP",
        "TT-SP is a time-triggered schedule in which tasks share slots by fixed priorities.",
    ),
    (
        "TT-FS",
        "TT-FS is a time-triggered schedule in which tasks share slack for their retries.",
    ),
    (
        "NSGA-II",
        "NSGA-II is a search that breeds a population of designs.",
    ),
    (
        "Birnbaum",
        "The Birnbaum importance is the probability that this subsystem decides whether the hardware works.",
    ),
    (
        "Cut sets",
        "A cut set is a smallest set of subsystems whose failure fails the hardware.",
    ),
    (
        "Front",
        "The front holds the designs that no other design beats in every objective.",
    ),
    (
        "Gantt",
        "A Gantt chart shows what runs on each processor, and when.",
    ),
    (
        "Vulnerability",
        "The vulnerability is the share of upsets that are read before they are overwritten.",
    ),
    (
        "Activity",
        "The activity is the share of all cycles in which the register is in use.",
    ),
    (
        "Error factor",
        "The error factor is the ratio of a failure rate's 95th percentile to its median.",
    ),
    (
        "Common cause",
        "This share of the failures hits all copies at once.",
    ),
    (
        "Coverage",
        "The coverage is the share of faults that are detected.",
    ),
    (
        "Flux factor",
        "The flux factor multiplies the rate of upsets, for a place with more radiation.",
    ),
    (
        "residual",
        "This share of a register's upsets remains after hardening.",
    ),
    (
        "Sigma",
        "Sigma is the standard deviation of the logarithm of the life.",
    ),
];

/// Returns the meaning of each term that `text` has as a word of its own.
fn meanings(text: &str) -> impl Iterator<Item = &'static str> {
    let has = move |term: &str| {
        text.match_indices(term).any(|(at, _)| {
            !text[..at].ends_with(char::is_alphanumeric)
                && !text[at + term.len()..].starts_with(char::is_alphanumeric)
        })
    };
    (TERMS.iter().filter(move |(term, _)| has(term))).map(|(_, meaning)| *meaning)
}

/// Explains the terms in `text`, which is what the control shows, while the pointer rests on it.
pub fn explain(response: Response, text: &str) -> Response {
    if !response.contains_pointer() {
        return response;
    }
    meanings(text).fold(response, Response::on_hover_text)
}

#[test]
fn only_whole_words_are_explained() {
    assert_eq!(meanings("MTTF (h), or 3 FIT").count(), 2);
    assert_eq!(meanings("PROFIT, FITS, Frontier").count(), 0);
}
