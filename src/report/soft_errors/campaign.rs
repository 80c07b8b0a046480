//! The results of a fault-injection campaign as tables.

use serde::{Deserialize, Serialize};

use super::flip_flops::DesignFacts;
use crate::firmware::{Behaviour, Blame, Site};
use crate::injection::{FailingBitCycles, Findings, Outcome, Outcomes, Selection, Share};
use crate::report::numbers::{amount, factor, percent};
use crate::report::table::{Cell, Table};
use crate::wording::capitalized;

const FAILING: &str = "Failing bit-cycles";

/// An upset as the user has written it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ListedFault {
    pub cycle: u64,
    pub register: String,
    pub bit: u64,
}

/// All that one campaign has measured.
pub struct Measurement {
    pub title: String,
    pub findings: Findings,
    pub listed: Vec<ListedFault>,
    /// What a compiled program did without faults, and where it read the upsets.
    pub program: Option<(Behaviour, Blame)>,
    pub design: Option<DesignFacts>,
    pub notes: Vec<String>,
}

/// What is kept of a campaign to compare it with others.
#[derive(Clone, Serialize, Deserialize)]
pub struct Build {
    pub title: String,
    /// What took the upsets. Only builds that agree in this can be compared.
    pub targets: String,
    pub cycles: u64,
    pub bits: u64,
    pub failed_share: f64,
    pub failing: FailingBitCycles,
}

pub(super) fn count(count: u64) -> Cell {
    Cell::number(count as f64, amount)
}

pub(super) fn note_on_omitted_rows(max_rows: usize, all: usize) -> Option<String> {
    (all > max_rows).then(|| format!("These are the worst {max_rows} of {all}; --json gives all."))
}

/// Writes a count of bit-cycles in full if it is exact, and otherwise with three digits.
fn bit_cycles(failing: Option<FailingBitCycles>) -> Cell {
    let is_exact = failing.is_some_and(|failing| failing.interval.0 == failing.interval.1);
    Cell::number(
        failing.map(|failing| failing.estimate),
        if is_exact { amount } else { factor },
    )
}

fn outcome_headings() -> [String; 5] {
    Outcome::ALL.map(|outcome| capitalized(outcome.name()))
}

fn outcome_counts(outcomes: Outcomes) -> [Cell; 5] {
    Outcome::ALL.map(|outcome| count(outcomes.count(outcome)))
}

impl Measurement {
    /// Only a random sample has intervals.
    fn has_intervals(&self) -> bool {
        matches!(
            self.findings.selection,
            Selection::Sampled | Selection::AtRate
        )
    }

    fn share_headings(&self, name: &str) -> Vec<String> {
        let headings = [name, "95 % from", "to"].map(String::from);
        headings[..if self.has_intervals() { 3 } else { 1 }].to_vec()
    }

    fn share_cells(&self, share: Share) -> Vec<Cell> {
        let (low, high) = share.interval();
        let estimate = share.estimate();
        let cells = [estimate, estimate.and(Some(low)), estimate.and(Some(high))];
        let shown = &cells[..if self.has_intervals() { 3 } else { 1 }];
        shown
            .iter()
            .map(|&value| Cell::number(value, percent))
            .collect()
    }

    fn summary(&self) -> String {
        let report = &self.findings.report;
        let outcomes = report.outcomes;
        let failed = outcomes.failed();
        let (low, high) = failed.interval();
        let detected = match outcomes.detected {
            0 => String::new(),
            runs => format!(" {runs} detected,"),
        };
        let verdict = match (self.findings.selection, failed.estimate()) {
            (_, None) | (Selection::Listed, _) => String::new(),
            (Selection::Exhaustive, Some(share)) => {
                format!(
                    " These are all upsets, and {} of them fail.",
                    percent(share)
                )
            }
            _ => format!(
                " {} to {} fail, with 95 % confidence.",
                percent(low),
                percent(high)
            ),
        };
        let Outcomes {
            corrupt,
            crashed,
            hung,
            ..
        } = outcomes;
        let failures = match self.design {
            Some(_) => format!("and {corrupt} corrupt"),
            None => format!("{corrupt} corrupt, {crashed} crashed and {hung} hung"),
        };
        format!(
            "{}: of {} runs of {} cycles, {} were masked,{detected} {failures}.{verdict}",
            self.title, failed.of, report.cycles, outcomes.masked,
        )
    }

    pub fn outcomes(&self) -> Table {
        let headings = ["Outcome", "Runs"].map(String::from).into_iter();
        let mut table = Table::new("Outcomes", headings.chain(self.share_headings("Share")));
        let outcomes = self.findings.report.outcomes;
        for outcome in self.possible_outcomes() {
            let name = capitalized(outcome.name());
            let share = Share {
                count: outcomes.count(outcome),
                of: outcomes.runs(),
            };
            let row = table
                .rows
                .push_mut(vec![Cell::text(name), count(share.count)]);
            row.extend(self.share_cells(share));
        }
        table
    }

    /// Sets each register's exact vulnerability beside the share of its upsets that were read.
    pub fn visibility(&self) -> Table {
        let headings = ["Core", "Register", "Exact vulnerability", "Injected"].map(String::from);
        let headings = headings.into_iter().chain(self.share_headings("Visible"));
        let mut table = Table::new("Injected upsets", headings);
        let report = &self.findings.report;
        for (place, register) in report.places() {
            let row = table.rows.push_mut(vec![
                Cell::text(&report.cores[place.core].name),
                Cell::text(&register.name),
                Cell::number(register.vulnerability, percent),
                count(register.visible.of),
            ]);
            row.extend(self.share_cells(register.visible));
        }
        table.notes.push(self.summary());
        table
    }

    /// Returns a table for [`Self::outcome_row`].
    pub(super) fn outcome_table(&self, title: &str, first_headings: &[&str]) -> Table {
        let headings = (first_headings
            .iter()
            .chain(&[FAILING])
            .map(|&text| text.to_owned()))
        .chain(self.share_headings("Fail"))
        .chain(
            self.possible_outcomes()
                .map(|outcome| capitalized(outcome.name())),
        );
        Table::new(title, headings)
    }

    pub(super) fn outcome_row(
        &self,
        first_cells: impl Into<Vec<Cell>>,
        outcomes: Outcomes,
    ) -> Vec<Cell> {
        let mut row = first_cells.into();
        row.push(bit_cycles(
            self.findings.failing_bit_cycles(outcomes.failed().count),
        ));
        row.extend(self.share_cells(outcomes.failed()));
        row.extend(
            self.possible_outcomes()
                .map(|outcome| count(outcomes.count(outcome))),
        );
        row
    }

    /// A design whose inputs are replayed can neither crash nor hang.
    fn possible_outcomes(&self) -> impl Iterator<Item = Outcome> {
        let can_be = |outcome: &Outcome| {
            self.design.is_none() || !matches!(outcome, Outcome::Crashed | Outcome::Hung)
        };
        Outcome::ALL.into_iter().filter(can_be)
    }

    /// Lists the registers with the most failures first.
    pub fn registers(&self) -> Table {
        let report = &self.findings.report;
        let mut table = self.outcome_table("Outcomes by register", &["Core", "Register"]);
        let row = |core: &str, name: &str, outcomes: Outcomes| {
            self.outcome_row([Cell::text(core), Cell::text(name)], outcomes)
        };
        let mut registers = Vec::from_iter(report.places());
        registers.sort_by_key(|(_, register)| std::cmp::Reverse(register.outcomes.failed().count));
        for (place, register) in registers {
            (table.rows).push(row(
                &report.cores[place.core].name,
                &register.name,
                register.outcomes,
            ));
        }
        table.total = Some(row("All", "", report.outcomes));
        table.notes.push(self.summary());
        if let Some(design) = &self.design {
            table.notes.push(format!(
                "It has {} flip-flops and {} gates. Its inputs are replayed from the scope \"{}\".",
                report.bits(),
                design.gates,
                design.scope
            ));
        }
        if self.findings.selection == Selection::AtRate {
            (table.notes)
                .push("A register's row counts only the runs with a single upset.".to_owned());
        }
        if report.outcomes.detected > 0 {
            table.notes.push(
                "A detected run is no failure here. It gives no result, so the profile counts it as \
                 a fault, which a retry can mend."
                    .to_owned(),
            );
        }
        table
    }

    pub fn functions(&self, max_rows: usize) -> Option<Table> {
        let (_, blame) = self.program.as_ref()?;
        self.sites("Failures by function", &blame.functions, max_rows)
    }

    pub fn lines(&self, max_rows: usize) -> Option<Table> {
        let (_, blame) = self.program.as_ref()?;
        self.sites("Failures by source line", &blame.lines, max_rows)
    }

    fn sites(&self, title: &str, sites: &[(Site, Outcomes)], max_rows: usize) -> Option<Table> {
        let line = sites.first()?.0.line.as_ref().map(|_| "Line");
        let headings = line
            .into_iter()
            .chain(["Function", "Share of failures", FAILING]);
        let mut table = Table::new(title, headings.map(String::from).chain(outcome_headings()));
        let all = self.findings.report.outcomes.failed().count;
        for (site, outcomes) in sites.iter().take(max_rows) {
            let failed = outcomes.failed().count;
            let line = site.line.as_ref().map(|(path, line)| {
                Cell::text(format!(
                    "{}:{line}",
                    path.rsplit(['/', '\\']).next().unwrap_or(path)
                ))
            });
            let row = table.rows.push_mut(Vec::from_iter(line));
            row.extend([
                Cell::text(&site.function),
                Cell::number(
                    Share {
                        count: failed,
                        of: all,
                    }
                    .estimate(),
                    percent,
                ),
                bit_cycles(self.findings.failing_bit_cycles(failed)),
            ]);
            row.extend(outcome_counts(*outcomes));
        }
        table
            .notes
            .push("An upset counts for the instruction that first reads it.".to_owned());
        table
            .notes
            .extend(note_on_omitted_rows(max_rows, sites.len()));
        Some(table)
    }

    pub fn listed_faults(&self) -> Option<Table> {
        let mut table = Table::new("Listed upsets", ["Cycle", "Register", "Bit", "Outcome"]);
        for (fault, outcome) in self.listed.iter().zip(&self.findings.listed) {
            table.rows.push(vec![
                count(fault.cycle),
                Cell::text(&fault.register),
                count(fault.bit),
                Cell::text(outcome.name()),
            ]);
        }
        (!table.rows.is_empty()).then_some(table)
    }

    /// Returns `None` unless each run has had one evenly chosen upset.
    pub fn build(&self, targets: String) -> Option<Build> {
        let report = &self.findings.report;
        let failed = report.outcomes.failed();
        Some(Build {
            title: self.title.clone(),
            targets,
            cycles: report.cycles,
            bits: report.bits(),
            failed_share: failed.estimate()?,
            failing: self.findings.failing_bit_cycles(failed.count)?,
        })
    }
}

/// Compares each build with the first that has the same targets.
pub fn builds(builds: &[Build]) -> Table {
    let headings = [
        "Build",
        FAILING,
        "95 % from",
        "to",
        "Against the first",
        "Fail",
        "Cycles",
        "Bits",
        "Targets",
    ];
    let mut table = Table::new("Builds", headings);
    for (index, build) in builds.iter().enumerate() {
        let first = builds[..index]
            .iter()
            .find(|first| first.targets == build.targets);
        let (low, high) = build.failing.interval;
        let is_exact = low == high;
        table.rows.push(vec![
            Cell::text(&build.title),
            bit_cycles(Some(build.failing)),
            Cell::number((!is_exact).then_some(low), factor),
            Cell::number((!is_exact).then_some(high), factor),
            Cell::text(first.map_or(String::new(), |first| against(build.failing, first.failing))),
            Cell::number(build.failed_share, percent),
            count(build.cycles),
            count(build.bits),
            Cell::text(&build.targets),
        ]);
    }
    table.notes.push(
        "The build with the fewest failing bit-cycles is the least likely to fail. The share that \
         fails can mislead, as a slower or larger build collects more upsets."
            .to_owned(),
    );
    table
}

fn against(this: FailingBitCycles, first: FailingBitCycles) -> String {
    let overlaps = this.interval.0 <= first.interval.1 && first.interval.0 <= this.interval.1;
    let is_exact = [this, first]
        .iter()
        .all(|failing| failing.interval.0 == failing.interval.1);
    match (overlaps, is_exact) {
        (true, true) => "the same".to_owned(),
        (true, false) => "too close to tell".to_owned(),
        _ if first.estimate == 0.0 => "more".to_owned(),
        _ => format!("{} times", factor(this.estimate / first.estimate)),
    }
}
