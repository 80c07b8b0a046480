//! Reads a table of upsets, with the columns `cycle`, `register` and `bit`.

use std::collections::HashMap;
use std::ops::Range;

use crate::firmware::read_number;
use crate::formats::sheet::{self, CellAddress, Row, key_of, unguarded};
use crate::injection::{Place, Target, Upset};
use crate::model::names;
use crate::report::soft_errors::campaign::ListedFault;

const COLUMNS: [&str; 3] = ["cycle", "register", "bit"];

#[derive(Debug, thiserror::Error)]
pub enum FaultListError {
    #[error("it needs one column each of cycle, register and bit; write these in its first line")]
    NoHeader,
    #[error("it lists no upset; add a line such as 100,t0,3")]
    Empty,
    #[error("{0}: it has no heading; remove it, or write each number without a separator")]
    Stray(CellAddress),
    #[error("{at}: the {what} is \"{text}\"; write a whole number from {} to {}", .range.start, .range.end - 1)]
    Number {
        at: CellAddress,
        what: &'static str,
        text: String,
        range: Range<u64>,
    },
    #[error("{0}: \"{1}\" is not among the targets; {2}")]
    Unknown(CellAddress, String, String),
    #[error("{0}: several cores have a register \"{1}\"; write it as Core.{1}")]
    Ambiguous(CellAddress, String),
}

/// Maps each name to its register, or to `None` if several share it.
fn register_names(target: &impl Target) -> HashMap<String, Option<Place>> {
    let report = target.fault_free();
    let mut names = HashMap::new();
    for (place, register) in report.places() {
        let core = &report.cores[place.core].name;
        for name in [register.name.clone(), format!("{core}.{}", register.name)] {
            names
                .entry(name)
                .and_modify(|known| *known = None)
                .or_insert(Some(place));
        }
    }
    names
}

fn columns_of(header: &Row) -> Option<[usize; 3]> {
    let column = |key: &str| {
        let mut found = header
            .filled()
            .filter(|(_, heading)| key_of(heading) == key);
        found
            .next()
            .filter(|_| found.next().is_none())
            .map(|(column, _)| column)
    };
    let [cycle, register, bit] = COLUMNS.map(column);
    Some([cycle?, register?, bit?])
}

fn number(
    row: &Row,
    column: usize,
    what: &'static str,
    range: Range<u64>,
) -> Result<u64, FaultListError> {
    let number = read_number(row.text(column)).filter(|number| range.contains(number));
    number.ok_or_else(|| FaultListError::Number {
        at: row.address(column),
        what,
        text: row.text(column).to_owned(),
        range,
    })
}

pub fn read(
    text: &str,
    target: &impl Target,
    adjacent_bits: u32,
) -> Result<Vec<(ListedFault, Upset)>, FaultListError> {
    let sheets = sheet::of_text(text);
    let listing = (sheets.iter()).find_map(|sheet| sheet.listing(|row| columns_of(row).is_some()));
    let listing = listing.ok_or(FaultListError::NoHeader)?;
    let [cycle, register, bit] = columns_of(listing.header).ok_or(FaultListError::NoHeader)?;
    if listing.rows.is_empty() {
        return Err(FaultListError::Empty);
    }
    let report = target.fault_free();
    let known = register_names(target);
    let cycles = target.first_cycle()..target.first_cycle() + report.cycles;
    let fault = |row: &&Row| {
        if let Some((column, _)) = row
            .filled()
            .find(|&(column, _)| listing.header.text(column).is_empty())
        {
            return Err(FaultListError::Stray(row.address(column)));
        }
        let name = unguarded(row.text(register)).to_owned();
        let (place, first_bit) = match known.get(&name) {
            Some(&Some(place)) => (place, 0),
            Some(None) => return Err(FaultListError::Ambiguous(row.address(register), name)),
            None => target.alias(&name).ok_or_else(|| {
                let registers = report.places().map(|(_, register)| register.name.as_str());
                let remedy = names::suggestion(&name, registers).unwrap_or(
                    "name one of the registers that a sampled campaign lists".to_owned(),
                );
                FaultListError::Unknown(row.address(register), name.clone(), remedy)
            })?,
        };
        let hit = report.register(place);
        let listed = ListedFault {
            cycle: number(row, cycle, "cycle", cycles.clone())?,
            bit: number(row, bit, "bit", 0..hit.bits - first_bit)?,
            register: name,
        };
        let upset = Upset::new(
            place,
            hit.width,
            first_bit + listed.bit,
            adjacent_bits,
            listed.cycle,
        );
        Ok((listed, upset))
    };
    listing.rows.iter().map(fault).collect()
}
