use super::{TableChoices, merge_into, read};
use crate::formats::{sheet, workbook};
use crate::model::{Component, FailureLaw, HOURS_PER_YEAR, Kind, Model};

#[test]
fn a_spreadsheet_csv_gives_the_same_components_as_a_clean_one() {
    let read = |text: &str| super::read(text).unwrap();
    let clean = read(
        "name,kind,reliability,fit,cost,weight\nCœur,Processor,0.995,,1200.5,3\nRAM,Memory,,1.25,2,\n",
    );
    assert_eq!(
        (clean[0].failure, clean[0].cost, clean[0].uses["weight"]),
        (FailureLaw::Reliability(0.995), 1200.5, 3.0)
    );
    assert_eq!(
        clean[1],
        Component {
            cost: 2.0,
            ..Component::new("RAM", Kind::Memory, FailureLaw::Fit(1.25))
        }
    );
    for text in [
        "name;kind;reliability;fit;cost;weight\nCœur;Processor;0,995;;1.200,5;3\nRAM;Memory;;1,250;2;\n",
        "sep=\t\nParts, 2nd draft\n\nWeight\tCOST\t Kind \tFIT\tName\tReliability\n3\t1,200.50\tprocessor\t\tCœur\t99.5%\n\t\t\t\t\t\n\n\t2\tMEMORY\t1.25E+00\tRAM\t\n",
        ",Name,Type,Reliability (%),FIT,Cost,uses:weight,\n1,\"Cœur\",Processor,99.5,,\"$1,200.50\",3,\n2,RAM,Memory,,1.25,2\n",
    ] {
        assert_eq!(read(text), clean, "{text}");
    }
}

#[test]
fn a_doubtful_csv_cell_is_named() {
    for (text, expected) in [
        (
            "name;kind;fit\nA;Memory;1.250\n",
            "cell C2: \"1.250\" could be 1.25 or 1250",
        ),
        (
            "Title\n\nname,kind,fit\n\nA,Memory,high\n",
            "cell C5: the fit \"high\" is not a number",
        ),
        (
            "name,kind,reliability\nA,Memory,99.5\n",
            "cell C2: the reliability \"99.5\" is above 1",
        ),
        (
            "name,kind,fit\nA,Memroy,1\n",
            "cell B2: unknown kind \"Memroy\"; did you mean \"Memory\"?",
        ),
        (
            "name,kind,fit\nA,Memory,1,5\n",
            "cell D2: \"5\" has no heading",
        ),
        (
            "name,kind,fit,cots\nA,Memory,1,5\n",
            "cell D1: unknown column \"cots\"; write \"cost\"",
        ),
        (
            "name,kind,MTTF (weeks)\nA,Memory,1\n",
            "cell C1: the column \"MTTF (weeks)\" has no known unit",
        ),
        (
            "name,kind,MTTF (years),at_celsius\nA,Memory,1,\n",
            "row 2: \"A\" has an unclear wear-out law; fill in both mttf_years and at_celsius",
        ),
        (
            "name,kind,fit,mttf_hours\nA,Memory,1,5\n",
            "row 2: \"A\" needs exactly one failure law",
        ),
        (
            "name,kind,fit\nA,Memory,1\nA,Memory,2\n",
            "row 3: component \"A\": the name is used twice",
        ),
        ("a,b\n1,2\n", "no header row"),
        (
            "name,kind,λ\nA,Memory,1\n",
            "cell C1: the column \"λ\" has no known unit",
        ),
        (
            "name,kind,λ (per 1e5 h)\nA,Memory,1\n",
            "cell C1: the column \"λ (per 1e5 h)\" has no known unit",
        ),
        (
            "name,kind,FIT/Mbit\nA,Memory,1\n",
            "cell C1: unknown column",
        ),
        (
            "name,kind,FIT 55 C,FIT 85 C\nA,Memory,1,4\n",
            "cell D1: a second column gives the fit",
        ),
        (
            "name,kind,fit\nA,Memory,\"1,125\"\n",
            "cell C2: \"1,125\" could be 1125 or 1.125",
        ),
        (
            "name,kind,fit,qty\nA,Memory,1,2.5\n",
            "cell D2: the quantity is not a whole number",
        ),
        ("name,kind,fit\nA,Memory bus,1\n", "cell B2: unknown kind"),
        ("Part,FIT\nA,1\n", "cell A2: the row states no kind"),
    ] {
        let errors = read(text).unwrap_err();
        assert!(errors[0].to_string().starts_with(expected), "{errors:?}");
    }
}

#[test]
fn rates_and_lives_are_read_in_the_unit_of_their_heading() {
    use FailureLaw::{Fit, MttfHours};
    for (headings, cells, expected) in [
        ("MTBF (h)", "2000000", MttfHours(2e6)),
        ("MTBF", "2000000", MttfHours(2e6)),
        ("MTBF [million hours]", "2", MttfHours(2e6)),
        ("MTTF (years)", "10", MttfHours(10.0 * HOURS_PER_YEAR)),
        ("λ (FIT)", "900", Fit(900.0)),
        ("FIT @ 60% CL", "90", Fit(90.0)),
        ("fit", "1.125", Fit(1.125)),
        ("fit", "12 FIT", Fit(12.0)),
        ("fit,mttf_hours", "1000,1000000", Fit(1000.0)),
        ("fit,MTBF", "1000,n/a", Fit(1000.0)),
        ("Failure rate (1/h)", "9e-7", Fit(900.0)),
        ("λ (10⁻⁶/h)", "0.9", Fit(900.0)),
        ("Failures per 10^9 hours", "900", Fit(900.0)),
        ("Failure rate (FPMH)", "0.9", Fit(900.0)),
        ("Failure rate (%/1000 h)", "0.09", Fit(900.0)),
        ("fit,quantity", "25,8", Fit(200.0)),
        ("Qty,FIT,Total FIT", "8,25,200", Fit(200.0)),
        ("Qty,Total FIT", "8,200", Fit(200.0)),
        ("Qty,MTBF (h)", "8,4e7", MttfHours(5e6)),
        ("Qty,reliability", "2,0.5", FailureLaw::Reliability(0.25)),
        (
            "Qty,shape,scale_hours",
            "4,2,1000",
            FailureLaw::Weibull {
                shape: 2.0,
                scale_hours: 500.0,
            },
        ),
    ] {
        let parts = read(&format!("name,kind,{headings}\nA,Memory,{cells}\n")).expect(headings);
        assert_eq!(
            (parts[0].failure, parts[0].uses.len()),
            (expected, 0),
            "{headings}"
        );
    }
}

/// The workbooks in `tests/cases` hold the same table, beside a cover sheet.
const PARTS: &str = "Board B parts\nPart,Type,Qty,Failure rate,Power\n,,,[FIT],[mW]\nDigital\n\
    U1,MCU,1,900,250\nU2,SRAM,8,1.125,10\nU3,FPGA,1,20,\nU4,SRAM,0,5,\nTotal,,10,929,330\n";

#[test]
fn a_parts_list_reads_the_same_as_text_and_as_a_workbook() {
    let expected = [
        ("U1", Kind::Processor, 900.0, 0.25),
        ("U2", Kind::Memory, 9.0, 0.08),
        ("U3", Kind::Accelerator, 20.0, 0.0),
    ]
    .map(|(name, kind, fit, power_w)| Component {
        power_w,
        ..Component::new(name, kind, FailureLaw::Fit(fit))
    });
    let xlsx = workbook::sheets(include_bytes!("../../../tests/cases/parts.xlsx")).unwrap();
    let ods = workbook::sheets(include_bytes!("../../../tests/cases/parts.ods")).unwrap();
    for sheets in [sheet::of_text(PARTS), xlsx, ods] {
        let mut model = Model::default();
        let notes = merge_into(&sheets, &TableChoices::default(), &mut model)
            .unwrap()
            .join("\n");
        assert_eq!(model.components, expected);
        for said in [
            "Row 4 holds a heading",
            "of 8 parts",
            "Row 8 has the quantity 0",
            "Row 9 holds a total",
            "\"MCU\" as a processor",
        ] {
            assert!(notes.contains(said), "{notes}");
        }
    }
}

#[test]
fn a_row_changes_only_what_it_states() {
    let core = Component {
        cost: 40.0,
        area_mm2: 3.0,
        transient_faults_per_s: Some(1e-6),
        note: "From the data sheet".to_owned(),
        ..Component::new("PE 0", Kind::Processor, FailureLaw::Fit(100.0))
    };
    for (text, expected) in [
        (
            "Part,FIT\npe 0,250\n",
            Component {
                failure: FailureLaw::Fit(250.0),
                ..core.clone()
            },
        ),
        (
            "name,cost,fit\nPE 0,7,\n",
            Component {
                cost: 7.0,
                ..core.clone()
            },
        ),
    ] {
        let mut model = Model {
            components: vec![core.clone()],
            ..Model::default()
        };
        merge_into(&sheet::of_text(text), &TableChoices::default(), &mut model).unwrap();
        assert_eq!(model.components, [expected]);
    }
}

#[test]
fn the_user_assigns_unknown_columns_and_kinds() {
    let pair = |heading: &str, meaning: &str| (heading.to_owned(), meaning.to_owned());
    let choices = TableChoices {
        sheet: None,
        columns: vec![
            pair("Bauteil", "name"),
            pair("Art", "kind"),
            pair("C", "λ (1/h)"),
            pair("Nr", "skip"),
        ],
        kinds: vec![
            ("widerstand".to_owned(), None),
            (String::new(), Some(Kind::Checker)),
        ],
    };
    let sheets = sheet::of_text("Bauteil;Art;Rate;Nr\nR1;Widerstand;1e-9;1\nU1;Prüfer;2,5e-8;2\n");
    let mut model = Model::default();
    merge_into(&sheets, &choices, &mut model).unwrap();
    assert_eq!(
        model.components,
        [Component::new("U1", Kind::Checker, FailureLaw::Fit(25.0))]
    );
}
