//! Tests of FMEDA sheets as people write them.

use super::{layouts, merge_into};
use crate::formats::component_table::TableChoices;
use crate::formats::examples::SIX_SUBSYSTEMS;
use crate::formats::sheet;
use crate::model::{Asil, FailureLaw, Model, validate};

fn import_into(
    model: &mut Model,
    text: &str,
    choices: &TableChoices,
) -> Result<Vec<String>, String> {
    let sheets = sheet::of_text(text);
    let found = layouts(&sheets, choices);
    let notes =
        merge_into(&found[0], &found[1..], model).map_err(|errors| errors[0].to_string())?;
    assert!(
        !validate(model).iter().any(|problem| problem.is_error()),
        "{:?}",
        validate(model)
    );
    Ok(notes)
}

fn import(text: &str) -> Model {
    let mut model = Model::default();
    import_into(&mut model, text, &TableChoices::default()).unwrap();
    model
}

/// The rate of each mode, with the transient ones below 0.
fn rates(model: &Model) -> Vec<f64> {
    let rates = model.components.iter().flat_map(|part| {
        let FailureLaw::Fit(fit) = part.failure else {
            panic!("{part:?}")
        };
        let modes = part.failure_modes.iter();
        modes.map(move |mode| {
            (fit * mode.share * 1e6).round() / if mode.transient { -1e6 } else { 1e6 }
        })
    });
    rates.collect()
}

#[test]
fn a_sheet_with_a_title_questions_marks_and_totals_is_read_whole() {
    let model = import(include_str!("../../../tests/cases/safety/as-written.csv"));
    assert_eq!(
        (model.mission_hours, model.safety.asil),
        (8000.0, Some(Asil::B))
    );
    let parts = Vec::from_iter(
        model
            .subsystems
            .iter()
            .map(|part| (&*part.name, part.safety_related)),
    );
    assert_eq!(
        parts,
        [
            ("R1", true),
            ("Lamp", false),
            ("MCU", true),
            ("Watchdog", true)
        ]
    );
    assert_eq!(
        rates(&model),
        [2.25, 0.25, 9.0, 1.0, 50.0, 50.0, 10.0, 10.0]
    );
    let modes = model
        .components
        .iter()
        .flat_map(|part| part.failure_modes.iter());
    let figures = modes.map(|mode| {
        (
            mode.violates_alone,
            mode.safe_share,
            mode.coverage,
            mode.latent_coverage,
        )
    });
    let (bare, safe) = ((true, 0.0, 0.0, 0.0), (false, 1.0, 0.0, 0.0));
    let (covered, latent) = ((true, 0.0, 0.9, 0.9), (false, 0.0, 0.0, 0.0));
    assert_eq!(
        Vec::from_iter(figures),
        [bare, safe, safe, safe, covered, safe, latent, safe]
    );
}

#[test]
fn each_way_to_state_the_rates_gives_the_same_modes() {
    for text in [
        "Part,FIT,Failure mode,Share,Type\nA,40,x,10%,P\n,,y,15%,\n,,z,0.75,T",
        "Component,Failure rate (FIT),Mode,Distribution (%),Transient?\nA,40,x,10,\nA,40,y,15,no\nA,40,z,75,X",
        "Block,FIT,Failure mode,Share,Fault type\nA,40,,,\n,,x,10,permanent\n,,y,15,permanent\n,,z,75,transient",
        "Part,FIT,Failure mode,Share,Type\nA,10,x,40%,permanent\n,,y,60%,permanent\n,30,z,100%,transient",
        "Part,Failure mode,Mode FIT,Coverage,Type\nA,x,4,0,P\nA,y,6,0,P\nA,z,30,0,T",
        "Part,Failure mode,FIT,Share,Type\nA,x,4,10%,P\nA,y,6,15%,P\nA,z,30,75%,T",
        "Part,Permanent FIT,Transient FIT,Failure mode,Permanent share,Transient share\nA,10,30,x,40%,\n,,,y,60%,\n,,,z,,100%",
        "Item,Part,Qty,λ (1/h),Failure mode,Share,Type\n1,A,4,1e-8,x,10%,P\n2,,,,y,15%,P\n3,,,,z,75%,T\n,Total,,4e-8,,,",
        "Part,Mode,Share,λ perm (FIT),λ trans (FIT)\nA,x,100%,4,\nB,y,100%,6,30",
        "Part,Mode,Share,FIT,SEU\nA,x,100%,4,\nB,y,100%,6,30\n,,,10,30",
        "Part,Mode,Share,Permanent,,Transient,\n,,,FIT,DC,FIT,DC\nA,x,1,4,0,,\nB,y,1,6,0,30,0",
        "Part,Failure rate,Mode,Share,Type\n,[FIT],,[%],\nA,40,x,10,\n,,y,15,\n,,z,75,transient",
        "Block,Sub-part,FIT,Mode,Share,Type\nCPU,,40,,,\n,A,4,x,1,P\n,B,36,y,16.6666667%,P\n,,,z,83.3333333%,T\nTotal CPU,,40,,,",
        "Part,Type,FIT,Mode,Share,Comment\nA,P,4,x,1,\nSum amplifier,P,6,,,total loss\n,T,30,,,",
        "Part,Permanent FIT,Transient FIT,Mode,Permanent share,Transient share\nA,10,30,x,40%,\n,,,y,60%,",
        "Part,Mode,Mode FIT,DC,Type\nA,x,4,0,P\nΣ-Δ ADC,n/a,6,,P\nB,,30,,T",
        "Part\tFIT\tFailure mode\tShare\tType\nA\t40,0\tx\t0,1\tP\n\t\ty\t15 %\tP\n\t\tz\t0,75\tT\n\t\tSum\t100 %\t",
    ] {
        assert_eq!(rates(&import(text)), [4.0, 6.0, -30.0], "{text}");
    }
}

#[test]
fn a_name_that_differs_only_in_its_spaces_continues_the_part() {
    for again in ["Main\u{a0}core", "Main  core", "\"Main\ncore\""] {
        let text = format!("Part,FIT,Failure mode,Share\nMain core,10,x,40%\n{again},10,y,60%");
        assert_eq!(rates(&import(&text)), [4.0, 6.0], "{text}");
    }
}

#[test]
fn a_faulty_cell_is_named_and_nothing_is_imported() {
    let header = "Part,FIT,Failure mode,Share,Violates goal alone,Coverage,Type\n";
    for (text, expected) in [
        (
            format!("{header}A,10,x,60%,yes,0,P\n,,y,30%,yes,0,P"),
            "cell D2 to cell D3: the shares of \"A\" add up to 90 %",
        ),
        (format!("{header}A,10,x,60%,yes,0,P"), "cell D2: the shares"),
        (
            format!("{header}A,10,x,100%,yes,0,P\n,,y,100%,yes,0,T"),
            "add up to 200 %",
        ),
        (
            format!("{header}A,10,x,100%,yes,90,P"),
            "cell F2: the coverage is 90, but must be between 0 and 1",
        ),
        (
            format!("{header}A,10,x,100%,yes,100.1%,P"),
            "cell F2: the coverage is 100.1%",
        ),
        (
            format!("{header}A,10,x,100%,yes,high,P"),
            "cell F2: the coverage \"high\" is not a number",
        ),
        (
            format!("{header}A,10,x,100%,maybe,0,P"),
            "cell E2: \"maybe\" is no answer",
        ),
        (
            format!("{header}A,10,x,100%,yes,0,P\n,5,,,,,"),
            "cell B3: this rate has no part",
        ),
        (
            format!("{header}A,-1,x,100%,yes,0,P"),
            "cell B2: the FIT is -1, but must not be negative",
        ),
        (
            format!("{header}A,,x,100%,yes,0,P"),
            "cell B2: the FIT is empty",
        ),
        (
            format!("{header},10,x,100%,yes,0,P"),
            "cell A2: the part is empty",
        ),
        (
            format!("{header}A,10,x,50%,yes,0,P\nA,10,y,,yes,0,P"),
            "cell D3: the share is empty",
        ),
        (
            format!("{header}A,10,x,50%,yes,0,P\nA,20,y,50%,yes,0,P"),
            "cell B3: the rates of \"A\"",
        ),
        (
            format!("{header}A,10,x,50%,yes,0,P\n,,y,50%,yes,0,rare"),
            "cell G3: \"rare\" is no type",
        ),
        (
            format!("{header}A,10,x,100%,yes,0,P/T"),
            "cell G2: \"P/T\" is no type",
        ),
        (
            "Part,Failure rate [E-6],Mode,DC\nA,0.1,x,0.9".to_owned(),
            "cell B1: the unit",
        ),
        (
            "Part,Total FIT,Transient FIT,Mode,DC\nA,11,10,x,0.9".to_owned(),
            "cell B1: this total",
        ),
        (header.to_owned(), "no failure mode below the header"),
        (
            "Part,FIT,Mode,DC (%)\nA,1,x,0.9\nB,1,x,1.2".to_owned(),
            "cell D3: this coverage is above 1",
        ),
        (
            "Part,Failure rate,Mode,DC\nA,2e-9,x,0.9".to_owned(),
            "cell B1: the unit",
        ),
        (
            "Part,FIT/Mbit,Mode,DC\nA,500,x,0.9".to_owned(),
            "cell B1: the unit",
        ),
        (
            "Part,Mode,DC\nA,x,0.9".to_owned(),
            "no heading names the FIT",
        ),
        (
            "Part,FIT,Mode,DC,Coverage\nA,1,x,0.9,0.6".to_owned(),
            "cell E1: column D is also read as \"coverage\"",
        ),
        (
            "Part;FIT;Mode;DC\nA;2.300;x;90%".to_owned(),
            "cell B2: the mark in \"2.300\"",
        ),
    ] {
        let mut model = Model::default();
        let error = import_into(&mut model, &text, &TableChoices::default()).unwrap_err();
        assert!(error.contains(expected), "{error}");
        assert_eq!(model, Model::default());
    }
}

#[test]
fn rounded_shares_are_scaled_with_a_note_and_a_mode_may_be_called_total() {
    let text =
        "Part,FIT,Mode,Share\nA,30,total dose,33.3%\n,,total failure,33.3%\n,,total dose,33.3%";
    let mut model = Model::default();
    let notes = import_into(&mut model, text, &TableChoices::default()).unwrap();
    assert_eq!(rates(&model), [10.0; 3]);
    assert!(
        notes
            .concat()
            .contains("cell D2 to cell D4, which add up to 99.9 %"),
        "{notes:?}"
    );
}

#[test]
fn a_known_component_gets_the_modes_and_keeps_its_other_figures() {
    let before = SIX_SUBSYSTEMS.model();
    let mut model = before.clone();
    let text = format!(
        "Teil,Ausfallrate,Fehlerart,Share\n{},7,x,100%",
        before.components[0].name
    );
    let columns = [
        ("Teil", "part"),
        ("B", "fit"),
        ("Fehlerart", "failure mode"),
    ];
    let choices = TableChoices {
        columns: columns
            .map(|(heading, field)| (heading.into(), field.into()))
            .into(),
        ..TableChoices::default()
    };
    import_into(&mut model, &text, &choices).unwrap();
    let part = &model.components[0];
    assert_eq!(
        (part.failure, part.failure_modes.len()),
        (FailureLaw::Fit(7.0), 1)
    );
    assert_eq!(
        (part.cost, &model.subsystems),
        (before.components[0].cost, &before.subsystems)
    );
}

/// Returns the safe share, the coverage and the latent coverage of each safety-related mode that can violate the goal alone.
fn covers(model: &Model) -> Vec<[f64; 3]> {
    let related = model
        .components
        .iter()
        .zip(&model.subsystems)
        .filter(|(_, subsystem)| subsystem.safety_related);
    let modes = related
        .flat_map(|(part, _)| part.failure_modes.iter())
        .filter(|mode| mode.violates_alone);
    modes
        .map(|mode| [mode.safe_share, mode.coverage, mode.latent_coverage])
        .collect()
}

#[test]
fn a_heading_is_never_read_as_its_opposite_or_as_another_coverage() {
    for (headings, rows, expected) in [
        ("Non-safe fraction", "75%", [0.25, 0.0, 0.0]),
        ("Safe/Dangerous,DC", "Dangerous,0.6", [0.0, 0.6, 0.0]),
        (
            "Not safety related,DC",
            ",0.6\nB,1,x,X,0.99",
            [0.0, 0.6, 0.0],
        ),
        (
            "No violation of the goal,DC",
            ",0.6\nB,1,x,X,0.99",
            [0.0, 0.6, 0.0],
        ),
        ("Detected and fail-safe?,DC", "yes,0.6", [0.0, 0.6, 0.0]),
        ("DC,Latent fault tested?", "0.6,no", [0.0, 0.6, 0.0]),
        ("Detection rate,DC for DPF", "0.6,0.99", [0.0, 0.6, 0.99]),
        ("SPFM coverage,LFM coverage", "0.6,0.99", [0.0, 0.6, 0.99]),
        ("Safe (%),DC (%)", "1,60", [0.01, 0.6, 0.0]),
    ] {
        let model = import(&format!("Part,FIT,Mode,{headings}\nA,1,x,{rows}"));
        assert_eq!(covers(&model), [expected], "{headings}");
    }
    let grouped = ",,,Single-point faults,,Latent faults,\nPart,FIT,Mode,Violates?,DC,Violates?,DC\nA,1,x,Y,0.6,Y,0.9";
    assert_eq!(covers(&import(grouped)), [[0.0, 0.6, 0.9]]);
}

#[test]
fn equal_rates_are_those_of_single_modes_where_the_other_parts_show_that() {
    let first = "Part,Mode,Share,FIT\nA,x,50%,10\nA,y,50%,10";
    assert_eq!(rates(&import(first)), [5.0, 5.0]);
    assert_eq!(
        rates(&import(&format!("{first}\nB,x,70%,14\nB,y,30%,6"))),
        [10.0, 10.0, 14.0, 6.0]
    );
}

#[test]
fn a_merged_cell_counts_for_all_its_rows_and_a_formula_without_a_result_is_refused() {
    let imported = |bytes: &[u8]| {
        let sheets = crate::formats::workbook::sheets(bytes).unwrap();
        let mut model = Model::default();
        merge_into(
            &layouts(&sheets, &TableChoices::default())[0],
            &[],
            &mut model,
        )
        .map(|_| model)
    };
    let files: [(&str, &[u8]); 3] = [
        (
            "xlsx",
            include_bytes!("../../../tests/cases/safety/merged.xlsx"),
        ),
        (
            "ods",
            include_bytes!("../../../tests/cases/safety/merged.ods"),
        ),
        (
            "xls",
            include_bytes!("../../../tests/cases/safety/merged.xls"),
        ),
    ];
    for (file, bytes) in files {
        let model = imported(bytes).unwrap();
        assert_eq!(rates(&model), [4.0, 6.0, 30.0], "{file}");
        assert_eq!(
            covers(&model),
            [[0.0, 0.9, 0.0], [0.0, 0.9, 0.0], [0.0, 0.6, 0.0]],
            "{file}"
        );
    }
    let error = imported(include_bytes!(
        "../../../tests/cases/safety/uncalculated.xlsx"
    ))
    .unwrap_err()[0]
        .to_string();
    assert!(
        error.contains("cell D2: \"a formula with no saved result\""),
        "{error}"
    );
}

#[test]
fn a_wanted_coverage_is_not_taken_for_a_reached_one() {
    let model = import(
        "Part,FIT,Mode,Share,Effect violates the goal?,Target DC,DC\nA,10,x,50%,yes,99%,60%\n,,y,50%,no,99%,",
    );
    let modes = model.components[0].failure_modes.iter();
    let figures = Vec::from_iter(modes.map(|mode| (mode.violates_alone, mode.coverage)));
    assert_eq!(figures, [(true, 0.6), (false, 0.0)]);
}

#[test]
fn a_new_sheet_does_not_let_a_code_cover_a_mode_that_escapes_it() {
    let mut model = crate::formats::examples::SAFETY_CONTROLLER.model();
    let text = "Part,FIT,Mode,Share\nFlash 4 MiB,50,Wrong address,10%\n,,cell,90%";
    import_into(&mut model, text, &TableChoices::default()).unwrap();
    let modes = model.component("Flash 4 MiB").unwrap().failure_modes.iter();
    assert_eq!(
        Vec::from_iter(modes.map(|mode| mode.escapes_code)),
        [true, false]
    );
}
