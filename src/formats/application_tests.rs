use super::imported::{ImportDefaults, ImportedApplication};
use super::{ReadError, opendse, tgff};
use crate::model::Kind;

const TGFF: &str = include_str!("../../tests/cases/quirks.tgff");
const XML: &str = include_str!("../../tests/cases/quirks.xml");

#[test]
fn tgff_is_read_with_all_its_quirks() {
    let ImportedApplication { model, notes, .. } = tgff::read(
        TGFF,
        &ImportDefaults {
            transient_faults_per_s: Some(0.5),
            ..ImportDefaults::default()
        },
    )
    .unwrap();
    let parts: Vec<_> = model
        .components
        .iter()
        .map(|c| {
            (
                c.name.as_str(),
                c.cost,
                c.area_mm2,
                c.power_w,
                c.idle_power_w,
            )
        })
        .collect();
    assert_eq!(
        parts,
        [
            ("Small core", 12.0, 3.0, 1.5, 0.1),
            ("Large core", 30.0, 9.0, 3.0, 0.0),
            ("Serial link", 3.0, 0.0, 0.0, 0.0)
        ]
    );
    assert_eq!(
        (
            model.components[0].transient_faults_per_s,
            model.components[2].bandwidth_bits_per_s
        ),
        (Some(0.5), Some(1e8))
    );
    let job = &model.application.jobs[0];
    assert_eq!(
        (job.deadline_s, job.tasks[1].deadline_s, job.edges[1].bits),
        (Some(0.002), Some(0.0008), 186.667)
    );
    assert_eq!(
        Vec::from_iter(job.tasks[1].wcet_s.clone()),
        [("Large core".to_owned(), 4e-5)]
    );
    assert_eq!(
        Vec::from_iter(job.tasks[0].power_w.clone()),
        [("Large core".to_owned(), 2.0)]
    );
    assert_eq!(
        model.application.hyperperiod(100),
        Some((0.001, vec![1, 3]))
    );
    let notes = notes.join("\n");
    assert!(
        ["soft deadlines", "HOST", "@MEMORY", "100 FIT"]
            .iter()
            .all(|word| notes.contains(word))
            && !notes.contains("--transient-rate"),
        "{notes}"
    );
}

#[test]
fn opendse_is_read_with_all_its_quirks() {
    let ImportedApplication { model, notes, .. } =
        opendse::read(XML, &ImportDefaults::default()).unwrap();
    let kinds: Vec<Kind> = model
        .subsystems
        .iter()
        .map(|subsystem| subsystem.kind)
        .collect();
    assert_eq!(
        (kinds, model.connections.len(), model.components[0].cost),
        (
            vec![Kind::Processor, Kind::Processor, Kind::Interconnect],
            2,
            70.0
        )
    );
    let [first, second] = &model.application.jobs[..] else {
        panic!("two jobs")
    };
    assert_eq!(
        (
            first.period_s,
            first.deadline_s,
            first.tasks[1].deadline_s,
            second.period_s
        ),
        (0.005, None, Some(0.004), 0.1)
    );
    assert_eq!(
        (
            first.tasks[0].wcet_s["left"],
            first.edges.len(),
            first.edges[1].bits
        ),
        (0.00026, 2, 1e5)
    );
    assert!(
        notes
            .join("\n")
            .contains("scheduler, the alternatives of parameters")
    );
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    type Reader = fn(&str, &ImportDefaults) -> Result<ImportedApplication, ReadError>;
    let cases: [(Reader, &str, &str, &str, &str); 11] = [
        (
            tgff::read,
            TGFF,
            "TO can-1",
            "TO can-2",
            "line 12, column 1: the task \"can-2\" is not declared",
        ),
        (
            tgff::read,
            TGFF,
            "to sink",
            "to src",
            "line 7, column 1: the tasks form the cycle src → can-1 → src",
        ),
        (
            tgff::read,
            TGFF,
            "can-1 TYPE 1",
            "can-1 TYPE 5",
            "line 10, column 1: no processor can run the task \"can-1\"",
        ),
        (
            tgff::read,
            TGFF,
            "period 0.001",
            "period 0,001",
            "line 8, column 1: the period `0,001` is not a number",
        ),
        (
            tgff::read,
            TGFF,
            "HARD_DEADLINE d0",
            "HARD_DEADLIN d0",
            "line 14, column 1: unknown keyword",
        ),
        (
            tgff::read,
            TGFF,
            "1 0 4e-5 3",
            "1 0 4e-5",
            "the row has 3 values",
        ),
        (
            tgff::read,
            TGFF,
            "1E-8\n}\n@MEMORY 8192 1",
            "1E-8",
            "@LINK 0 is not closed",
        ),
        (
            opendse::read,
            XML,
            "destination=\"log\"",
            "destination=\"lag\"",
            "line 19, column 5: the task \"lag\" is not declared",
        ),
        (
            opendse::read,
            XML,
            "destination=\"log\"",
            "destination=\"sense\"",
            "the cycle sense → sense",
        ),
        (
            opendse::read,
            XML,
            "source=\"idle\"",
            "source=\"log\"",
            "line 15, column 5: no processor can run the task \"idle\"",
        ),
        (opendse::read, XML, "</mappings>", "", "not well-formed XML"),
    ];
    for (read, text, from, to, expected) in cases {
        let error = read(&text.replacen(from, to, 1), &ImportDefaults::default())
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{error:?} lacks {expected:?}");
    }
}

#[test]
fn opendse_links_and_mappings_have_their_costs_and_a_route_may_pass_a_processor() {
    let with = |name: &str, value: u32| {
        format!("<attributes><attribute name='{name}'>{value}</attribute></attributes>")
    };
    let text = format!(
        "<specification><architecture><resource id='a'/><resource id='b'/><resource id='c'/>
         <link id='ab' source='a' destination='b'>{}</link><link id='bc' source='b' destination='c'/>
         </architecture><application><task id='t'/><task id='u'/>
         <communication id='m'>{}</communication><dependency source='t' destination='m'/>
         <dependency source='m' destination='u'/></application><mappings>
         <mapping source='t' target='a'>{}</mapping><mapping source='u' target='b'/>
         <mapping source='u' target='c'/></mappings></specification>",
        with("costs", 77),
        with("deadline", 3),
        with("costs", 55)
    );
    let ImportedApplication { model, notes, .. } =
        opendse::read(&text, &ImportDefaults::default()).unwrap();
    assert_eq!(crate::model::validate(&model), []);
    assert_eq!(
        model.components.iter().map(|part| part.cost).sum::<f64>(),
        132.0
    );
    assert!(
        notes.contains(&"Skipped the deadline of each communication".to_owned()),
        "{notes:?}"
    );
}
