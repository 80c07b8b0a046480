//! Tests of undo, redo and the clipboard, mostly with random edits.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::formats::examples::{
    ALL_STUDIES, DETECTORS, SAFETY_CONTROLLER, SIX_SUBSYSTEMS, VIDEO_DECODER,
};
use crate::formats::model_file::{self, ModelFile};
use crate::formats::records::Records;
use crate::model::{Kind, Model, Side};
use crate::random::{Random, random};
use crate::report::diagram::Sheet;
use crate::testing::{mutated, mutation_count};
use crate::workbench::document::Document;
use crate::workbench::edits::{self, Anchor, Attachment, Edit};
use crate::workbench::selection::Selection;
use crate::workbench::session::Session;

fn random_edit(model: &Model, random: &mut Random) -> Option<Edit> {
    let mut below = |count: usize| (count > 0).then(|| random.random_range(0..count));
    let (card, other) = (below(model.subsystems.len()), below(model.subsystems.len()));
    let (component, wire, function) = (
        below(model.components.len()),
        below(model.connections.len()),
        below(model.functions.len()),
    );
    let application = &model.application;
    let [task, other_task, edge, job] = [
        application.task_count(),
        application.task_count(),
        application.edge_count(),
        application.jobs.len(),
    ]
    .map(&mut below);
    let port = card.and_then(|card| below(model.subsystems[card].ports.len()));
    let cards = Selection::of_cards(card.into_iter().chain(other));
    let sizes = Sheet::Platform
        .diagram(model)
        .cards
        .iter()
        .map(|card| card.size)
        .collect();
    let name = ["A", "B \"2\"", "é // c", "Tmr", "p1"]
        .choose(random)?
        .to_string();
    let corner = [
        random.random_range(-500.0..500.0),
        random.random_range(-500.0..500.0),
    ];
    Some(match random.random_range(0..34) {
        0 | 1 => edits::add_subsystem(*Kind::OF_SUBSYSTEMS.choose(random)?, corner),
        2 => edits::add_ports(cards.cards()),
        3 | 4 => edits::connect((card?, port), (other?, None)),
        5 => edits::delete(
            [
                cards,
                Selection::Port(card?, port?),
                Selection::Wire(wire?),
                Selection::Component(component?),
            ]
            .choose(random)?
            .clone(),
        ),
        6 => edits::delete(Selection::Function(function?)),
        7 => edits::rename(model, card?, port.filter(|_| random.random()), &name).ok()?,
        8 => edits::replace_component(
            component?,
            crate::model::Component {
                name,
                cost: random.random(),
                ..model.components[component?].clone()
            },
        ),
        9 | 10 => edits::attach(
            cards.cards(),
            Attachment::Strategy(edits::strategy_templates().choose(random)?.2.clone()),
        ),
        11 | 12 => {
            let offered: Vec<_> = edits::offered_components(model).collect();
            edits::attach(
                cards.cards(),
                Attachment::Component(Box::new((*offered.choose(random)?).clone())),
            )
        }
        13 => edits::duplicate(cards),
        14 => edits::paste(
            edits::copied(&SAFETY_CONTROLLER.model(), &Selection::of_cards([0, 4, 5])),
            Some(corner),
            None,
        ),
        15 => edits::move_cards(Sheet::Platform, vec![(card?, corner)]),
        16 => edits::align(Sheet::Platform, cards.cards(), sizes, 1, Anchor::Middle),
        17 => edits::set_port_side(card?, port?, Side::ALL.choose(random).copied()),
        18 => edits::add_function(card),
        19 => edits::set_limit("cost".to_owned(), Some(random.random_range(0.0..1e4))),
        20 => edits::lay_out(*Sheet::ALL.choose(random)?),
        21 | 22 => edits::add_task(job, corner),
        23 => edits::add_job(),
        24 | 25 => edits::connect_tasks(task?, other_task?),
        26 => edits::rename_task(model, task?, &name).ok()?,
        27 => edits::move_task(task?, job?),
        28 => edits::duplicate(Selection::on(Sheet::Application, [task?, other_task?])),
        29 => edits::paste(
            edits::copied(
                &VIDEO_DECODER.model(),
                &Selection::on(Sheet::Application, 0..4),
            ),
            None,
            job,
        ),
        30 => edits::repeat(cards.cards(), 2),
        31 => edits::add_waypoint(Sheet::Platform, wire?, 0, corner),
        32 => edits::add_waypoint(Sheet::Application, edge?, 0, corner),
        _ => edits::delete(
            [
                Selection::on(Sheet::Application, task),
                Selection::Edge(edge?),
                Selection::Job(job?),
            ]
            .choose(random)?
            .clone(),
        ),
    })
}

#[test]
fn random_edits_undo_redo_and_survive_a_save() {
    for seed in 0..30 {
        let mut random = random(seed, 0);
        let start = [
            SIX_SUBSYSTEMS.model(),
            SAFETY_CONTROLLER.model(),
            VIDEO_DECODER.model(),
            Model::default(),
        ][seed as usize % 4]
            .clone();
        let mut session = Session::of(Document::new(start, None));
        let mut states = vec![session.model().clone()];
        for _ in 0..70 {
            let Some(edit) = random_edit(session.model(), &mut random) else {
                continue;
            };
            let is_refused = session.document.apply(edit).is_err();
            session.refresh_from_document();
            if states.last() != Some(session.model()) {
                assert!(!is_refused, "seed {seed}");
                states.push(session.model().clone());
            }
        }
        assert!(states.len() > 20);
        assert_eq!(
            model_file::read(&model_file::write(session.model())).as_ref(),
            Ok(session.model()),
            "seed {seed}"
        );
        for state in states.iter().rev().skip(1) {
            session.document.undo();
            assert_eq!(session.model(), state, "seed {seed}");
        }
        assert!(session.document.next_undo().is_none() && !session.document.is_unsaved());
        for state in &states[1..] {
            session.document.redo();
            assert_eq!(session.model(), state, "seed {seed}");
        }
    }
}

#[test]
fn no_mutation_of_the_clipboard_causes_a_panic() {
    let mut pasted = 0;
    for (stream, (example, sheet)) in (0..).zip([
        (SAFETY_CONTROLLER, Sheet::Platform),
        (ALL_STUDIES, Sheet::Platform),
        (DETECTORS, Sheet::Application),
    ]) {
        let text = edits::copied(&example.model(), &Selection::on(sheet, 0..3));
        for seed in 0..mutation_count() {
            let mut session = Session::of(Document::new(example.model(), None));
            let paste = edits::paste(
                mutated(&text, &mut random(seed, stream)),
                None,
                session.active_job(),
            );
            pasted += u64::from(session.document.apply(paste).is_ok());
            session.refresh_from_document();
            model_file::read(&model_file::write(session.model())).unwrap();
        }
    }
    assert!(pasted > mutation_count() / 2, "{pasted}");
}

#[test]
fn cards_from_far_off_the_canvas_are_pasted() {
    let mut model = SIX_SUBSYSTEMS.model();
    model.subsystems[0].position = Some((1e30, 1e30));
    let (text, mut document) = (
        edits::copied(&model, &Selection::of_cards([0])),
        Document::new(model, None),
    );
    for pointer in [None, None, Some([0.0, 0.0]), Some([0.0, 0.0])] {
        document
            .apply(edits::paste(text.clone(), pointer, None))
            .unwrap();
    }
    assert_eq!(document.model().subsystems.len(), 10);
}

#[test]
fn records_outlive_a_cosmetic_edit_and_come_back_when_any_other_is_undone() {
    let file = ModelFile::read(include_str!("../../../tests/formats/1/results.ron")).unwrap();
    let records = file.records.clone();
    assert!(!records.fronts.is_empty());
    let saved_records = |document: &Document| ModelFile::read(&document.text()).unwrap().records;
    let mut document = Document::new(file, None);

    let moved = edits::move_cards(Sheet::Platform, vec![(0, [-900.0, -900.0])]);
    document.apply(moved).unwrap();
    assert!(document.is_unsaved());
    document.mark_saved("moved.ron".into());
    assert_eq!(saved_records(&document), records);

    document
        .apply(edits::set_limit("cost".to_owned(), Some(12_345.0)))
        .unwrap();
    assert_eq!(saved_records(&document), Records::default());
    document.undo();
    assert_eq!(saved_records(&document), records);
    assert!(!document.is_unsaved());
    document.redo();
    assert_eq!(saved_records(&document), Records::default());
}
