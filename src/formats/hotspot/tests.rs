use super::{read_floorplan, read_package, read_power, words};
use crate::model::Package;

#[test]
fn a_floorplan_may_have_wires_fillers_and_rounded_edges() {
    let text = "a 0.004 0.004 0 0\nb 0.004 0.00002 0 0.00399\nx 0.004 0 0 0\na b 1.0\n";
    let mut notes = Vec::new();
    let blocks = read_floorplan(text, &mut notes).unwrap();
    let heights = Vec::from_iter(blocks.iter().map(|(_, block)| block.height_mm));
    assert_eq!((heights, notes.len()), (vec![3.99, 0.02], 3));
    let names = ["a".to_owned(), "b".to_owned()];
    assert_eq!(
        read_power("x b\n0 1\n0 3\n", &names, &mut notes).unwrap(),
        [None, Some(2.0)]
    );
    assert!(read_power("x b\n1 1\n", &names, &mut notes).is_err());
    assert!(read_floorplan("a 0.004 0.004 0 0\nb 0.004 0.004 0.002 0\n", &mut notes).is_err());
}

#[test]
fn a_configuration_is_read_as_hotspot_reads_it() {
    let read = |text: &str| read_package(text, Package::default(), &mut Vec::new());
    for text in [
        "-R_CONVEC 0.5",
        "-r_convec 0.5 K/W",
        "-r_convec 0.5\n-r_convec 0.9",
    ] {
        assert_eq!(read(text).unwrap().convection_k_per_w, 0.5, "{text}");
    }
    assert_eq!(
        read("-material_sink aluminum\n-k_sink 400")
            .unwrap()
            .sink_w_per_m_k,
        237.0
    );
    assert!(
        read("-material_sink wood")
            .unwrap_err()
            .cause
            .contains("-k_sink")
    );
}

#[test]
fn a_layer_that_is_taken_away_stays_with_a_note() {
    let mut notes = Vec::new();
    let package = read_package("-material_sink none", Package::default(), &mut notes).unwrap();
    assert_eq!(package.sink_w_per_m_k, Package::default().sink_w_per_m_k);
    assert!(
        notes[0].starts_with("Line 1 takes a layer away"),
        "{notes:?}"
    );
}

#[test]
fn names_that_differ_by_a_space_get_different_words() {
    assert_eq!(
        words(["a b", "a_b", "a\tb", "c d"].into_iter()),
        ["a_b_2", "a_b", "a_b_3", "c_d"]
    );
}
