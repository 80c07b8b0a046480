use super::read;
use crate::formats::imported::{ImportDefaults, ImportedApplication};
use crate::model::{Kind, Model, validate};

const GRAPH: &str =
    "@TASK_GRAPH 0 {\nPERIOD 100\nTASK a TYPE 0\nTASK b TYPE 1\nARC x FROM a TO b TYPE 0\n}\n";
const CORE: &str = "@PE 0 {\n# cost\n40\n# type exec_time\n0 10\n1 20\n}\n";

fn imported(text: &str) -> (Model, String) {
    let ImportedApplication { model, notes, .. } =
        read(text, &ImportDefaults::default()).expect(text);
    (model, notes.join("\n"))
}

#[test]
fn a_message_takes_the_time_that_the_file_gives_it() {
    for (tables, seconds) in [
        ("@COMMUN 0 {\n# type exec_time\n0 80\n}", 80.0),
        (
            "@LINK 0 {\n# type exec_time\n0 9\n}\n@LINK 1 {\n# price\n5\n# type exec_time\n0 1\n}",
            1.0,
        ),
        (
            "@COM 0 {\n# cost datarate\n9 25\n# type exec_time\n}\n@ARCDATASIZETABLE 0 {\n# type data_size\n0 2000\n}",
            80.0,
        ),
        (
            "@COMMUN_QUANT 0 {\n# type volume latency\n0 4096 3\n}",
            4096.0 / 1e9,
        ),
        (
            "@COMMUN_QUANT 0 {\n# type size (bytes)\n0 512\n}",
            4096.0 / 1e9,
        ),
        (
            "@COMMUN_QUANT 0 {\n0 4\n}\n@COMMUN 0 {\n# price unit_time\n9 0.5\n}",
            2.0,
        ),
        (
            "@TRANS 0 {\n# type magnitude\n0 13\n}\n@COMMUN 0 {\n# price packet_size packet_time\n30 12 6\n}",
            12.0,
        ),
        (
            "@COMMUN 0 {\n# price packet_size packet_time\n30 12 7\n}",
            0.0,
        ),
    ] {
        let (model, _) = imported(&format!("{GRAPH}{CORE}{tables}"));
        let bus = model.component(&model.subsystems[0].components[0]).unwrap();
        let bits = model.application.jobs[0].edges[0].bits;
        assert_eq!(
            bits / bus.bandwidth_bits_per_s.unwrap(),
            seconds,
            "{tables}"
        );
        assert_eq!(
            model
                .components
                .iter()
                .filter(|part| part.kind == Kind::Processor)
                .count(),
            1
        );
    }
}

#[test]
fn tasks_have_the_times_of_the_file() {
    for (table, period_s, times_s) in [
        (
            "@CORE 0 {\n# type version cycles\n0 0 700\n1 0 900\n}",
            100.0,
            [700.0, 900.0],
        ),
        (
            "@CORE 0 {\n# price frequency(MHz)\n1 100\n# type cycles\n0 700\n1 900\n}",
            100.0,
            [7e-6, 9e-6],
        ),
        (
            "@PE 0 {\n# type exec_time(ms)\n0 60\n1 5\n}",
            0.1,
            [0.06, 0.005],
        ),
        ("@PE 0 {\n# type wcet_us\n0 60\n1 5\n}", 1e-4, [6e-5, 5e-6]),
        (
            "# type exec_time\n0 10\n1 20\n@HYPERPERIOD 100",
            100.0,
            [10.0, 20.0],
        ),
        (
            "@PE 0 {\n# type exec_time\n0 0\n1 20\n}",
            100.0,
            [0.0, 20.0],
        ),
    ] {
        let (model, _) = imported(&format!("{GRAPH}{table}"));
        let job = &model.application.jobs[0];
        let read = [0, 1].map(|task| job.tasks[task].wcet_s[&model.components[0].name]);
        assert_eq!((job.period_s, read), (period_s, times_s), "{table}");
        assert!(
            validate(&model)
                .iter()
                .all(|problem| !problem.message.contains("wcet_s is"))
        );
    }
}

#[test]
fn sizes_are_those_of_a_chip_and_the_unit_is_noted() {
    for (attributes, note) in [
        ("# width height\n2 3", "are in mm"),
        ("# width height\n2e-3 3e-3", "are in metres"),
        ("# price area\n1 6", "are in mm²"),
        ("# width(um) height(mm)\n2000 3", "FIT"),
    ] {
        let (model, notes) = imported(&format!(
            "{GRAPH}{}",
            CORE.replace("# cost\n40", attributes)
        ));
        assert!(
            model.components[0].area_mm2 == 6.0 && notes.contains(note),
            "{attributes}: {notes}"
        );
    }
}

#[test]
fn an_aperiodic_graph_repeats_at_its_least_distance() {
    let graph = GRAPH.replace("PERIOD 100", "APERIODIC 500\nHARD_DEADLINE d ON b AT 50");
    let job = &imported(&format!("{graph}{CORE}")).0.application.jobs[0];
    assert_eq!((job.period_s, job.deadline_s), (500.0, Some(50.0)));
}

#[test]
fn the_arcs_of_a_packed_schedule_count_within_their_graph() {
    let graph = "@TASK_GRAPH 1 {\nPERIOD 9\nTASK t1_1 TYPE 1\nTASK t1_7 TYPE 7\nARC a FROM t1_0 TO t1_1 TYPE 0\n}";
    let edge = &imported(graph).0.application.jobs[0].edges[0];
    assert_eq!([&edge.from, &edge.to], ["t1_1", "t1_7"]);
    assert!(
        read(
            &graph.replace("TYPE 7", "TYPE 2"),
            &ImportDefaults::default()
        )
        .is_err()
    );
}

#[test]
fn an_unclear_size_or_unit_is_refused() {
    for (table, expected) in [
        (
            "@COMMUN_QUANT 0 {\n# type load hops\n0 1 2\n}",
            "name it `quantity`",
        ),
        (
            "@PE 1 {\n# type exec_time(ticks)\n0 1\n}",
            "the unit `ticks`",
        ),
    ] {
        let error = read(&format!("{GRAPH}{CORE}{table}"), &ImportDefaults::default()).unwrap_err();
        assert!(error.cause.contains(expected), "{error}");
    }
}
