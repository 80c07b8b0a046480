//! Decodes RV32IMAC with Zicsr, after the RISC-V unprivileged specification.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Lui,
    Auipc,
    Jal,
    Jalr,
    Beq,
    Bne,
    Blt,
    Bge,
    Bltu,
    Bgeu,
    Lb,
    Lh,
    Lw,
    Lbu,
    Lhu,
    Sb,
    Sh,
    Sw,
    Addi,
    Slti,
    Sltiu,
    Xori,
    Ori,
    Andi,
    Slli,
    Srli,
    Srai,
    Add,
    Sub,
    Sll,
    Slt,
    Sltu,
    Xor,
    Srl,
    Sra,
    Or,
    And,
    Mul,
    Mulh,
    Mulhsu,
    Mulhu,
    Div,
    Divu,
    Rem,
    Remu,
    /// A fence or `wfi`. There are no caches, other harts or interrupts to wait for.
    Nop,
    /// An instruction of the A extension. The immediate holds the whole word.
    Atomic,
    /// An instruction of Zicsr. The immediate holds the whole word.
    Csr,
    Ecall,
    Ebreak,
    Mret,
    /// The immediate holds the whole word.
    Illegal,
    /// Stands for an instruction that cannot be fetched.
    Unreachable,
    /// Stands for a jump to itself.
    Spin,
    /// Stands for the instruction at a stop symbol.
    Stop,
    /// Stands for the instruction at an alarm symbol.
    Alarm,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instruction {
    pub op: Op,
    pub rd: u8,
    pub rs1: u8,
    pub rs2: u8,
    pub immediate: u32,
}

impl Instruction {
    pub fn new(op: Op, [rd, rs1, rs2]: [u32; 3], immediate: u32) -> Self {
        Self {
            op,
            rd: rd as u8,
            rs1: rs1 as u8,
            rs2: rs2 as u8,
            immediate,
        }
    }

    pub fn plain(op: Op) -> Self {
        Self::new(op, [0; 3], 0)
    }

    fn illegal(word: u32) -> Self {
        Self::new(Op::Illegal, [0; 3], word)
    }
}

pub const RA: u32 = 1;
pub const SP: u32 = 2;

pub fn is_compressed(word: u32) -> bool {
    word & 3 != 3
}

/// Returns the bits of `word` from `high` down to `low`.
pub fn field(word: u32, high: u32, low: u32) -> u32 {
    word >> low & (u32::MAX >> (31 - (high - low)))
}

fn sign_extended(value: u32, bits: u32) -> u32 {
    ((value << (32 - bits)) as i32 >> (32 - bits)) as u32
}

/// Assembles an immediate whose bits are scattered. Each piece is the high and the low bit of a
/// field of the word, and the bit of the immediate that the low bit becomes.
fn gathered(word: u32, pieces: &[(u32, u32, u32)]) -> u32 {
    let piece = |&(high, low, to): &(u32, u32, u32)| field(word, high, low) << to;
    pieces.iter().map(piece).sum()
}

pub fn decode(word: u32) -> Instruction {
    if is_compressed(word) {
        let half = word & 0xffff;
        compressed(half).unwrap_or(Instruction::illegal(half))
    } else {
        full(word).unwrap_or(Instruction::illegal(word))
    }
}

fn full(word: u32) -> Option<Instruction> {
    use Op::*;
    let [rd, rs1, rs2] = [7, 15, 20].map(|low| field(word, low + 4, low));
    let funct3 = field(word, 14, 12) as usize;
    let funct7 = field(word, 31, 25);
    let twelve_bits = sign_extended(field(word, 31, 20), 12);
    let (op, registers, immediate) = match word & 0x7f {
        0x37 => (Lui, [rd, 0, 0], word & !0xfff),
        0x17 => (Auipc, [rd, 0, 0], word & !0xfff),
        0x6f => {
            let offset = gathered(
                word,
                &[(31, 31, 20), (30, 21, 1), (20, 20, 11), (19, 12, 12)],
            );
            (Jal, [rd, 0, 0], sign_extended(offset, 21))
        }
        0x67 if funct3 == 0 => (Jalr, [rd, rs1, 0], twelve_bits),
        0x63 => {
            let op = [Beq, Bne, Illegal, Illegal, Blt, Bge, Bltu, Bgeu][funct3];
            let offset = gathered(word, &[(31, 31, 12), (30, 25, 5), (11, 8, 1), (7, 7, 11)]);
            (op, [0, rs1, rs2], sign_extended(offset, 13))
        }
        0x03 => {
            let op = *[Lb, Lh, Lw, Illegal, Lbu, Lhu].get(funct3)?;
            (op, [rd, rs1, 0], twelve_bits)
        }
        0x23 => {
            let offset = sign_extended(funct7 << 5 | rd, 12);
            (*[Sb, Sh, Sw].get(funct3)?, [0, rs1, rs2], offset)
        }
        0x13 => match (funct3, funct7) {
            (1, 0) => (Slli, [rd, rs1, 0], rs2),
            (5, 0) => (Srli, [rd, rs1, 0], rs2),
            (5, 0x20) => (Srai, [rd, rs1, 0], rs2),
            _ => {
                let op = [Addi, Illegal, Slti, Sltiu, Xori, Illegal, Ori, Andi][funct3];
                (op, [rd, rs1, 0], twelve_bits)
            }
        },
        0x33 => {
            let op = match (funct7, funct3) {
                (0, _) => [Add, Sll, Slt, Sltu, Xor, Srl, Or, And][funct3],
                (1, _) => [Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu][funct3],
                (0x20, 0) => Sub,
                (0x20, 5) => Sra,
                _ => return None,
            };
            (op, [rd, rs1, rs2], 0)
        }
        0x0f if funct3 < 2 => (Nop, [0; 3], 0),
        0x2f if funct3 == 2 => (Atomic, [rd, rs1, rs2], word),
        0x73 if !funct3.is_multiple_of(4) => (Csr, [rd, rs1, 0], word),
        _ => match word {
            0x0000_0073 => (Ecall, [0; 3], 0),
            0x0010_0073 => (Ebreak, [0; 3], 0),
            0x3020_0073 => (Mret, [0; 3], 0),
            0x1050_0073 => (Nop, [0; 3], 0),
            _ => return None,
        },
    };
    (op != Illegal).then(|| Instruction::new(op, registers, immediate))
}

/// Returns the instruction that a 16-bit word expands to.
fn compressed(word: u32) -> Option<Instruction> {
    use Op::*;
    let [rd, rs2] = [field(word, 11, 7), field(word, 6, 2)];
    // Some formats reach only the eight registers from x8.
    let [upper, lower] = [8 + field(word, 9, 7), 8 + field(word, 4, 2)];
    let six_bits = gathered(word, &[(12, 12, 5), (6, 2, 0)]);
    let signed = sign_extended(six_bits, 6);
    let word_offset = gathered(word, &[(12, 10, 3), (6, 6, 2), (5, 5, 6)]);
    let (op, registers, immediate) = match (word & 3, field(word, 15, 13)) {
        (0, 0) => {
            let offset = gathered(word, &[(12, 11, 4), (10, 7, 6), (6, 6, 2), (5, 5, 3)]);
            (offset != 0).then_some((Addi, [lower, SP, 0], offset))?
        }
        (0, 2) => (Lw, [lower, upper, 0], word_offset),
        (0, 6) => (Sw, [0, upper, lower], word_offset),
        (1, 0) => (Addi, [rd, rd, 0], signed),
        (1, 1) => (Jal, [RA, 0, 0], jump_offset(word)),
        (1, 2) => (Addi, [rd, 0, 0], signed),
        (1, 3) if six_bits == 0 => return None,
        (1, 3) if rd == SP => {
            let pieces = [(12, 12, 9), (6, 6, 4), (5, 5, 6), (4, 3, 7), (2, 2, 5)];
            (
                Addi,
                [SP, SP, 0],
                sign_extended(gathered(word, &pieces), 10),
            )
        }
        (1, 3) => (Lui, [rd, 0, 0], signed << 12),
        (1, 4) => match field(word, 12, 10) {
            0 => (Srli, [upper, upper, 0], six_bits),
            1 => (Srai, [upper, upper, 0], six_bits),
            2 | 6 => (Andi, [upper, upper, 0], signed),
            3 => {
                let op = [Sub, Xor, Or, And][field(word, 6, 5) as usize];
                (op, [upper, upper, lower], 0)
            }
            _ => return None,
        },
        (1, 5) => (Jal, [0; 3], jump_offset(word)),
        (1, 6) => (Beq, [0, upper, 0], branch_offset(word)),
        (1, 7) => (Bne, [0, upper, 0], branch_offset(word)),
        (2, 0) if six_bits < 32 => (Slli, [rd, rd, 0], six_bits),
        (2, 2) if rd != 0 => {
            let offset = gathered(word, &[(12, 12, 5), (6, 4, 2), (3, 2, 6)]);
            (Lw, [rd, SP, 0], offset)
        }
        (2, 4) => match (field(word, 12, 12), rd, rs2) {
            (0, 0, 0) => return None,
            (0, _, 0) => (Jalr, [0, rd, 0], 0),
            (0, ..) => (Add, [rd, 0, rs2], 0),
            (_, 0, 0) => (Ebreak, [0; 3], 0),
            (_, _, 0) => (Jalr, [RA, rd, 0], 0),
            _ => (Add, [rd, rd, rs2], 0),
        },
        (2, 6) => (Sw, [0, SP, rs2], gathered(word, &[(12, 9, 2), (8, 7, 6)])),
        _ => return None,
    };
    Some(Instruction::new(op, registers, immediate))
}

fn jump_offset(word: u32) -> u32 {
    let high = gathered(word, &[(12, 12, 11), (11, 11, 4), (10, 9, 8), (8, 8, 10)]);
    let low = gathered(word, &[(7, 7, 6), (6, 6, 7), (5, 3, 1), (2, 2, 5)]);
    sign_extended(high | low, 12)
}

fn branch_offset(word: u32) -> u32 {
    let pieces = [(12, 12, 8), (11, 10, 3), (6, 5, 6), (4, 3, 1), (2, 2, 5)];
    sign_extended(gathered(word, &pieces), 9)
}

/// Names the extension that an illegal word most likely belongs to.
pub fn extension_of(word: u32) -> Option<&'static str> {
    const FLOATING_POINT: &str = "floating-point";
    if is_compressed(word) {
        return (word & 1 == 0 && field(word, 13, 13) == 1).then_some(FLOATING_POINT);
    }
    match word & 0x7f {
        0x07 | 0x27 | 0x43 | 0x47 | 0x4b | 0x4f | 0x53 => Some(FLOATING_POINT),
        0x57 => Some("vector"),
        0x13 | 0x33 => Some("bit-manipulation"),
        0x73 => Some("supervisor"),
        _ => None,
    }
}
