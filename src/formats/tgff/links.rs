//! The links of a TGFF file, and the sizes of its messages.

use super::Reader;
use super::blocks::{Block, Table, Tables};
use super::columns::{PRICE, QUANTITY, RATE, TIME, TYPE, UNIT_TIME, columns_of};
use super::graphs::ByType;
use crate::formats::ReadError;
use crate::formats::imported::times;
use crate::formats::number::exact;
use crate::model::{Component, Kind, Subsystem};

/// A link that takes no time is given this bandwidth.
const MAX_BITS_PER_S: f64 = 1e30;

pub struct Link {
    part: Component,
    /// The link sends only whole packets of this size.
    packet_bits: Option<f64>,
    /// The seconds that each type of arc takes, if the link states them.
    times_s: Option<ByType<f64>>,
}

/// Whether the block's types are those of arcs, and not of tasks.
pub fn is_about_arcs(block: &Block) -> bool {
    let starts = [
        "COMM", "ARC", "TRANS", "LINK", "BUS", "EDGE", "MESSAGE", "NOC",
    ];
    block.label == "COM" || starts.iter().any(|start| block.label.starts_with(start))
}

fn by_type(table: &Table, column: &[&str], default_unit: f64) -> Result<ByType<f64>, ReadError> {
    let entry = |row: &&_| {
        let kind = table.number(row, TYPE)?.unwrap_or_default();
        Ok((
            kind.to_bits(),
            table.figure(row, column, default_unit)?.unwrap_or_default(),
        ))
    };
    table.rows.iter().map(entry).collect()
}

impl Reader<'_> {
    /// Reads the block's quantities, if it is the first to have any. Returns whether it was.
    pub(super) fn quantities(&mut self, block: &Block, tables: &Tables) -> Result<bool, ReadError> {
        if self.quantities.is_some() {
            return Ok(false);
        }
        if let Some(table) = tables.by_type(QUANTITY) {
            self.quantities = Some(by_type(table, QUANTITY, 1.0)?);
        } else if let Some(table) = tables
            .by_type(TYPE)
            .filter(|table| is_about_arcs(block) && !table.has(TIME))
        {
            let mut others = table.columns.iter().filter(|column| !column.is_known());
            let Some(column) = others.next().filter(|_| others.next().is_none()) else {
                return Err(table.rows[0].error(
                    "it is not clear which column holds the size of a message; name it `quantity`",
                ));
            };
            self.imported
                .note(format!("Read the column `{}` as bits", column.name));
            self.quantities = Some(by_type(table, &[&column.name], 1.0)?);
        } else if is_about_arcs(block)
            && tables.0.is_empty()
            && !block.rows.is_empty()
            && block.rows.iter().all(|row| row.words.len() == 2)
        {
            let entries = block
                .rows
                .iter()
                .map(|row| Ok((row.number(0, "type")?.to_bits(), row.number(1, "quantity")?)));
            self.quantities = Some(entries.collect::<Result<_, ReadError>>()?);
        }
        Ok(self.quantities.is_some())
    }

    /// Reads the block as a link, if it states a rate or the times of messages. Returns whether it
    /// does.
    pub(super) fn link(&mut self, block: &Block, tables: &Tables) -> Result<bool, ReadError> {
        let unit_s = self.time_unit_s;
        let mut packet_bits = None;
        let mut rate = tables
            .attribute(UNIT_TIME, unit_s)?
            .map(f64::recip)
            .or(tables.attribute(RATE, 1.0 / unit_s)?);
        if rate.is_none()
            && let Some(packet_s) = tables.attribute(&["packet_time"], unit_s)?
        {
            packet_bits = tables
                .attribute(&["packet_size"], 1.0)?
                .filter(|&bits| bits > 0.0);
            rate = packet_bits.map(|bits| bits / packet_s);
        }
        let timed = tables.by_type(TIME).filter(|table| !table.has(QUANTITY));
        let times_s = timed
            .map(|table| by_type(table, TIME, unit_s))
            .transpose()?;
        if rate.is_none() && times_s.is_none() {
            return Ok(false);
        }
        let is_name = |comment: &&&str| {
            columns_of(comment)
                .is_none_or(|columns| columns.iter().all(|column| !column.is_known()))
        };
        let name = block.rows[0]
            .comments
            .iter()
            .find(is_name)
            .map_or(block.title(), |name| name.to_string());
        let mut part = self
            .imported
            .component(&name, Kind::Interconnect, self.defaults);
        part.bandwidth_bits_per_s = rate.map(|rate| rate.min(MAX_BITS_PER_S));
        part.cost = tables.price(PRICE)? + tables.price(&["contact_price"])?;
        part.power_w = tables.attribute(&["power"], 1.0)?.unwrap_or(0.0);
        if times_s.is_none() {
            self.imported.model.components.push(part.clone());
        }
        self.links.push(Link {
            part,
            packet_bits,
            times_s,
        });
        Ok(true)
    }

    /// Adds the subsystem `Bus`, and settles the sizes of the messages on it.
    pub(super) fn bus(&mut self, blocks: &[&Block]) -> Result<(), ReadError> {
        let name = match self.timed_link() {
            Some(name) => name,
            None => match self
                .fastest_link()
                .filter(|_| self.defaults.bandwidth_bits_per_s.is_none())
            {
                Some(link) => {
                    let (name, packet_bits) = (link.part.name.clone(), link.packet_bits);
                    for (bits, packet) in self
                        .quantities
                        .iter_mut()
                        .flat_map(ByType::values_mut)
                        .zip(packet_bits.iter().cycle())
                    {
                        *bits = times((*bits / packet).ceil(), *packet);
                    }
                    if packet_bits.is_some() && self.quantities.is_some() {
                        self.imported.note(format!(
                            "Messages were rounded up to whole packets of \"{name}\""
                        ));
                    }
                    name
                }
                None => self.assumed_bus(blocks)?,
            },
        };
        self.imported.model.subsystems.push(Subsystem {
            components: vec![name],
            ..Subsystem::new("Bus", Kind::Interconnect)
        });
        Ok(())
    }

    fn fastest_link(&self) -> Option<&Link> {
        self.links.iter().reduce(|a, b| {
            if b.part.bandwidth_bits_per_s > a.part.bandwidth_bits_per_s {
                b
            } else {
                a
            }
        })
    }

    /// Takes the fastest of the links that state a time for each message, and gives the messages
    /// the sizes that take those times. The times of two links need not be in proportion, so only
    /// one can be kept.
    fn timed_link(&mut self) -> Option<String> {
        let timed = Vec::from_iter(
            self.links
                .iter()
                .filter_map(|link| Some((&link.part, link.times_s.as_ref()?))),
        );
        let total = |times_s: &ByType<f64>| times_s.values().sum::<f64>();
        let &(part, times_s) = timed
            .iter()
            .min_by(|a, b| total(a.1).total_cmp(&total(b.1)))?;
        let rate = part
            .bandwidth_bits_per_s
            .unwrap_or_else(|| self.imported.bandwidth(self.defaults));
        let others = if timed.len() > 1 {
            ", the fastest link; the other links' times were skipped"
        } else {
            ""
        };
        self.imported.note(format!(
            "Messages have the bits that take their time on \"{}\"{others}",
            part.name
        ));
        let sizes = times_s
            .iter()
            .map(|(&kind, &time_s)| (kind, times(time_s, rate)));
        if self.quantities.replace(sizes.collect()).is_some() {
            self.skipped.insert("the quantities of arcs".to_owned());
        }
        self.imported.model.components.push(Component {
            bandwidth_bits_per_s: Some(rate),
            ..part.clone()
        });
        Some(part.name.clone())
    }

    /// Adds a bus with the user's bandwidth, or with that of the file's wire width and clock.
    fn assumed_bus(&mut self, blocks: &[&Block]) -> Result<String, ReadError> {
        let directive = |label: &str| {
            blocks
                .iter()
                .find(|block| block.label == label)
                .map(|block| block.head.number(0, label))
                .transpose()
        };
        let wired = directive("WIRE_BIT_WIDTH")?
            .zip(directive("E_MAX")?)
            .filter(|_| self.defaults.bandwidth_bits_per_s.is_none());
        let mut bus = self
            .imported
            .component("Bus", Kind::Interconnect, self.defaults);
        bus.bandwidth_bits_per_s = Some(wired.map_or_else(
            || self.imported.bandwidth(self.defaults),
            |(bits, hertz)| bits * hertz,
        ));
        if let Some((bits, hertz)) = wired {
            self.skipped
                .retain(|skipped| skipped != "@WIRE_BIT_WIDTH" && skipped != "@E_MAX");
            self.imported.note(format!(
                "Assumed a bus of @WIRE_BIT_WIDTH {bits} bits at @E_MAX {} Hz (--bandwidth)",
                exact(hertz)
            ));
        }
        self.imported.model.components.push(bus.clone());
        Ok(bus.name)
    }
}
