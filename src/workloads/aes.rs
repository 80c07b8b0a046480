//! AES-128 (FIPS 197): one core derives each round key as it is needed, and the other runs the rounds.

use std::sync::LazyLock;

use super::{load, repeat, store};
use crate::injection::{Machine, Trap};

const BLOCKS: usize = 24;
const ROUNDS: usize = 10;

/// Times x in the field of 256 elements.
fn doubled(byte: u8) -> u8 {
    byte << 1 ^ if byte >= 0x80 { 0x1b } else { 0 }
}

/// The inverse in the field, then the standard's affine map.
static S_BOX: LazyLock<[u8; 256]> = LazyLock::new(|| {
    let powers: Vec<u8> = std::iter::successors(Some(1), |&power| Some(power ^ doubled(power)))
        .take(256)
        .collect();
    let mut table = [0x63; 256];
    (0..255).for_each(|exponent| {
        table[usize::from(powers[exponent])] ^= (0..5).fold(0, |sum, turn| {
            sum ^ powers[255 - exponent].rotate_left(turn)
        })
    });
    table
});

/// The key and the first block are those of the standard's appendix C.1.
pub fn run(machine: &Machine) -> Result<Vec<u8>, Trap> {
    let (keys, cipher) = (machine.core("Key schedule"), machine.core("Rounds"));
    let (key, constant, key_index) = (
        keys.bank("round key", 16, 0_u8),
        keys.register("round constant", 0_u8),
        keys.register("index", 0),
    );
    let (state, shifted) = (
        cipher.bank("state", 16, 0_u8),
        cipher.bank("shifted", 16, 0_u8),
    );
    let (round, index) = (cipher.register("round", 0), cipher.register("index", 0));
    let (substituted, mut output) = (|byte: u8| S_BOX[usize::from(byte)], vec![0; 16 * BLOCKS]);
    for (block, output) in output.chunks_mut(16).enumerate() {
        constant.set(1);
        repeat(&keys, &key_index, 16, |place| key.set(place, place as u8))?;
        cipher.wait_until(keys.now())?;
        repeat(&cipher, &index, 16, |place| {
            state.set(place, (0x11 * place + block) as u8 ^ place as u8)
        })?;
        repeat(&cipher, &round, ROUNDS, |_| {
            let mut round_key = [0; 16];
            repeat(&keys, &key_index, 16, |place| {
                let before = if place < 4 {
                    substituted(key.get(12 + (place + 1) % 4)?)
                } else {
                    key.get(place - 4)?
                };
                key.set(
                    place,
                    key.get(place)? ^ before ^ if place == 0 { constant.get() } else { 0 },
                )?;
                store(&mut round_key, place, key.get(place)?)
            })?;
            constant.set(doubled(constant.get()));
            repeat(&cipher, &index, 16, |place| {
                shifted.set(
                    place,
                    substituted(state.get((place + 4 * (place % 4)) % 16)?),
                )
            })?;
            cipher.wait_until(keys.now())?;
            repeat(&cipher, &index, 16, |place| {
                let below = |rows: usize| shifted.get(place / 4 * 4 + (place + rows) % 4);
                let mixed = if usize::from(round.get()) == ROUNDS - 1 {
                    below(0)?
                } else {
                    doubled(below(0)? ^ below(1)?) ^ below(1)? ^ below(2)? ^ below(3)?
                };
                state.set(place, mixed ^ load(&round_key, place)?)
            })
        })?;
        repeat(&cipher, &index, 16, |place| {
            store(output, place, state.get(place)?)
        })?;
    }
    Ok(output)
}
