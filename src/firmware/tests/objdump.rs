//! Compares the decoder with GNU objdump on every 16-bit word.

use std::io::Write;
use std::process::Command;

use crate::firmware::decode::{Instruction, Op, decode, is_compressed};

/// Reads a number or a register as objdump writes it.
fn operand(text: &str) -> u32 {
    match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).unwrap() as u32,
        None => text.trim_start_matches('x').parse::<i64>().unwrap() as u32,
    }
}

/// Expands a line of objdump as the specification's tables do. Returns `None` for an illegal word.
fn expanded(address: u32, name: &str, operands: &str) -> Option<Instruction> {
    let is_foreign = name.starts_with("c.f") || !name.starts_with("c.") || name == "c.unimp";
    if is_foreign {
        return None;
    }
    let operands = operands
        .split([',', '(', ')'])
        .filter(|text| !text.is_empty());
    let mut numbers = operands.map(operand).chain([0; 3]);
    let [a, b, c] = [(); 3].map(|()| numbers.next().unwrap());
    let (op, registers, immediate) = match &name[2..] {
        // objdump prints these, although the specification reserves them in RV32.
        "slli" | "srli" | "srai" if b >= 32 => return None,
        "addi16sp" if b == 0 => return None,
        "addi4spn" => (Op::Addi, [a, b, 0], c),
        "lw" | "lwsp" => (Op::Lw, [a, c, 0], b),
        "sw" | "swsp" => (Op::Sw, [0, c, a], b),
        "addi" | "addi16sp" => (Op::Addi, [a, a, 0], b),
        "li" => (Op::Addi, [a, 0, 0], b),
        "lui" => (Op::Lui, [a, 0, 0], b << 12),
        "andi" => (Op::Andi, [a, a, 0], b),
        "slli" | "slli64" => (Op::Slli, [a, a, 0], b),
        "srli" | "srli64" => (Op::Srli, [a, a, 0], b),
        "srai" | "srai64" => (Op::Srai, [a, a, 0], b),
        "add" => (Op::Add, [a, a, b], 0),
        "sub" => (Op::Sub, [a, a, b], 0),
        "xor" => (Op::Xor, [a, a, b], 0),
        "or" => (Op::Or, [a, a, b], 0),
        "and" => (Op::And, [a, a, b], 0),
        "mv" => (Op::Add, [a, 0, b], 0),
        "j" => (Op::Jal, [0, 0, 0], a.wrapping_sub(address)),
        "jal" => (Op::Jal, [1, 0, 0], a.wrapping_sub(address)),
        "jr" => (Op::Jalr, [0, a, 0], 0),
        "jalr" => (Op::Jalr, [1, a, 0], 0),
        "beqz" => (Op::Beq, [0, a, 0], b.wrapping_sub(address)),
        "bnez" => (Op::Bne, [0, a, 0], b.wrapping_sub(address)),
        "ebreak" => (Op::Ebreak, [0, 0, 0], 0),
        other => panic!("objdump prints c.{other}"),
    };
    Some(Instruction::new(op, registers, immediate))
}

#[test]
#[ignore = "needs riscv64-unknown-elf-objdump"]
fn objdump_agrees_on_all_16_bit_words() {
    let words = Vec::from_iter((0..=u16::MAX).filter(|&word| is_compressed(word.into())));
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&Vec::from_iter(
        words.iter().flat_map(|word| word.to_le_bytes()),
    ))
    .unwrap();
    let mut objdump = Command::new("riscv64-unknown-elf-objdump");
    objdump.args("-D -z -b binary -m riscv:rv32 -M no-aliases,numeric".split(' '));
    let listing = String::from_utf8(objdump.arg(file.path()).output().unwrap().stdout).unwrap();
    let lines = Vec::from_iter(listing.lines().filter(|line| line.contains(":\t")));
    assert_eq!(lines.len(), 49_152);
    for ((&word, line), index) in words.iter().zip(lines).zip(0..) {
        let mut columns = line.split_whitespace().skip(2);
        let (name, operands) = (columns.next().unwrap(), columns.next().unwrap_or(""));
        let decoded = Some(decode(word.into())).filter(|decoded| decoded.op != Op::Illegal);
        assert_eq!(decoded, expanded(2 * index, name, operands), "{line}");
    }
}
