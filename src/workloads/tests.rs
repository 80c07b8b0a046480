use std::f64::consts::TAU;

use super::blocks::{ZIGZAG, quantizer, unfolded};
use super::{Workload, clip, fft, inflate};
use crate::injection::{Policy, campaign, plain_run};

fn output(workload: Workload, cores: usize) -> Vec<u8> {
    plain_run(&workload.program(cores).unwrap()).unwrap()
}

#[test]
fn aes_gives_the_vector_of_fips_197() {
    assert_eq!(
        output(Workload::Aes, 2)[..16],
        0x69c4e0d86a7b0430d8cdb78070b4c55a_u128.to_be_bytes()
    );
}

#[test]
fn the_fft_is_the_direct_dft() {
    let parts: Vec<f64> = output(Workload::Fft, 2)
        .chunks(4)
        .map(|bytes| i32::from_le_bytes(bytes.try_into().unwrap()).into())
        .collect();
    assert_eq!(parts.len(), 2 * fft::POINTS * fft::FRAMES);
    for (frame, spectrum) in fft::SIGNAL
        .chunks(fft::POINTS)
        .zip(parts.chunks(2 * fft::POINTS))
    {
        for (position, value) in spectrum.iter().enumerate() {
            let wave = |time: usize| {
                (TAU * (position / 2 * time) as f64 / fft::POINTS as f64
                    + (position % 2) as f64 * TAU / 4.0)
                    .cos()
            };
            let direct: f64 = frame
                .iter()
                .enumerate()
                .map(|(time, &sample)| f64::from(sample) * wave(time))
                .sum();
            assert!(
                (value - direct).abs() < 16.0,
                "{value} against {direct}, of up to 128,000"
            );
        }
    }
}

#[test]
fn every_allocation_decodes_what_a_reference_idct_does() {
    let reference = clip::encoded().frames;
    let decoded = output(Workload::Decoder, 4);
    assert!(
        decoded.len() == reference.len()
            && decoded
                .iter()
                .zip(&reference)
                .all(|(a, b)| a.abs_diff(*b) <= 2)
    );
    let source = |index: usize| {
        clip::pixel(
            index / (clip::SIDE * clip::SIDE),
            index % clip::SIDE,
            index / clip::SIDE % clip::SIDE,
        )
    };
    let squares: f64 = decoded
        .iter()
        .enumerate()
        .map(|(index, &shown)| f64::from(shown.abs_diff(source(index))).powi(2))
        .sum();
    assert!(squares / (decoded.len() as f64) < 16.0);
    assert!(
        [2, 3, 5]
            .into_iter()
            .all(|cores| output(Workload::Decoder, cores) == decoded)
    );
    assert_eq!(ZIGZAG[..10], [0, 1, 8, 16, 9, 2, 3, 10, 17, 24]);
}

#[test]
fn the_image_coder_writes_the_levels_of_a_reference_dct() {
    let stream = output(Workload::Jpeg, 2);
    let mut bits =
        (0..8 * stream.len()).map(|position| u32::from(stream[position / 8] >> (position % 8) & 1));
    let mut code = || {
        let digits = bits.by_ref().take_while(|&bit| bit == 0).count();
        (0..digits).fold(1 << digits, |number, position| {
            number | bits.next().unwrap() << position
        }) - 1
    };
    for block in 0..clip::BLOCKS_PER_FRAME {
        let mut levels = [0; 64];
        let mut scanned = 0;
        while let run @ 1.. = code() {
            scanned += run as usize;
            levels[ZIGZAG[scanned - 1]] = unfolded(code());
        }
        let sample = |position| {
            f64::from(clip::pixel(
                0,
                clip::address(block, position) % clip::SIDE,
                clip::address(block, position) / clip::SIDE,
            )) - 128.0
        };
        for (position, exact) in clip::transformed(&std::array::from_fn(sample), false)
            .into_iter()
            .enumerate()
        {
            assert!(
                (f64::from(levels[position]) - exact / f64::from(quantizer(position))).abs() < 0.62
            );
        }
    }
}

#[test]
fn deflate_undoes_a_deflate_crate_for_each_kind_of_block() {
    assert_eq!(output(Workload::Deflate, 2), inflate::text());
    for (text, level, kind) in [
        (inflate::text(), 0, 0),
        (b"ab".repeat(12), 1, 1),
        (inflate::text(), 9, 2),
    ] {
        let packed = miniz_oxide::deflate::compress_to_vec(&text, level);
        assert_eq!(
            (
                packed[0] >> 1 & 3,
                plain_run(&|machine| inflate::run(machine, &packed))
            ),
            (kind, Ok(text))
        );
    }
}

#[test]
fn injection_agrees_with_the_exact_vulnerability() {
    let mut registers = 0;
    let mut outside = 0;
    for (workload, cores) in [
        (Workload::Decoder, 4),
        (Workload::Fft, 2),
        (Workload::Aes, 2),
        (Workload::Jpeg, 2),
        (Workload::Deflate, 2),
    ] {
        let report = campaign(
            &workload.program(cores).unwrap(),
            &Policy::default().with_runs(400),
        )
        .unwrap();
        let all: Vec<_> = report
            .cores
            .iter()
            .flat_map(|core| &core.registers)
            .collect();
        let expected: f64 = all
            .iter()
            .map(|register| register.vulnerability * register.visible.of as f64)
            .sum();
        let variance: f64 = all
            .iter()
            .map(|register| {
                register.vulnerability * (1.0 - register.vulnerability) * register.visible.of as f64
            })
            .sum();
        let seen = all
            .iter()
            .map(|register| register.visible.count)
            .sum::<u64>() as f64;
        assert!(
            (seen - expected).abs() < 4.0 * variance.sqrt() && report.outcomes.corrupt > 0,
            "{workload:?}: {seen} against {expected}"
        );
        registers += all.len();
        outside += all
            .iter()
            .filter(|register| {
                !(register.visible.interval().0..=register.visible.interval().1)
                    .contains(&register.vulnerability)
            })
            .count();
    }
    assert!(
        outside <= registers / 10,
        "{outside} of {registers} lie outside their 95 % intervals"
    );
}

#[test]
fn a_storm_of_upsets_gives_outcomes_and_never_a_panic() {
    for (workload, cores) in Workload::ALL {
        let program = workload.program(cores).unwrap();
        let fault_free = campaign(&program, &Policy::default().with_runs(0)).unwrap();
        let bit_cycles = fault_free
            .cores
            .iter()
            .flat_map(|core| &core.registers)
            .map(|register| register.bits)
            .sum::<u64>()
            * fault_free.cycles;
        let report = campaign(
            &program,
            &Policy::default()
                .with_runs(60)
                .with_rate(400.0 / bit_cycles as f64)
                .with_adjacent_bits(3),
        )
        .unwrap();
        assert!(
            report.panics == 0 && report.outcomes.failed().count > 50,
            "{workload:?}: {:?}",
            report.outcomes
        );
    }
}
