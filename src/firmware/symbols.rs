//! The names of a program's functions and variables.

use std::cmp::Reverse;

use super::error::FirmwareError;
use super::options::read_number;
use crate::model::names;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SymbolKind {
    Function,
    Data,
    Label,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    /// The name as it is written in the source.
    pub name: String,
    linker_name: String,
    pub address: u32,
    pub size: u32,
    pub kind: SymbolKind,
}

impl Symbol {
    pub fn new(linker_name: &str, address: u32, size: u32, kind: SymbolKind) -> Self {
        // A demangler would read a C name such as `i` as the name of a type.
        let is_mangled = linker_name.starts_with("_Z") || linker_name.starts_with("_R");
        let name = if is_mangled {
            addr2line::demangle_auto(linker_name.into(), None)
        } else {
            linker_name.into()
        };
        Self {
            name: name.into_owned(),
            linker_name: linker_name.to_owned(),
            address,
            size,
            kind,
        }
    }

    /// A function also answers to its name without the parameters of C++, and without the suffix of
    /// a copy that the compiler has made, such as `.constprop.0`.
    pub fn is_named(&self, name: &str) -> bool {
        let is_function = self.kind == SymbolKind::Function;
        let is_suffix = |letter| letter == '(' || (is_function && letter == '.');
        self.linker_name == name
            || self.name == name
            || self.name.split(is_suffix).next() == Some(name)
    }
}

/// The symbols in the order of their addresses. Of those at one address, the largest is first.
#[derive(Default)]
pub struct Symbols(Vec<Symbol>);

impl Symbols {
    pub fn new(mut symbols: Vec<Symbol>) -> Self {
        symbols.sort_by_key(|symbol| (symbol.address, Reverse(symbol.size)));
        Self(symbols)
    }

    pub fn variables(&self) -> impl Iterator<Item = &Symbol> {
        (self.0.iter()).filter(|symbol| symbol.kind == SymbolKind::Data && symbol.size > 0)
    }

    pub fn address_of(&self, name: &str) -> Option<u32> {
        let symbol = self.0.iter().find(|symbol| symbol.linker_name == name);
        symbol.map(|symbol| symbol.address)
    }

    /// Returns the addresses of the code that the user has named by a symbol or an address.
    pub fn code_named(&self, name: &str) -> Result<Vec<u32>, FirmwareError> {
        if let Some(address) = read_number(name).and_then(|number| number.try_into().ok()) {
            return Ok(vec![address]);
        }
        let code = || {
            self.0
                .iter()
                .filter(|symbol| symbol.kind != SymbolKind::Data)
        };
        let found = self.named(name, "function or label", code)?;
        Ok(found.iter().map(|symbol| symbol.address).collect())
    }

    pub fn variables_named(&self, name: &str) -> Result<Vec<&Symbol>, FirmwareError> {
        self.named(name, "variable", || self.variables())
    }

    fn named<'a, I: Iterator<Item = &'a Symbol>>(
        &self,
        name: &str,
        kind: &'static str,
        candidates: impl Fn() -> I,
    ) -> Result<Vec<&'a Symbol>, FirmwareError> {
        let found = Vec::from_iter(candidates().filter(|symbol| symbol.is_named(name)));
        if !found.is_empty() {
            return Ok(found);
        }
        let advice = if self.0.is_empty() {
            "give the program before it is stripped"
        } else {
            "check the name, and that the compiler has not inlined or removed it"
        };
        Err(FirmwareError::UnknownSymbol {
            kind,
            name: name.to_owned(),
            remedy: names::suggestion(name, candidates().map(|symbol| symbol.name.as_str()))
                .unwrap_or(advice.to_owned()),
        })
    }

    /// Returns the function that holds the address. Code in assembly has only labels, so failing
    /// that it returns the last label before the address, if no function lies between.
    pub fn function_at(&self, address: u32) -> Option<&Symbol> {
        let before = &self.0[..self.0.partition_point(|symbol| symbol.address <= address)];
        let function =
            (before.iter()).rfind(|symbol| symbol.kind == SymbolKind::Function && symbol.size > 0);
        match function {
            Some(function) if address - function.address < function.size => Some(function),
            _ => before.iter().rfind(|label| {
                label.kind != SymbolKind::Data
                    && function.is_none_or(|function| {
                        label.address - function.address.min(label.address) >= function.size
                    })
            }),
        }
    }

    /// Returns an address with its symbol, such as `0x80000124 (main+0x24)`.
    pub fn describe(&self, address: u32) -> String {
        match self.function_at(address) {
            Some(symbol) if symbol.address == address => {
                format!("{address:#010x} ({})", symbol.name)
            }
            Some(symbol) => {
                format!(
                    "{address:#010x} ({}+{:#x})",
                    symbol.name,
                    address - symbol.address
                )
            }
            None => format!("{address:#010x}"),
        }
    }
}
