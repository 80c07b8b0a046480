use super::examples::{EXAMPLES, SIX_SUBSYSTEMS, STARTER_LIBRARY};
use super::model_file::{self, Lines};
use super::{components_csv, text};
use crate::model::{Component, FailureLaw, Kind, Model, Severity, validate};

fn edited(from: &str, to: &str) -> String {
    assert!(SIX_SUBSYSTEMS.text.contains(from), "{from}");
    SIX_SUBSYSTEMS.text.replacen(from, to, 1)
}

#[test]
fn every_built_in_model_is_valid_and_survives_a_save() {
    for example in EXAMPLES {
        let model = example.model();
        assert_eq!(validate(&model), []);
        let saved = model_file::write(&model);
        assert!(
            !saved.contains("Some(")
                && !saved.contains(": None")
                && saved
                    .lines()
                    .all(|line| line.len() < 140 || line.contains("description")),
            "{saved}"
        );
        assert_eq!(model_file::read(&saved), Ok(model));
    }
    let library = model_file::read(STARTER_LIBRARY).unwrap().components;
    assert!(
        Kind::ALL
            .iter()
            .all(|&kind| library.iter().any(|component| component.kind == kind))
    );
    assert!(
        library
            .iter()
            .all(|component| component.note == "illustrative")
    );
}

#[test]
fn awkward_names_and_figures_survive_a_save() {
    let mut model = Model {
        name: "a \"b\" \\ // c, (d): r#\"1.50\" é\n".to_owned(),
        mission_hours: 1e-20,
        ..Model::default()
    };
    model.components.push(Component {
        cost: 0.1 + 0.2,
        ..Component::new("Tmr", Kind::Memory, FailureLaw::Fit(1e25))
    });
    let saved = model_file::write(&model);
    assert!(saved.contains("mission_hours: 1e-20,") && !model_file::has_comments(&saved));
    assert_eq!(model_file::read(&saved), Ok(model));
}

#[test]
fn a_broken_file_gets_its_line_column_and_cause() {
    let cases = [
        (
            "cost: 40",
            "cots: 40",
            "line 7, column 71: unknown field `cots`; did you mean \"cost\"?",
        ),
        (
            "kind: Processor",
            "kind: Procesor",
            "line 7, column 31: unknown kind `Procesor`; did you mean \"Processor\"?",
        ),
        (
            "version: 1",
            "version: 3, novelty: 3",
            "line 2, column 14: the file has format version 3, newer than",
        ),
        (
            "8760,",
            "8760",
            "line 6, column 5: expected `,` or a closing bracket before `components`",
        ),
        ("0.985", "0,985", "write decimals with a point"),
        (
            "k: 3",
            "k: -3",
            "expected a whole number from 0 up, found `-3`",
        ),
        (
            "k: 3",
            "k: 2.5",
            "expected a whole number from 0 up, found `2.5`",
        ),
        (
            "Tmr(voter: \"Voter\"), KOutOfN(k:",
            "Tmr, KOutOfN(q:",
            "line 23, column 47: unknown field `q`",
        ),
        (
            "\"cost\": 1100",
            "\"cost\": 1100, \"cost\": 5",
            "\"cost\" is given twice",
        ),
        ("name: \"GPP 1\", ", "", "the field `name` is missing"),
        ("},\n)", "},", "the file ends too early"),
    ];
    for (from, to, expected) in cases {
        let error = model_file::read(&edited(from, to)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(
        model_file::read(" // nothing")
            .unwrap_err()
            .cause
            .starts_with("the file is empty")
    );
}

#[test]
fn validation_names_the_element_its_line_and_the_remedy() {
    let cases = [
        (
            "[\"GPP 1\"]",
            "[\"GPP1\"]",
            18,
            "subsystem \"Processor 1\": unknown component \"GPP1\"; did you mean \"GPP 1\"?",
        ),
        (
            "\"SRAM 2\", kind",
            "\"SRAM 1\", kind",
            12,
            "component \"SRAM 1\": the name is used twice",
        ),
        (
            "[\"GPP 1\"]",
            "[\"SRAM 1\"]",
            18,
            "component \"SRAM 1\" is a memory; choose a processor",
        ),
        (
            "voter: \"Voter\"",
            "voter: \"FPGA\"",
            18,
            "checker \"FPGA\" is an accelerator; choose a checker",
        ),
        ("k: 3", "k: 6", 18, "k = 6 is greater than n = 5"),
        (
            "0.985",
            "1.2",
            7,
            "the reliability is 1.2, but must be between 0 and 1",
        ),
        (
            "0.985",
            "NaN",
            7,
            "the reliability is NaN, but must be a finite number",
        ),
        (
            "cost: 40",
            "cost: -40",
            7,
            "cost is -40, but must not be negative",
        ),
        (
            "(\"Bus\", \"p1\")",
            "(\"Bus\", \"p9\")",
            64,
            "\"Bus\" has no port \"p9\"",
        ),
        (
            "\"cost\": 1100",
            "\"cots\": 1100",
            70,
            "no component uses; did you mean \"cost\"?",
        ),
        ("8760", "0", 5, "mission_hours is 0, but must be above 0"),
        (
            "[Single,",
            "[Ecc(data_bits: 8, check_bits: 4, corrects: 1, words: 1),",
            18,
            "suits only a memory",
        ),
        (
            "[Single,",
            "[Ecc(data_bits: 32, check_bits: 7, corrects: 2, words: 1),",
            18,
            "no code corrects 2 errors",
        ),
        (
            "[Single,",
            "[NVersion(k: 2, n: 3),",
            18,
            "needs 3 different software versions, but has 1",
        ),
        (
            "[Single,",
            "[Parallel(max: 4000000000),",
            18,
            "max is 4000000000, but must be between 1 and 1000",
        ),
        (
            "ports:",
            "chosen: (strategy: Single, components: [\"GPP 2\"]), ports:",
            18,
            "\"GPP 2\" is not one of its candidates",
        ),
        (
            "cost: 40",
            "size_bytes: 4",
            7,
            "a processor has no size_bytes; use instructions",
        ),
    ];
    for (from, to, line, expected) in cases {
        let text = edited(from, to);
        let problems = validate(&model_file::read(&text).unwrap());
        let problem = problems
            .iter()
            .find(|p| p.message.contains(expected))
            .unwrap_or_else(|| panic!("{expected}: {problems:?}"));
        assert_eq!(
            (problem.severity, Lines::of(&text).line_of(problem.element)),
            (Severity::Error, Some(line)),
            "{expected}"
        );
    }
}

#[test]
fn every_problem_is_listed_and_an_unconnected_port_only_warns() {
    let text = edited("0.985", "2")
        .replace("k: 3", "k: 9")
        .replace("\"p5\"]", "\"p5\", \"spare\"]");
    let severities: Vec<Severity> = validate(&model_file::read(&text).unwrap())
        .iter()
        .map(|p| p.severity)
        .collect();
    assert_eq!(
        severities,
        [[Severity::Error; 7].as_slice(), &[Severity::Warning]].concat()
    );
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn text_reads_the_same_in_every_encoding() {
    let plain = "name,é €\nx\n";
    let marked = format!("\u{feff}{}", plain.replace('\n', "\r\n"));
    let legacy = encoding_rs::WINDOWS_1252.encode(plain).0.into_owned();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(plain, u16::to_le_bytes),
        legacy.clone(),
    ] {
        let decoded = text::decode(&bytes).unwrap();
        assert_eq!(
            (decoded.text.as_str(), decoded.warning.is_some()),
            (plain, bytes == legacy)
        );
    }
    assert!(text::decode(b"PK\x03\x04\0\0").is_err());
    let declared = text::decode(b"<?xml encoding='GBK'?><a>\xd6\xd0</a>").unwrap();
    assert!(declared.text.contains('中') && declared.warning.is_none());
    let stray_byte = text::decode(&["é\nab".as_bytes(), b"\xff"].concat())
        .err()
        .unwrap();
    assert_eq!((stray_byte.line, stray_byte.column), (2, 3));
}

#[test]
fn a_spreadsheet_csv_gives_the_same_components_as_a_clean_one() {
    let read = |text: &str| components_csv::read(text).unwrap().components;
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
            "name,kind,MTTF (days)\nA,Memory,1\n",
            "cell C1: unknown column \"MTTF (days)\"; write \"mttf_hours\"",
        ),
        (
            "name,kind,MTTF (years)\nA,Memory,1\n",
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
    ] {
        let errors = components_csv::read(text).unwrap_err();
        assert!(errors[0].to_string().starts_with(expected), "{errors:?}");
    }
}
