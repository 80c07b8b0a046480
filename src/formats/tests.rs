use super::examples::{EXAMPLES, SIX_SUBSYSTEMS, STARTER_LIBRARY};
use super::model_file::{self, Lines};
use super::text;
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
    assert!(saved.contains("mission_hours: 1e-20,"));
    assert_eq!(model_file::with_comments_of(&saved, saved.clone()), saved);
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

const COMMENTED: &str = r#"// Header
(
    version: 1,
    mission_hours: 10, // Beside a field
    components: [ // After a bracket
        // Above A
        (name: "A", kind: Memory, failure: Fit(1)), // Beside A
        /* Above B */
        (name: "B", kind: Memory, failure: Fit(2)),
        // At the end of a list
    ],
)
// Footer
"#;

#[test]
fn comments_stay_with_what_they_are_about() {
    let saved = |model: &Model| model_file::with_comments_of(COMMENTED, model_file::write(model));
    let mut model = model_file::read(COMMENTED).unwrap();
    assert_eq!(saved(&model), COMMENTED);
    model.components.reverse();
    assert!(saved(&model).contains("Fit(2)),\n        // Above A\n        (name: \"A\""));
    model.components[0].name = "C".to_owned();
    model.components.reverse();
    assert!(saved(&model).contains("/* Above B */\n        (name: \"C\""));
    model.components.clear();
    assert_eq!(
        saved(&model).matches("//").count(),
        COMMENTED.matches("//").count()
    );
}

#[test]
fn a_comment_after_any_word_of_a_model_survives_a_save() {
    use super::ron_syntax::tokens;
    for example in EXAMPLES {
        let comment = |(index, token): (usize, super::ron_syntax::Token)| match index % 3 {
            0 => format!("{}\n// {index}\n", token.text),
            1 => format!("{} // {index}\n", token.text),
            _ => format!("{} /* {index}\n */ ", token.text),
        };
        let written = model_file::write(&example.model());
        let commented: String = tokens(&written).enumerate().map(comment).collect();
        let saved = model_file::with_comments_of(&commented, written.clone());
        let count = |text: &str| tokens(text).filter(|token| token.is_comment()).count();
        assert_eq!(
            (count(&saved), model_file::read(&saved)),
            (count(&commented), Ok(example.model()))
        );
    }
}
