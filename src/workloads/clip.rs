//! A generated clip, and a plain floating-point encoder for the decoder's input.
//!
//! A block is coded as its motion vector, then a pair (zeros skipped + 1, level) for each
//! coefficient that is not zero, and then a 0. All numbers are Golomb codes. The first frame is
//! predicted from grey. The stages are MPEG-2's, but the syntax and the codes are not.

use super::blocks::{ZIGZAG, basis, folded, golomb, packed, quantizer};

pub const SIDE: usize = 32;
pub const FRAMES: usize = 3;
pub const BLOCKS_PER_FRAME: usize = SIDE * SIDE / 64;
pub const GREY: u8 = 128;
const MOTION_SEARCH_RANGE: isize = 2;

/// Returns a pixel of the clip, which shows ripples that drift one way and a bright disc that moves
/// the other way.
pub fn pixel(frame: usize, x: usize, y: usize) -> u8 {
    let time = frame as f64;
    let x = x as f64;
    let y = y as f64;
    let ripples =
        110.0 + 45.0 * libm::sin(0.45 * (x - time)) + 30.0 * libm::cos(0.3 * y + 0.1 * (x - time));
    (ripples
        + if (x - 20.0 + 2.0 * time).hypot(y - 10.0 - time) < 6.0 {
            65.0
        } else {
            0.0
        }) as u8
}

/// Returns the index within a frame of the pixel at `position` in `block`.
pub fn address(block: usize, position: usize) -> usize {
    (block / (SIDE / 8) * 8 + position / 8) * SIDE + block % (SIDE / 8) * 8 + position % 8
}

/// Computes the two-dimensional DCT, or its inverse, directly from the definition.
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
    /// The frames that an exact decoder would show.
    #[cfg_attr(not(test), expect(dead_code))]
    pub frames: Vec<u8>,
}

pub fn encoded() -> Encoded {
    let mut codes = Vec::new();
    let mut frames = Vec::new();
    let mut previous = vec![GREY; SIDE * SIDE];
    for frame in 0..FRAMES {
        let mut shown = previous.clone();
        for block in 0..BLOCKS_PER_FRAME {
            let source = |position: usize| {
                f64::from(pixel(
                    frame,
                    address(block, position) % SIDE,
                    address(block, position) / SIDE,
                ))
            };
            let prediction = |[across, down]: [isize; 2]| -> Option<[f64; 64]> {
                let moved = |position| {
                    address(block, position)
                        .checked_add_signed(down * SIDE as isize + across)
                        .and_then(|at| previous.get(at))
                };
                (0..64)
                    .map(|position| moved(position).map(|&value| f64::from(value)))
                    .collect::<Option<Vec<_>>>()?
                    .try_into()
                    .ok()
            };
            let error = |predicted: &[f64; 64]| {
                (0..64)
                    .map(|position| (source(position) - predicted[position]).abs())
                    .sum::<f64>()
            };
            let shifts = || -MOTION_SEARCH_RANGE..=MOTION_SEARCH_RANGE;
            let vectors = [[0, 0]]
                .into_iter()
                .chain(shifts().flat_map(|across| shifts().map(move |down| [across, down])));
            let Some((vector, predicted)) = vectors
                .filter_map(|vector| Some((vector, prediction(vector)?)))
                .min_by(|a, b| error(&a.1).total_cmp(&error(&b.1)))
            else {
                continue;
            };
            let spectrum = transformed(
                &std::array::from_fn(|position| source(position) - predicted[position]),
                false,
            );
            let levels: [f64; 64] = std::array::from_fn(|position| {
                (spectrum[position] / f64::from(quantizer(position))).round()
            });
            codes.extend(vector.map(|part| folded(part as i32)));
            let mut run = 1;
            for level in ZIGZAG.map(|position| levels[position] as i32) {
                if level != 0 {
                    codes.extend([run, folded(level)]);
                }
                run = if level == 0 { run + 1 } else { 1 };
            }
            codes.push(0);
            let residue = transformed(
                &std::array::from_fn(|position| levels[position] * f64::from(quantizer(position))),
                true,
            );
            for position in 0..64 {
                shown[address(block, position)] =
                    (predicted[position] + residue[position]).round() as u8;
            }
        }
        frames.extend(&shown);
        previous = shown;
    }
    Encoded {
        stream: packed(&codes.into_iter().flat_map(golomb).collect::<Vec<_>>()),
        frames,
    }
}
