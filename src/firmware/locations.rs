//! The places of a program that upsets can hit: its registers, its PC, and its data by symbol.

use std::collections::HashSet;
use std::ops::Range;

use super::elf::Program;
use super::memory::BLOCK;
use super::options::Part;
use super::survey::Survey;

/// The names of x1 to x31 in the calling convention.
const REGISTER_NAMES: [&str; 31] = [
    "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6",
    "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
];
const STACK: &str = "stack";
const OTHER_DATA: &str = "other data";

/// One word that upsets can hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Pc,
    Register(u8),
    /// The byte of memory at this offset.
    Byte(usize),
}

impl Cell {
    pub fn width(self) -> u32 {
        if matches!(self, Self::Byte(_)) { 8 } else { 32 }
    }
}

/// What the profile lists as one register.
pub struct Location {
    pub name: String,
    /// The runs of consecutive cells, each with the index of its first word.
    runs: Vec<(usize, Cell)>,
    pub words: usize,
}

impl Location {
    fn single(name: &str, cell: Cell) -> Self {
        Self {
            name: name.to_owned(),
            runs: vec![(0, cell)],
            words: 1,
        }
    }

    fn empty(name: String) -> Self {
        Self {
            name,
            runs: Vec::new(),
            words: 0,
        }
    }

    fn push_byte(&mut self, offset: usize) {
        if self.words == 0 || self.cell(self.words) != Cell::Byte(offset) {
            self.runs.push((self.words, Cell::Byte(offset)));
        }
        self.words += 1;
    }

    pub fn cell(&self, word: usize) -> Cell {
        match self.runs[self.runs.partition_point(|run| run.0 <= word) - 1] {
            (first, Cell::Byte(offset)) => Cell::Byte(offset + word - first),
            (_, cell) => cell,
        }
    }

    pub fn word_of(&self, cell: Cell) -> Option<usize> {
        self.runs.iter().find_map(|&(first, start)| {
            let word = match (start, cell) {
                (Cell::Byte(start), Cell::Byte(offset)) => first + offset.checked_sub(start)?,
                _ => first,
            };
            (word < self.words && self.cell(word) == cell).then_some(word)
        })
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.words).map(|word| self.cell(word))
    }
}

/// Returns the register that a name such as `x5` or `fp` stands for.
pub fn numbered_register(name: &str) -> Option<Cell> {
    let number = if name == "fp" {
        8
    } else {
        name.strip_prefix('x')?.parse().ok()?
    };
    Some(Cell::Register(number))
}

pub fn locations(program: &Program, survey: &Survey, targets: &[Part]) -> Vec<Location> {
    let mut locations = Vec::new();
    if targets.contains(&Part::Registers) {
        let register = |(name, number)| Location::single(name, Cell::Register(number));
        locations.extend(REGISTER_NAMES.into_iter().zip(1..).map(register));
    }
    if targets.contains(&Part::Pc) {
        locations.push(Location::single("pc", Cell::Pc));
    }
    if targets.contains(&Part::Memory) {
        locations.extend(
            data(program, survey)
                .into_iter()
                .filter(|data| data.words > 0),
        );
    }
    locations
}

/// Returns each variable, and then the other bytes that the run uses. Code and constants count as
/// protected.
fn data(program: &Program, survey: &Survey) -> Vec<Location> {
    let (map, footprint) = (&survey.board.map, &survey.footprint);
    let mut taken: HashSet<String> = (REGISTER_NAMES
        .into_iter()
        .chain(["pc", "fp", STACK, OTHER_DATA]))
    .map(String::from)
    .collect();
    let mut locations = Vec::new();
    let mut named: Vec<Range<usize>> = Vec::new();
    for symbol in program.symbols.variables() {
        let Some(start) = map.offset_of(symbol.address, symbol.size as usize) else {
            continue;
        };
        // Of two symbols that overlap, the first keeps the bytes.
        let offsets =
            start.max(named.last().map_or(0, |last| last.end))..start + symbol.size as usize;
        let is_variable = program.is_writable(symbol.address)
            || offsets.clone().any(|at| footprint.is_written(at));
        if offsets.is_empty() || !is_variable {
            continue;
        }
        named.push(offsets.clone());
        if [survey.board.tohost, survey.board.fromhost].contains(&Some(symbol.address)) {
            continue;
        }
        let mut name = symbol.name.clone();
        while numbered_register(&name).is_some()
            || name.trim().is_empty()
            || !taken.insert(name.clone())
        {
            name = format!("{name}@{:#x}", symbol.address);
        }
        let location = locations.push_mut(Location::empty(name));
        for offset in offsets.filter(|&offset| !footprint.is_code(offset)) {
            location.push_byte(offset);
        }
    }
    let [mut stack, mut other] = [STACK, OTHER_DATA].map(|name| Location::empty(name.to_owned()));
    let accessed = (footprint.accessed_blocks())
        .flat_map(|block| block * BLOCK..(block + 1) * BLOCK)
        .filter(|&offset| footprint.is_accessed(offset) && !footprint.is_code(offset));
    for offset in accessed {
        let address = map.address_of(offset);
        let next_named = named.get(named.partition_point(|range| range.end <= offset));
        if next_named.is_some_and(|range| range.contains(&offset)) {
            continue;
        }
        if footprint.is_written(offset) || program.is_writable(address) {
            let is_on_stack = footprint.is_on_stack(address);
            if is_on_stack { &mut stack } else { &mut other }.push_byte(offset);
        }
    }
    locations.extend([stack, other]);
    locations
}
