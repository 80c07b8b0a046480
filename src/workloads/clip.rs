//! A generated clip, and a plain floating-point encoder for the decoder's input.
//!
//! A block is its motion vector, then (zeros skipped + 1, level) for each coefficient, then 0, all in Golomb codes.
//! The first frame is predicted from grey. The stages are MPEG-2's; the syntax and the codes are not.

use super::blocks::{ZIGZAG, basis, folded, golomb, packed, quantizer};

pub const SIDE: usize = 32;
pub const FRAMES: usize = 3;
pub const BLOCKS_PER_FRAME: usize = SIDE * SIDE / 64;
pub const GREY: u8 = 128;
const SEARCH: isize = 2;

/// Ripples that drift one way, and a bright disc that moves the other.
pub fn pixel(frame: usize, x: usize, y: usize) -> u8 {
    let (time, x, y) = (frame as f64, x as f64, y as f64);
    let ripples =
        110.0 + 45.0 * libm::sin(0.45 * (x - time)) + 30.0 * libm::cos(0.3 * y + 0.1 * (x - time));
    (ripples
        + if (x - 20.0 + 2.0 * time).hypot(y - 10.0 - time) < 6.0 {
            65.0
        } else {
            0.0
        }) as u8
}

/// Where in its frame a block's pixel is.
pub fn address(block: usize, place: usize) -> usize {
    (block / (SIDE / 8) * 8 + place / 8) * SIDE + block % (SIDE / 8) * 8 + place % 8
}

/// The two-dimensional DCT, or its inverse, by its definition.
pub fn transformed(block: &[f64; 64], is_inverse: bool) -> [f64; 64] {
    let weight = |output: usize, input: usize| {
        if is_inverse {
            basis(input, output)
        } else {
            basis(output, input)
        }
    };
    let weights: [[f64; 8]; 8] =
        std::array::from_fn(|output| std::array::from_fn(|input| weight(output, input)));
    std::array::from_fn(|to| {
        (0..64)
            .map(|from| block[from] * weights[to / 8][from / 8] * weights[to % 8][from % 8])
            .sum()
    })
}

pub struct Encoded {
    pub stream: Vec<u8>,
    /// What an exact decoder would show.
    #[cfg_attr(not(test), expect(dead_code))]
    pub frames: Vec<u8>,
}

pub fn encoded() -> Encoded {
    let (mut codes, mut frames, mut previous) = (Vec::new(), Vec::new(), vec![GREY; SIDE * SIDE]);
    for frame in 0..FRAMES {
        let mut shown = previous.clone();
        for block in 0..BLOCKS_PER_FRAME {
            let source = |place: usize| {
                f64::from(pixel(
                    frame,
                    address(block, place) % SIDE,
                    address(block, place) / SIDE,
                ))
            };
            let prediction = |[across, down]: [isize; 2]| -> Option<[f64; 64]> {
                let moved = |place| {
                    address(block, place)
                        .checked_add_signed(down * SIDE as isize + across)
                        .and_then(|at| previous.get(at))
                };
                (0..64)
                    .map(|place| moved(place).map(|&value| f64::from(value)))
                    .collect::<Option<Vec<_>>>()?
                    .try_into()
                    .ok()
            };
            let error = |predicted: &[f64; 64]| {
                (0..64)
                    .map(|place| (source(place) - predicted[place]).abs())
                    .sum::<f64>()
            };
            let vectors = [[0, 0]].into_iter().chain(
                (-SEARCH..=SEARCH)
                    .flat_map(|across| (-SEARCH..=SEARCH).map(move |down| [across, down])),
            );
            let Some((vector, predicted)) = vectors
                .filter_map(|vector| Some((vector, prediction(vector)?)))
                .min_by(|a, b| error(&a.1).total_cmp(&error(&b.1)))
            else {
                continue;
            };
            let spectrum = transformed(
                &std::array::from_fn(|place| source(place) - predicted[place]),
                false,
            );
            let levels: [f64; 64] = std::array::from_fn(|place| {
                (spectrum[place] / f64::from(quantizer(place))).round()
            });
            codes.extend(vector.map(|part| folded(part as i32)));
            let mut run = 1;
            for level in ZIGZAG.map(|place| levels[place] as i32) {
                codes.extend([run, folded(level)].into_iter().filter(|_| level != 0));
                run = if level == 0 { run + 1 } else { 1 };
            }
            codes.push(0);
            let residue = transformed(
                &std::array::from_fn(|place| levels[place] * f64::from(quantizer(place))),
                true,
            );
            (0..64).for_each(|place| {
                shown[address(block, place)] = (predicted[place] + residue[place]).round() as u8
            });
        }
        frames.extend(&shown);
        previous = shown;
    }
    Encoded {
        stream: packed(&codes.into_iter().flat_map(golomb).collect::<Vec<_>>()),
        frames,
    }
}
