//! Builds small ELF files, so that the tests need no cross compiler.

pub const CODE: u32 = 0x8000_0000;
/// The upper 20 bits of the address of the data.
pub const DATA_PAGE: u32 = 0x8_0004;
pub const DATA: u32 = DATA_PAGE << 12;

pub const SP: u32 = 2;
pub const T0: u32 = 5;
pub const T1: u32 = 6;
pub const T2: u32 = 7;
pub const A0: u32 = 10;
pub const A1: u32 = 11;
pub const A2: u32 = 12;
pub const A7: u32 = 17;

pub const ECALL: u32 = 0x73;
pub const MRET: u32 = 0x3020_0073;
pub const SPIN: u32 = 0x6f;
pub const SEMIHOSTING: [u32; 3] = [0x01f0_1013, 0x0010_0073, 0x4070_5013];

pub fn i_type(opcode: u32, funct3: u32, rd: u32, rs1: u32, immediate: i32) -> u32 {
    (immediate as u32) << 20 | rs1 << 15 | funct3 << 12 | rd << 7 | opcode
}

pub fn r_type(funct7: u32, funct3: u32, rd: u32, rs1: u32, rs2: u32) -> u32 {
    i_type(0x33, funct3, rd, rs1, (funct7 << 5 | rs2) as i32)
}

pub fn addi(rd: u32, rs1: u32, immediate: i32) -> u32 {
    i_type(0x13, 0, rd, rs1, immediate)
}

pub fn li(rd: u32, value: i32) -> u32 {
    addi(rd, 0, value)
}

pub fn lui(rd: u32, upper: u32) -> u32 {
    upper << 12 | rd << 7 | 0x37
}

/// `size` is the logarithm of the number of bytes.
pub fn load(size: u32, rd: u32, offset: i32, base: u32) -> u32 {
    i_type(0x03, size, rd, base, offset)
}

pub fn store(size: u32, value: u32, offset: i32, base: u32) -> u32 {
    i_type(
        0x23,
        size,
        offset as u32 & 31,
        base,
        offset & !31 | value as i32,
    )
}

/// Branches by this many instructions if the register is not 0.
pub fn bnez(register: u32, instructions: i32) -> u32 {
    let offset = (4 * instructions) as u32;
    let high = (offset >> 12 & 1) << 11 | offset & 0x7e0;
    i_type(
        0x63,
        1,
        offset & 30 | offset >> 11 & 1,
        register,
        high as i32,
    )
}

pub fn read_csr(rd: u32, number: i32) -> u32 {
    i_type(0x73, 2, rd, 0, number)
}

pub fn write_csr(number: i32, rs1: u32) -> u32 {
    i_type(0x73, 1, 0, rs1, number)
}

/// Exits with the status in a0, as newlib does.
pub fn exit() -> [u32; 2] {
    [li(A7, 93), ECALL]
}

/// Returns a program. A symbol is a name, an address and a size, and is a variable from [`DATA`] on.
pub fn elf(code: &[&[u32]], data: &[u8], symbols: &[(&str, u32, u32)]) -> Vec<u8> {
    let bytes = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let code = bytes(&code.concat());
    let mut strings = b"\0".to_vec();
    let mut table = vec![0; 16];
    let main = ("main", CODE, code.len() as u32);
    for &(name, address, size) in [main].iter().chain(symbols) {
        let kind = if address >= DATA { 0x11 } else { 0x12 };
        table.extend(bytes(&[
            strings.len() as u32,
            address,
            size,
            1 << 16 | kind,
        ]));
        strings.extend(name.bytes().chain([0]));
    }
    let mut end = 52 + 2 * 32;
    let [at_code, at_data, at_table, at_strings] =
        [&code[..], data, &table, &strings].map(|part| {
            end += part.len() as u32;
            (end - part.len() as u32, part.len() as u32)
        });
    let headers: [&[u32]; 4] = [
        &[
            0x464c_457f,
            0x01_0101,
            0,
            0,
            243 << 16 | 2,
            1,
            CODE,
            52,
            end,
            0,
        ],
        &[32 << 16 | 52, 40 << 16 | 2, 3 << 16 | 4],
        &[1, at_code.0, CODE, CODE, at_code.1, at_code.1, 5, 4],
        &[1, at_data.0, DATA, DATA, at_data.1, at_data.1, 6, 4],
    ];
    let sections = [
        [0; 10],
        [0, 1, 3, DATA, at_data.0, at_data.1, 0, 0, 4, 0],
        [0, 2, 0, 0, at_table.0, at_table.1, 3, 1, 4, 16],
        [0, 3, 0, 0, at_strings.0, at_strings.1, 0, 0, 1, 0],
    ];
    [
        &bytes(&headers.concat())[..],
        &code,
        data,
        &table,
        &strings,
        &bytes(&sections.concat()),
    ]
    .concat()
}
