//! AES-128 (FIPS 197). One core derives each round key as it is needed, and a second core runs the
//! rounds.

use std::sync::LazyLock;

use super::{load, repeat, store};
use crate::injection::{Machine, Trap};

const BLOCKS: usize = 24;
const ROUNDS: usize = 10;

/// Multiplies by x in GF(2^8), which the standard calls `xtime`.
fn doubled(byte: u8) -> u8 {
    byte << 1 ^ if byte >= 0x80 { 0x1b } else { 0 }
}

/// The substitution table: each byte's inverse in GF(2^8), followed by the standard's affine map.
static S_BOX: LazyLock<[u8; 256]> = LazyLock::new(|| {
    let powers: Vec<u8> = std::iter::successors(Some(1), |&power| Some(power ^ doubled(power)))
        .take(256)
        .collect();
    let mut table = [0x63; 256];
    for exponent in 0..255 {
        table[usize::from(powers[exponent])] ^= (0..5).fold(0, |sum, turn| {
            sum ^ powers[255 - exponent].rotate_left(turn)
        });
    }
    table
});

/// The key and the first block are those of the standard's appendix C.1.
pub fn run(machine: &Machine) -> Result<Vec<u8>, Trap> {
    let keys = machine.core("Key schedule");
    let cipher = machine.core("Rounds");
    let key = keys.bank("round key", 16, 0_u8);
    let constant = keys.register("round constant", 0_u8);
    let key_index = keys.register("index", 0);
    let state = cipher.bank("state", 16, 0_u8);
    let shifted = cipher.bank("shifted", 16, 0_u8);
    let round = cipher.register("round", 0);
    let index = cipher.register("index", 0);
    let substituted = |byte: u8| S_BOX[usize::from(byte)];
    let mut output = vec![0; 16 * BLOCKS];
    for (block, output) in output.chunks_mut(16).enumerate() {
        constant.set(1);
        repeat(&keys, &key_index, 16, |position| {
            key.set(position, position as u8)
        })?;
        cipher.wait_until(keys.now())?;
        repeat(&cipher, &index, 16, |position| {
            state.set(position, (0x11 * position + block) as u8 ^ position as u8)
        })?;
        repeat(&cipher, &round, ROUNDS, |_| {
            let mut round_key = [0; 16];
            repeat(&keys, &key_index, 16, |position| {
                let before = if position < 4 {
                    substituted(key.get(12 + (position + 1) % 4)?)
                } else {
                    key.get(position - 4)?
                };
                key.set(
                    position,
                    key.get(position)? ^ before ^ if position == 0 { constant.get() } else { 0 },
                )?;
                store(&mut round_key, position, key.get(position)?)
            })?;
            constant.set(doubled(constant.get()));
            repeat(&cipher, &index, 16, |position| {
                shifted.set(
                    position,
                    substituted(state.get((position + 4 * (position % 4)) % 16)?),
                )
            })?;
            cipher.wait_until(keys.now())?;
            repeat(&cipher, &index, 16, |position| {
                let below = |rows: usize| shifted.get(position / 4 * 4 + (position + rows) % 4);
                let mixed = if usize::from(round.get()) == ROUNDS - 1 {
                    below(0)?
                } else {
                    doubled(below(0)? ^ below(1)?) ^ below(1)? ^ below(2)? ^ below(3)?
                };
                state.set(position, mixed ^ load(&round_key, position)?)
            })
        })?;
        repeat(&cipher, &index, 16, |position| {
            store(output, position, state.get(position)?)
        })?;
    }
    Ok(output)
}
