//! What the importer makes of each construct, and what it refuses.

use super::merge_into;
use crate::model::{FailureLaw, Model, validate};

const PUMPS: &str = include_str!("../../../tests/cases/groups/pumps.xml");

#[test]
fn gates_become_groups_and_laws_stay_laws() {
    let mut model = Model::default();
    let notes = merge_into(PUMPS, &mut model).unwrap();
    assert!(validate(&model).is_empty() && model.mission_hours == 1000.0);
    let rules = Vec::from_iter(
        model
            .groups
            .iter()
            .map(|group| format!("{}: {}", group.name, group.rule())),
    );
    assert_eq!(
        rules,
        [
            "no-cooling part 1: 1 of 2",
            "no-cooling: 4 of 4",
            "two-pumps: 2 of 3",
            "no-power: 1 of 1"
        ]
    );
    let law = |name| model.component(name).unwrap().failure;
    assert_eq!(law("pump-a"), FailureLaw::Fit(1e5));
    assert_eq!(
        law("pump-c"),
        FailureLaw::Weibull {
            shape: 2.0,
            scale_hours: 4000.0
        }
    );
    assert_eq!(law("valve"), FailureLaw::Reliability(0.98));
    assert_eq!(law("maintenance"), FailureLaw::Fit(0.0));
    assert_eq!(model.component("valve").unwrap().note, "The valve sticks");
    assert!(
        notes.iter().any(|note| note.ends_with("left out: spare")),
        "{notes:?}"
    );
    // A second import changes nothing that is there.
    let first = model.clone();
    merge_into(PUMPS, &mut model).unwrap();
    assert!(
        validate(&model).is_empty() && model.groups[..4] == first.groups && model.groups.len() == 8
    );
}

#[test]
fn what_cannot_be_imported_is_refused_by_name_and_line() {
    let top = r#"<gate name="no-power"/>"#;
    let data = "<model-data>";
    for (old, new, expected) in [
        (
            top,
            r#"<not><gate name="no-power"/></not>"#,
            "uses negation, in <not>",
        ),
        (
            top,
            r#"<xor><gate name="no-power"/><event name="valve"/></xor>"#,
            "uses negation, in <xor>",
        ),
        (
            top,
            r#"<gate name="no-powr"/>"#,
            r#""no-powr" is not defined; did you mean "no-power"?"#,
        ),
        (
            data,
            r#"<define-event-tree name="T"/><model-data>"#,
            "<define-event-tree> is part of an event tree",
        ),
        (
            data,
            r#"<model-data><define-CCF-group name="T"/>"#,
            "is a common-cause group",
        ),
        (
            data,
            r#"<model-data><define-house-event name="grid"/>"#,
            r#""grid" is defined twice"#,
        ),
        (r#"min="2""#, r#"min="4""#, "has 3 arguments"),
        (
            r#"<float value="0.02"/>"#,
            r#"<float value="1.02"/>"#,
            r#"the probability of "valve" is 1.02"#,
        ),
        (
            r#"<float value="0.02"/>"#,
            r#"<float value="0,02"/>"#,
            "gives no finite number",
        ),
        (
            r#"<float value="0.02"/>"#,
            "<lognormal-deviate/>",
            "<lognormal-deviate> cannot be imported",
        ),
        (
            r#"<float value="0.02"/>"#,
            "",
            r#""valve" must have exactly one probability"#,
        ),
        (
            r#"<float value="1e-4"/>"#,
            r#"<parameter name="rate"/>"#,
            "contains itself",
        ),
        (
            r#"<float value="1e-4"/>"#,
            r#"<float value="-1e-4"/>"#,
            "negative argument",
        ),
        ("hours-1", "fit", r#"the unit "fit" is not converted"#),
    ] {
        assert!(PUMPS.contains(old));
        let error = merge_into(&PUMPS.replacen(old, new, 1), &mut Model::default()).unwrap_err();
        assert!(error.cause.contains(expected) && error.line > 2, "{error}");
    }
}
