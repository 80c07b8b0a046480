//! The board that a program runs on: its memory, its devices and the places where a run ends.

use std::ops::Range;

use super::elf::Program;
use super::error::FirmwareError;
use super::memory::MemoryMap;
use super::options::{ADDRESS_SPACE, Options, Stub};
use super::symbols::Symbol;

const PAGE: u64 = 4096;
/// Each thread has a copy of the memory, but only the pages that it touches take room.
const MAX_MEMORY: u64 = if cfg!(target_arch = "wasm32") {
    256 << 20
} else {
    1 << 30
};

/// Something outside the processor that a program may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Service {
    Semihosting,
    Htif,
    Newlib,
    Uart,
    Finisher,
    Timer,
    Stub,
    /// The program's own trap handler answers its `ecall`s.
    CallHandler,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Services(u8);

impl Services {
    pub fn insert(&mut self, service: Service) {
        self.0 |= 1 << service as u8;
    }

    pub fn contains(self, service: Service) -> bool {
        self.0 & 1 << service as u8 != 0
    }
}

/// What the program needs and its file does not state. The first run finds it out.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The stack, and the heap below it.
    pub stack: Option<Range<u64>>,
    /// Whether the program expects a stack pointer at its start, as one built for newlib does.
    pub is_given_a_stack: bool,
    /// Whether all variables count as the result, for lack of any other output.
    pub compares_all_data: bool,
    pub has_exit_status: bool,
}

pub struct Board {
    pub map: MemoryMap,
    /// The memory in the order of its addresses.
    pub ranges: Vec<Range<u64>>,
    /// The offset and the bytes of each segment.
    pub image: Vec<(usize, Vec<u8>)>,
    pub entry: u32,
    pub stack_pointer: u32,
    /// The addresses that the program break may take.
    pub heap: Range<u32>,
    pub tohost: Option<u32>,
    pub fromhost: Option<u32>,
    pub stops: Vec<u32>,
    pub alarms: Vec<u32>,
    /// The addresses of the variables whose last values count as output.
    pub results: Vec<Range<u32>>,
    pub has_exit_status: bool,
    pub stubs: Vec<Stub>,
}

pub fn whole_pages(range: Range<u64>) -> Range<u64> {
    range.start / PAGE * PAGE..range.end.next_multiple_of(PAGE).min(ADDRESS_SPACE)
}

/// Returns the union of the ranges without the holes, in order.
fn united(mut ranges: Vec<Range<u64>>, holes: impl Iterator<Item = Range<u64>>) -> Vec<Range<u64>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    for hole in holes {
        let sides = |range: &Range<u64>| {
            [
                range.start..range.end.min(hole.start),
                range.start.max(hole.end)..range.end,
            ]
        };
        ranges = (ranges.iter().flat_map(sides))
            .filter(|side| !side.is_empty())
            .collect();
    }
    ranges
}

fn memory_ranges(program: &Program, options: &Options, needs: &Needs) -> Vec<Range<u64>> {
    let mut ranges = Vec::from_iter(options.memory.iter().map(|span| span.range()));
    for segment in &program.segments {
        let start = u64::from(segment.physical_address);
        if !segment.bytes.is_empty() {
            ranges.push(whole_pages(start..start + segment.bytes.len() as u64));
        }
        ranges.push(whole_pages(segment.virtual_range.clone()));
    }
    let symbols = ["__heap_start", "__heap_end"].map(|name| program.symbols.address_of(name));
    if let [Some(start), Some(end)] = symbols {
        ranges.push(start.into()..end.into());
    }
    ranges.extend(needs.stack.clone());
    united(ranges, options.stubs.iter().map(|stub| stub.span.range()))
}

pub fn covers_part_of(stubs: &[Stub], symbol: &Symbol) -> bool {
    let start = u64::from(symbol.address);
    let mut ranges = stubs.iter().map(|stub| stub.span.range());
    ranges.any(|stub| stub.start < start + u64::from(symbol.size) && start < stub.end)
}

impl Board {
    pub fn new(program: &Program, options: &Options, needs: &Needs) -> Result<Self, FirmwareError> {
        /// A program that is given a stack finds no arguments and no environment in these bytes.
        const EMPTY_ARGUMENTS: u64 = 16;
        let ranges = memory_ranges(program, options, needs);
        let size: u64 = ranges.iter().map(|range| range.end - range.start).sum();
        if size > MAX_MEMORY {
            return Err(FirmwareError::TooMuchMemory {
                mib: size.div_ceil(1 << 20),
                limit_mib: MAX_MEMORY >> 20,
            });
        }
        let data = program
            .writable
            .iter()
            .max_by_key(|range| range.end - range.start);
        let busiest = needs.stack.as_ref().or(data);
        let map = MemoryMap::new(
            &ranges,
            busiest.map_or(program.entry, |range| range.start as u32),
        );
        let mut image = Vec::new();
        for segment in program
            .segments
            .iter()
            .filter(|segment| !segment.bytes.is_empty())
        {
            let offset = map.offset_of(segment.physical_address, segment.bytes.len());
            let offset = offset.ok_or(FirmwareError::StubOnProgram(segment.physical_address))?;
            image.push((offset, segment.bytes.to_vec()));
        }
        let symbols = &program.symbols;
        let code_named = |names: &[String]| -> Result<Vec<u32>, FirmwareError> {
            let found: Result<Vec<_>, _> =
                names.iter().map(|name| symbols.code_named(name)).collect();
            Ok(found?.concat())
        };
        let is_stubbed = |symbol: &&Symbol| covers_part_of(&options.stubs, symbol);
        let mut results = Vec::new();
        for name in &options.results {
            let named = symbols.variables_named(name)?;
            if named.iter().any(is_stubbed) {
                return Err(FirmwareError::StubOnResult(name.clone()));
            }
            results.extend(named);
        }
        if needs.compares_all_data {
            results.extend(
                symbols
                    .variables()
                    .filter(|symbol| program.is_writable(symbol.address) && !is_stubbed(symbol)),
            );
        }
        let given_stack = needs.stack.as_ref().filter(|_| needs.is_given_a_stack);
        let heap_start = program.end() as u32;
        let stack_pointer = given_stack.map_or(0, |stack| (stack.end - EMPTY_ARGUMENTS) as u32);
        let heap_holder = ranges
            .iter()
            .find(|range| range.contains(&heap_start.into()));
        Ok(Self {
            map,
            image,
            entry: program.entry,
            stack_pointer,
            heap: heap_start..heap_holder.map_or(0, |range| (range.end - 1) as u32),
            ranges,
            tohost: symbols.address_of("tohost"),
            fromhost: symbols.address_of("fromhost"),
            stops: code_named(&options.stops)?,
            alarms: code_named(&options.alarms)?,
            results: (results.iter())
                .map(|symbol| symbol.address..symbol.address.saturating_add(symbol.size))
                .collect(),
            has_exit_status: needs.has_exit_status,
            stubs: options.stubs.clone(),
        })
    }

    pub fn stub_at(&self, address: u32) -> Option<&Stub> {
        (self.stubs.iter()).rfind(|stub| stub.span.range().contains(&address.into()))
    }
}
