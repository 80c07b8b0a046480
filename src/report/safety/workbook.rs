//! The FMEDA as a workbook whose formulas give every figure, so that an assessor can check each.

use super::tables::{kind_word, yes_or_no};
use super::words;
use crate::analysis::redundancy::EvaluatedAllocation;
use crate::analysis::safety::{Fmeda, Goal, Part, Role};
use crate::formats::number::exact;
use crate::model::{Asil, Model};
use crate::report::workbook::{Entry, Style, Workbook, WorkbookSheet};
use crate::wording::capitalized;

/// The columns from A on, with their widths. The formulas below name them by their letters.
const COLUMNS: [(&str, f64); 24] = [
    ("Subsystem", 18.0),
    ("Part", 24.0),
    ("Copies", 8.0),
    ("FIT", 9.0),
    ("Failure mode", 24.0),
    ("Share", 10.0),
    ("Type", 11.0),
    ("Safe share", 10.0),
    ("Violates goal alone", 11.0),
    ("Mechanism", 24.0),
    ("Coverage", 11.0),
    ("Latent coverage", 11.0),
    ("Test interval (h)", 11.0),
    ("Second fault (FIT)", 11.0),
    ("Mode rate (FIT)", 11.0),
    ("Dangerous (FIT)", 11.0),
    ("Residual (FIT)", 11.0),
    ("Latent (FIT)", 11.0),
    ("Covered (FIT)", 11.0),
    ("Guard (FIT)", 11.0),
    ("Exposure (h)", 11.0),
    ("Dual-point (FIT)", 11.0),
    ("Input check (0 is good)", 11.0),
    ("Origin", 60.0),
];
/// The line of the first failure mode, counted from 1.
const FIRST_LINE: usize = 6;
const FAULTY_ROWS: &str = "SUM(FMEDA!W:W)";
const FAULTY: &str = "see the input check";
const LIFE: &str = "$B$2";
/// The line of the first subsystem on its sheet. The total stands above it.
const FIRST_SUBSYSTEM_LINE: usize = 3;

fn number(value: f64) -> Entry {
    Entry::Number(value, Style::Plain)
}

fn percent(share: f64) -> Entry {
    Entry::Number(share, Style::Percent)
}

fn rate(formula: String, value: f64) -> Entry {
    Entry::formula(formula, number(value))
}

fn headings<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<Entry> {
    texts
        .into_iter()
        .map(|text| Entry::Heading(text.to_owned()))
        .collect()
}

/// The formula for the rate of the faults that complete a dual-point failure with one of this part.
fn second_fault(part: &Part, line: usize) -> String {
    let own = FIRST_SUBSYSTEM_LINE + part.subsystem.0;
    let guarded = if part.role == Role::Working { 2 } else { own };
    format!(
        "IF(I{line}=\"yes\",{}*Subsystems!B{own}+Subsystems!C{own}+Subsystems!D2,Subsystems!B{guarded})",
        exact(part.partner_share).to_uppercase()
    )
}

/// The formula that gives 1 if an edit has left a row that the other formulas would misread. The
/// shares of the row's part are on the lines from `first` to `last`.
fn input_check(n: usize, first: usize, last: usize) -> String {
    let shares = format!("F{n},H{n},K{n}:L{n}");
    let tests = [
        format!("OR(G{n}=\"permanent\",G{n}=\"transient\")"),
        format!("OR(I{n}=\"yes\",I{n}=\"no\")"),
        format!("COUNT(C{n}:D{n},{shares})=6"),
        format!("MIN(C{n}:D{n},{shares},M{n}:N{n})>=0"),
        format!("MAX({shares})<=1"),
        format!("ABS(SUM(F{first}:F{last})-1)<=10^-6"),
    ];
    // One row of a part is enough to check its sum.
    let count = tests.len() - usize::from(n != first);
    format!("IF(AND({}),0,1)", tests[..count].join(","))
}

fn modes_sheet(model: &Model, hardware: &EvaluatedAllocation, fmeda: &Fmeda) -> WorkbookSheet {
    let mut rows = vec![
        vec![
            Entry::Heading("Design".to_owned()),
            Entry::text(model.title()),
        ],
        vec![
            Entry::Heading("Lifetime (h)".to_owned()),
            number(model.mission_hours),
        ],
        vec![
            Entry::Heading("ASIL".to_owned()),
            Entry::text(model.safety.asil.map_or("", Asil::letter)),
        ],
        Vec::new(),
        headings(COLUMNS.map(|column| column.0)),
    ];
    for (n, (part, index, row)) in (FIRST_LINE..).zip(fmeda.rows()) {
        let mode = &part.modes[index];
        let second_fit = fmeda.second_fault_fit(part, index);
        let first = n - index;
        let of_part = |column: char, value: f64| match index {
            0 => number(value),
            _ => rate(format!("{column}{first}"), value),
        };
        let unfound = format!("IF(G{n}=\"transient\",0,1-L{n})");
        rows.push(vec![
            Entry::text(hardware.name_of(part.subsystem)),
            Entry::text(words::part(&hardware.platform, part)),
            of_part('C', part.copies),
            of_part('D', part.fit),
            Entry::text(&mode.name),
            percent(mode.share),
            Entry::text(kind_word(mode)),
            percent(mode.safe_share),
            Entry::text(yes_or_no(mode.violates_alone)),
            Entry::text(words::mechanisms(hardware, part, mode, row)),
            percent(row.cover.coverage),
            percent(row.cover.latent_coverage),
            number(row.cover.test_hours),
            mode.second_fault_fit
                .map_or_else(|| rate(second_fault(part, n), second_fit), number),
            rate(format!("C{n}*D{n}*F{n}"), row.rate),
            rate(format!("O{n}*(1-H{n})"), row.dangerous),
            rate(format!("IF(I{n}=\"yes\",P{n}*(1-K{n}),0)"), row.residual),
            rate(format!("(P{n}-Q{n})*{unfound}"), row.latent),
            rate(format!("IF(I{n}=\"yes\",P{n}-Q{n},0)"), row.covered),
            rate(
                format!("IF(OR(I{n}=\"yes\",G{n}=\"transient\"),0,P{n})"),
                row.guard,
            ),
            rate(
                format!("({unfound}*{LIFE}+(1-{unfound})*MIN(M{n},{LIFE}))/2"),
                row.exposure_hours,
            ),
            rate(
                format!("(P{n}-Q{n})*U{n}*N{n}/10^9"),
                fmeda.dual_point_fit(part, index),
            ),
            rate(input_check(n, first, first + part.rows.len() - 1), 0.0),
            Entry::text(words::origin(part, mode).unwrap_or_default()),
        ]);
    }
    WorkbookSheet {
        name: "FMEDA".to_owned(),
        widths: COLUMNS.map(|column| column.1).to_vec(),
        frozen_rows: FIRST_LINE as u32 - 1,
        rows,
    }
}

fn subsystems_sheet(hardware: &EvaluatedAllocation, fmeda: &Fmeda) -> WorkbookSheet {
    // For each subsystem, the numbers of rows of its working parts, which come first, and of its others.
    let mut counts = vec![[0; 2]; fmeda.subsystems.len()];
    for part in &fmeda.parts {
        counts[part.subsystem][usize::from(part.role != Role::Working)] += part.rows.len();
    }
    let sum = |column: char, first: usize, count: usize, value: f64| match count {
        0 => number(0.0),
        _ => rate(
            format!("SUM(FMEDA!{column}{first}:{column}{})", first + count - 1),
            value,
        ),
    };
    let last = FIRST_SUBSYSTEM_LINE + counts.len() - 1;
    let total = |column: char, value| {
        rate(
            format!("SUM({column}{FIRST_SUBSYSTEM_LINE}:{column}{last})"),
            value,
        )
    };
    let all = &fmeda.total;
    let mut rows = vec![
        headings([
            "Subsystem",
            "Covered (FIT)",
            "Guards in its checkers and spares (FIT)",
            "Guards of any subsystem (FIT)",
        ]),
        vec![
            Entry::Heading("All".to_owned()),
            total('B', all.covered.fit),
            total('C', all.own_guards_fit),
            total('D', all.free_guards.fit),
        ],
    ];
    let mut line = FIRST_LINE;
    for id in hardware.platform.subsystem_ids() {
        let ([working, others], sums) = (counts[id], &fmeda.subsystems[id]);
        rows.push(vec![
            Entry::text(hardware.name_of(id)),
            sum('S', line, working + others, sums.covered.fit),
            sum('T', line + working, others, sums.own_guards_fit),
            sum('T', line, working, sums.free_guards.fit),
        ]);
        line += working + others;
    }
    WorkbookSheet {
        name: "Subsystems".to_owned(),
        widths: vec![24.0, 14.0, 22.0, 22.0],
        frozen_rows: 1,
        rows,
    }
}

/// The lines 2 to 5 of the sheet of metrics, with permanent, transient and all faults in B to D.
fn rates(fmeda: &Fmeda) -> Vec<Vec<Entry>> {
    // Whole columns take in the rows that an assessor adds.
    let line = |name: &str, column: char, [permanent, transient]: [f64; 2]| {
        let range = format!("FMEDA!{column}:{column}");
        let of_kind = |kind: &str| format!("SUMIF(FMEDA!G:G,\"{kind}\",{range})");
        vec![
            Entry::text(name),
            rate(of_kind("permanent"), permanent),
            rate(of_kind("transient"), transient),
            rate(format!("SUM({range})"), permanent + transient),
        ]
    };
    let kinds = [fmeda.total.permanent, fmeda.total.transient];
    vec![
        line("All faults (FIT)", 'O', kinds.map(|kind| kind.rate)),
        line("Residual (FIT)", 'Q', kinds.map(|kind| kind.residual)),
        line("Latent (FIT)", 'R', [fmeda.total.latent, 0.0]),
        line(
            "Dual-point (FIT)",
            'V',
            [false, true].map(|kind| fmeda.dual_point_by_kind(kind)),
        ),
    ]
}

/// The line with a goal's figure in B, its bounds in C to E, and whether it meets them in F to H.
fn goal_line(fmeda: &Fmeda, goal: Goal, n: usize) -> Vec<Entry> {
    let figure = fmeda.metrics.figure(goal);
    let (figure, style, test) = match goal {
        Goal::PermanentSpfm => (share("B3", "B2", figure), Style::Percent, ">="),
        Goal::TransientSpfm => (share("C3", "C2", figure), Style::Percent, ">="),
        Goal::Lfm => (share("B4", "(B2-B3)", figure), Style::Percent, ">="),
        Goal::Pmhf => (
            rate(checked("ROUND(D3+D5,10)"), fmeda.metrics.pmhf_fit),
            Style::Plain,
            "<",
        ),
    };
    let bounds = Asil::ALL.map(|asil| Entry::Number(goal.bound(asil), style));
    let verdicts = Asil::ALL.into_iter().zip('C'..).map(|(asil, column)| {
        Entry::formula(
            checked(&format!(
                "IF(ISNUMBER(B{n}),IF(B{n}{test}{column}{n},\"yes\",\"no\"),\"yes\")"
            )),
            Entry::text(yes_or_no(fmeda.metrics.meets(goal, asil))),
        )
    });
    let unit = if goal == Goal::Pmhf { " (FIT)" } else { "" };
    let name = Entry::text(capitalized(goal.name()) + unit);
    [name, figure]
        .into_iter()
        .chain(bounds)
        .chain(verdicts)
        .collect()
}

/// Withholds a result while any row is faulty.
fn checked(formula: &str) -> String {
    format!("IF({FAULTY_ROWS}>0,\"{FAULTY}\",{formula})")
}

/// A share is cut off after the digits that its cell shows, so that no cell rounds it up to a goal.
fn share(counted: &str, whole: &str, figure: Option<f64>) -> Entry {
    const NO_FAULTS: &str = "no faults";
    let cut = |share: f64| percent(words::percent_cut(share, 4) / 100.0);
    Entry::formula(
        checked(&format!(
            "IF({whole}>0,ROUNDDOWN(ROUND(1-{counted}/{whole},12),6),\"{NO_FAULTS}\")"
        )),
        figure.map_or(Entry::text(NO_FAULTS), cut),
    )
}

fn metrics_sheet(model: &Model, hardware: &EvaluatedAllocation, fmeda: &Fmeda) -> WorkbookSheet {
    let mut rows = vec![headings(["Rate", "Permanent", "Transient", "Together"])];
    rows.extend(rates(fmeda));
    rows.push(Vec::new());
    rows.push(headings([
        "Metric",
        "Figure",
        "Goal of B",
        "Goal of C",
        "Goal of D",
        "Meets B",
        "Meets C",
        "Meets D",
    ]));
    let first = rows.len() + 1;
    rows.extend(
        Goal::ALL
            .into_iter()
            .zip(first..)
            .map(|(goal, line)| goal_line(fmeda, goal, line)),
    );
    let last = rows.len();
    rows.push(vec![
        Entry::text("SPFM of all faults"),
        share("D3", "D2", fmeda.metrics.spfm),
    ]);
    let mut level = format!("\"below {}\"", Asil::B);
    for (asil, column) in Asil::ALL.into_iter().zip('F'..) {
        level = format!("IF(COUNTIF({column}{first}:{column}{last},\"no\")=0,\"{asil}\",{level})");
    }
    rows.push(vec![
        Entry::text("Level of the metrics"),
        Entry::formula(checked(&level), Entry::text(words::reached(fmeda))),
    ]);
    rows.extend([Vec::new(), headings(["Assumptions"])]);
    let assumptions = words::assumptions(model, &hardware.platform, fmeda);
    rows.extend(assumptions.into_iter().map(|line| vec![Entry::Text(line)]));
    WorkbookSheet {
        name: "Metrics".to_owned(),
        widths: [&[22.0][..], &[13.0; 7]].concat(),
        frozen_rows: 0,
        rows,
    }
}

pub fn workbook(model: &Model, hardware: &EvaluatedAllocation, fmeda: &Fmeda) -> Workbook {
    Workbook {
        sheets: vec![
            modes_sheet(model, hardware, fmeda),
            metrics_sheet(model, hardware, fmeda),
            subsystems_sheet(hardware, fmeda),
        ],
    }
}
