use super::campaign_table::{self, CampaignError};
use super::waveform::{Input, SelectionError, SignalSelection, WaveformSource};
use crate::model::{Model, Profile};

const VCD: &str = include_str!("../../tests/cases/counter.vcd");

fn profiles(text: &str, clock: Option<&str>) -> Result<Vec<(String, Profile)>, SelectionError> {
    let bytes = text.as_bytes().to_vec();
    let open = move || Ok(Box::new(std::io::Cursor::new(bytes.clone())) as Box<dyn Input>);
    let source = WaveformSource {
        open: &open,
        should_continue: &|_| true,
    };
    Ok(SignalSelection::of(&source, clock)?.profiles(&source)?)
}

#[test]
fn a_small_waveform_gives_the_cycles_that_its_lines_show() {
    let summary = |(name, profile): &(String, Profile)| {
        let registers: Vec<String> = profile
            .registers
            .iter()
            .map(|register| {
                format!(
                    "{} {} {}",
                    register.name, register.bits, register.active_cycles
                )
            })
            .collect();
        format!(
            "{name}: {} of {:?}: {}",
            profile.busy_cycles,
            profile.cycles,
            registers.join(", ")
        )
    };
    for text in [VCD, VCD.trim_end(), &VCD.replace('\n', " \r\n")] {
        let found: Vec<String> = profiles(text, None).unwrap().iter().map(summary).collect();
        assert_eq!(
            found,
            [
                "core0: 4 of Some(5.0): count 4 3, flag 2 2",
                "core1: 1 of Some(5.0): wide 1024 1"
            ]
        );
    }
}

#[test]
fn a_waveform_that_cannot_be_used_says_why() {
    let without_clock = VCD.replace("1!", "0!");
    let cases = [
        (without_clock.as_str(), None, "no clock was found"),
        (
            &without_clock,
            Some("clk"),
            "the clock bench.clk never rises",
        ),
        (VCD, Some("bench.clock"), "did you mean \"bench.clk\"?"),
        (
            &VCD[..VCD.find("b1010").unwrap() + 3],
            None,
            "line 49: the file is cut off",
        ),
        (
            &VCD[..VCD.find("$upscope").unwrap()],
            None,
            "cut off before its $enddefinitions",
        ),
        (
            &VCD.replace("#70000000000", "#7"),
            None,
            "the time runs backwards",
        ),
        (
            &VCD.replace("b10 c", "b1?0 c"),
            None,
            "not a whole VCD or FST file",
        ),
        (
            &VCD.replacen(
                "$scope",
                &("$scope module a $end\n".repeat(300) + "$scope"),
                1,
            ),
            None,
            "nested more than 256 deep",
        ),
        ("name,kind\n", None, "not a whole VCD or FST file"),
    ];
    for (text, clock, expected) in cases {
        let error = profiles(text, clock).unwrap_err().to_string();
        assert!(error.contains(expected), "{error:?} lacks {expected:?}");
    }
}

fn merged(text: &str) -> Result<Model, Vec<CampaignError>> {
    let mut model = Model::default();
    for (name, profile) in profiles(VCD, None).unwrap() {
        model.attach_profile(&name, profile, &mut Vec::new());
    }
    let sheets = super::sheet::of_text(text);
    campaign_table::merge_into(
        &campaign_table::listing(&sheets).unwrap(),
        &mut model,
        &mut Vec::new(),
    )?;
    Ok(model)
}

#[test]
fn campaign_counts_merge_onto_a_waveforms_registers_by_name() {
    let model = merged("Run 7\nVisible;Register;Core;Injected;Corrupting;Bits;Active cycles\n250;count;core0;1 000;50;;\n10;flag;core0;10;10;2;\n;r0;dsp;;;16;1,5E3\n").unwrap();
    let [first, _, added] = &model
        .subsystems
        .iter()
        .map(|subsystem| subsystem.profile.as_ref().unwrap())
        .collect::<Vec<_>>()[..]
    else {
        panic!()
    };
    assert_eq!(
        (
            first.registers[0].vulnerability,
            first.registers[0].active_cycles,
            first.registers[1].vulnerability
        ),
        (Some(0.25), 3.0, Some(1.0))
    );
    // `count` has one exposed bit, and a fifth of its visible errors corrupt the output. `flag` has
    // two exposed bits, and all its visible errors do.
    assert_eq!(
        (
            first.vulnerability,
            added.busy_cycles,
            added.registers[0].vulnerability
        ),
        (Some(2.2 / 3.0), 1500.0, None)
    );
}

#[test]
fn only_a_missing_clock_asks_for_a_clock() {
    let lacks_clock = |text: &str, clock| profiles(text, clock).unwrap_err().lacks_clock();
    assert!(lacks_clock(&VCD.replace("1!", "0!"), None));
    assert!(lacks_clock(VCD, Some("bench.clock")));
    assert!(!lacks_clock("name,kind\n", None));
}

#[test]
fn a_campaign_that_cannot_be_right_names_its_row() {
    for (rows, expected) in [
        (
            "core0,count,10,11",
            "row 2: \"count\" has more visible errors (11) than injected ones (10)",
        ),
        ("core0,cuont,10,1", "did you mean \"count\"?"),
        (
            "core0,count,1.000,1",
            "cell C2: \"1.000\" could be 1 or 1000",
        ),
        ("core0,count,-4,1", "cell C2: \"-4\" is not a count"),
        (
            &(0..1025)
                .map(|core| format!("c{core},r,1,1\n"))
                .collect::<String>(),
            "more than 1024 cores",
        ),
        ("core0,count,10,", "no count of visible ones"),
        ("core0,count,10,1\ncore0,count,10,1", "is in row 2 too"),
    ] {
        let errors = merged(&format!("core,register,injected,visible\n{rows}\n")).unwrap_err();
        let error = errors[0].to_string();
        assert!(error.contains(expected), "{error:?} lacks {expected:?}");
    }
}

#[test]
fn a_count_with_a_thousands_mark_is_read_as_its_neighbours_show() {
    let model =
        merged("core,register,injected,visible\nCORE0,count,\"10,000\",\"2,345\"\n").unwrap();
    let register = &model.subsystems[0].profile.as_ref().unwrap().registers[0];
    assert_eq!(
        (model.subsystems.len(), register.vulnerability),
        (2, Some(0.2345))
    );
}

#[test]
fn variables_are_registers_and_a_package_is_no_core_in_any_dialect() {
    let mut text = "$scope module top $end\n$var wire 1 ! clk $end\n$var reg 1 a busy $end\n\
        $var logic 8 b pc $end\n$var integer 8 c count $end\n$var wire 8 d sum $end\n\
        $var real 1 e state $end\n$upscope $end\n$scope module uvm_pkg $end\n\
        $var reg 32 z seed $end\n$upscope $end\n$enddefinitions $end\n"
        .to_owned();
    for cycle in 0..8 {
        let odd = cycle % 2;
        text += &format!(
            "#{cycle}\n0!\n#{cycle}.25\n1!\n{odd}a\nb{odd} b\nb{odd} c\nb{odd} d\nsRUN{odd} e\n"
        );
    }
    let cores = profiles(&super::waveform::in_standard_form(&text).unwrap(), None).unwrap();
    let [(core, profile)] = &cores[..] else {
        panic!("{cores:?}")
    };
    let registers = Vec::from_iter(
        profile
            .registers
            .iter()
            .map(|register| register.name.as_str()),
    );
    assert_eq!(
        (core.as_str(), registers, profile.cycles),
        ("top", vec!["busy", "count", "pc"], Some(8.0))
    );
}
