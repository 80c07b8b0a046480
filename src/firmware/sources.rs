//! Reads a program's debug information: the source line that first read each upset, and the
//! functions that are inlined.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use addr2line::gimli;
use object::read::elf::ElfFile32;
use object::{CompressionFormat, LittleEndian, Object, ObjectSection};

use super::elf::Program;
use super::symbols::{Symbol, SymbolKind, Symbols};
use crate::injection::Outcomes;

const MAX_DEBUG_SECTION_BYTES: usize = 256 << 20;

/// A function, or one line of it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub function: String,
    /// The path of the source file and the line, if the program has debug information.
    pub line: Option<(String, u32)>,
}

/// The sites at which upsets were read, with those of the most failures first.
#[derive(Debug, Default)]
pub struct Blame {
    pub functions: Vec<(Site, Outcomes)>,
    pub lines: Vec<(Site, Outcomes)>,
}

impl Blame {
    pub fn new(file: &[u8], symbols: &Symbols, by_reader: &BTreeMap<u32, Outcomes>) -> Self {
        let sections = debug_sections(file);
        let lines = sections.as_ref().and_then(context_of);
        let line_at = |address: u32| {
            let location = lines.as_ref()?.find_location(address.into()).ok()??;
            Some((location.file?.to_owned(), location.line?))
        };
        let [mut by_function, mut by_line] = [const { BTreeMap::<Site, Outcomes>::new() }; 2];
        for (&address, &outcomes) in by_reader {
            let symbol = symbols.function_at(address);
            let mut site = Site {
                function: symbol.map_or("(no symbol)".to_owned(), |symbol| symbol.name.clone()),
                line: None,
            };
            by_function.entry(site.clone()).or_default().merge(outcomes);
            site.line = line_at(address);
            if site.line.is_some() {
                by_line.entry(site).or_default().merge(outcomes);
            }
        }
        Self {
            functions: worst_first(by_function),
            lines: worst_first(by_line),
        }
    }
}

/// Returns one of the named functions that is inlined somewhere, with an address of that copy.
pub fn inlined_copy<'n>(
    file: &[u8],
    program: &Program,
    names: &[&'n String],
) -> Option<(&'n String, u32)> {
    if names.is_empty() {
        return None;
    }
    let sections = debug_sections(file)?;
    let context = context_of(&sections)?;
    let mut seen = HashSet::new();
    let mut addresses = program.segments.iter().flat_map(|segment| {
        let start = segment.virtual_range.start;
        (start..start + segment.bytes.len() as u64).step_by(2)
    });
    addresses.find_map(|address| {
        let mut frames = context.find_frames(address).skip_all_loads().ok()?;
        let mut inner = frames.next().ok()??;
        // Each frame is inlined into the one after it.
        while let Some(outer) = frames.next().ok()? {
            let function = std::mem::replace(&mut inner, outer).function;
            let Some(function) = function.filter(|function| seen.insert(function.name)) else {
                continue;
            };
            let symbol = Symbol::new(&function.name.to_string_lossy(), 0, 0, SymbolKind::Function);
            if let Some(name) = names.iter().find(|name| symbol.is_named(name)) {
                return Some((*name, address as u32));
            }
        }
        None
    })
}

fn context_of<'a>(
    sections: &'a gimli::DwarfSections<Cow<[u8]>>,
) -> Option<addr2line::Context<gimli::EndianSlice<'a, gimli::LittleEndian>>> {
    let dwarf = sections.borrow(|bytes| gimli::EndianSlice::new(bytes, gimli::LittleEndian));
    addr2line::Context::from_dwarf(dwarf).ok()
}

fn worst_first(sites: BTreeMap<Site, Outcomes>) -> Vec<(Site, Outcomes)> {
    let mut sites = Vec::from_iter(sites);
    sites.sort_by_key(|(_, outcomes)| Reverse(outcomes.failed().count));
    sites
}

/// A section that is missing or cannot be unpacked counts as empty.
fn debug_sections(file: &[u8]) -> Option<gimli::DwarfSections<Cow<'_, [u8]>>> {
    let elf = ElfFile32::<LittleEndian>::parse(file).ok()?;
    let content = |name: &str| {
        let packed = elf.section_by_name(name)?.compressed_data().ok()?;
        match packed.format {
            CompressionFormat::None => Some(Cow::Borrowed(packed.data)),
            CompressionFormat::Zlib => {
                let unpack = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
                unpack(packed.data, MAX_DEBUG_SECTION_BYTES)
                    .ok()
                    .map(Cow::Owned)
            }
            _ => None,
        }
    };
    gimli::DwarfSections::load(|id| Ok::<_, ()>(content(id.name()).unwrap_or_default())).ok()
}
