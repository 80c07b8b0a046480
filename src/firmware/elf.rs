//! Reads the segments and the symbols of an ELF file.

use std::ops::Range;

use object::elf::{self, FileHeader32};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader, Sym};
use object::{Endianness, LittleEndian};

use super::error::FirmwareError;
use super::options::ADDRESS_SPACE;
use super::symbols::{Symbol, SymbolKind, Symbols};

type Header = FileHeader32<LittleEndian>;

pub struct Segment<'a> {
    /// Where the bytes are loaded. The program may copy them to its `virtual_range` itself.
    pub physical_address: u32,
    pub bytes: &'a [u8],
    pub virtual_range: Range<u64>,
}

pub struct Program<'a> {
    pub entry: u32,
    pub segments: Vec<Segment<'a>>,
    /// The addresses of the variables, as opposed to code and constants.
    pub writable: Vec<Range<u64>>,
    pub symbols: Symbols,
}

pub fn is_elf(file: &[u8]) -> bool {
    file.starts_with(&elf::ELFMAG)
}

fn damaged(error: impl ToString) -> FirmwareError {
    FirmwareError::Damaged(error.to_string())
}

fn range(start: u32, size: u32) -> Range<u64> {
    start.into()..u64::from(start) + u64::from(size)
}

fn require(file: &[u8], needed: u64, part: impl Into<String>) -> Result<(), FirmwareError> {
    if needed <= file.len() as u64 {
        return Ok(());
    }
    Err(FirmwareError::CutOff {
        size: file.len(),
        part: part.into(),
        needed,
    })
}

/// The fields that name the architecture are at the same place in every kind of ELF file.
fn check_architecture(file: &[u8]) -> Result<(), FirmwareError> {
    let (header, _) = object::pod::from_bytes::<FileHeader32<Endianness>>(file)
        .map_err(|()| damaged("its header cannot be read"))?;
    let endian = header.endian().map_err(damaged)?;
    let name = match header.e_machine(endian) {
        elf::EM_RISCV if header.is_class_64() => "64-bit RISC-V".to_owned(),
        elf::EM_RISCV if endian == Endianness::Big => "big-endian RISC-V".to_owned(),
        elf::EM_RISCV => return Ok(()),
        elf::EM_ARM => "Arm".to_owned(),
        elf::EM_AARCH64 => "64-bit Arm".to_owned(),
        elf::EM_386 => "x86".to_owned(),
        elf::EM_X86_64 => "x86-64".to_owned(),
        other => format!("the machine with the ELF number {}", other.0),
    };
    Err(FirmwareError::Architecture(name))
}

impl<'a> Program<'a> {
    pub fn read(file: &'a [u8]) -> Result<Self, FirmwareError> {
        if !is_elf(file) {
            return Err(FirmwareError::NotElf);
        }
        require(file, size_of::<Header>() as u64, "its header")?;
        check_architecture(file)?;
        let header = Header::parse(file).map_err(damaged)?;
        let endian = LittleEndian;
        if header.e_type(endian) != elf::ET_EXEC {
            return Err(FirmwareError::NotLinked);
        }
        let table_end = |offset: u32, count: u16, entry_size: u16| {
            u64::from(offset) + u64::from(count) * u64::from(entry_size)
        };
        let (count, size) = (header.e_phnum(endian), header.e_phentsize(endian));
        let end = table_end(header.e_phoff(endian), count, size);
        require(file, end, "its table of segments")?;
        let mut program = Self {
            entry: header.e_entry(endian),
            segments: Vec::new(),
            writable: Vec::new(),
            symbols: Symbols::default(),
        };
        for segment in header.program_headers(endian, file).map_err(damaged)? {
            program.add_segment(segment, file)?;
        }
        let (count, size) = (header.e_shnum(endian), header.e_shentsize(endian));
        let end = table_end(header.e_shoff(endian), count, size);
        require(file, end, "its table of sections")?;
        program.add_sections(header, file).map_err(damaged)?;
        Ok(program)
    }

    pub fn is_writable(&self, address: u32) -> bool {
        (self.writable.iter()).any(|range| range.contains(&address.into()))
    }

    /// The address after the last segment.
    pub fn end(&self) -> u64 {
        let ends = self
            .segments
            .iter()
            .map(|segment| segment.virtual_range.end);
        ends.max().unwrap_or(0)
    }

    fn add_segment(
        &mut self,
        header: &impl ProgramHeader<Word = u32, Endian = LittleEndian>,
        file: &'a [u8],
    ) -> Result<(), FirmwareError> {
        let endian = LittleEndian;
        if header.p_type(endian) != elf::PT_LOAD || header.p_memsz(endian) == 0 {
            return Ok(());
        }
        let name = format!("its segment at {:#010x}", header.p_vaddr(endian));
        let size = header.p_filesz(endian);
        let in_file = if size == 0 {
            0..0
        } else {
            range(header.p_offset(endian), size)
        };
        require(file, in_file.end, &name)?;
        let virtual_range = range(header.p_vaddr(endian), header.p_memsz(endian));
        let physical_address = header.p_paddr(endian);
        if virtual_range.end.max(range(physical_address, size).end) > ADDRESS_SPACE {
            return Err(damaged(format!("{name} ends beyond 0xffffffff")));
        }
        if header.p_flags(endian).contains(elf::PF_W) {
            self.writable.push(virtual_range.clone());
        }
        self.segments.push(Segment {
            physical_address,
            bytes: &file[in_file.start as usize..in_file.end as usize],
            virtual_range,
        });
        Ok(())
    }

    fn add_sections(&mut self, header: &Header, file: &[u8]) -> object::Result<()> {
        let endian = LittleEndian;
        let sections = header.sections(endian, file)?;
        // One segment often holds code and data alike, and the sections tell them apart.
        if !sections.is_empty() {
            let writable = sections.iter().filter(|section| {
                (section.sh_flags(endian)).contains(elf::SHF_WRITE | elf::SHF_ALLOC)
            });
            self.writable = writable
                .map(|section| range(section.sh_addr(endian), section.sh_size(endian)))
                .collect();
        }
        let table = sections.symbols(endian, file, elf::SHT_SYMTAB)?;
        let mut symbols = Vec::new();
        for symbol in table.iter().filter(|symbol| !symbol.is_undefined(endian)) {
            let kind = match symbol.st_type() {
                elf::STT_FUNC => SymbolKind::Function,
                elf::STT_OBJECT => SymbolKind::Data,
                elf::STT_NOTYPE => SymbolKind::Label,
                _ => continue,
            };
            let name = String::from_utf8_lossy(table.symbol_name(endian, symbol)?);
            // The assembler marks the start of code and of data with names such as `$x`.
            if !name.is_empty() && !name.starts_with('$') {
                let (address, size) = (symbol.st_value(endian), symbol.st_size(endian));
                symbols.push(Symbol::new(&name, address, size, kind));
            }
        }
        self.symbols = Symbols::new(symbols);
        Ok(())
    }
}
