//! The words that people write for the kind of a part.

use crate::formats::sheet::key_of;
use crate::model::Kind;

const WORDS: [(Kind, &str); 6] = [
    (
        Kind::Processor,
        "processor cpu mcu mpu core microcontroller microprocessor dsp soc ecu gpp",
    ),
    (Kind::Accelerator, "accelerator fpga cpld asic gpu npu"),
    (
        Kind::Memory,
        "memory ram sram dram sdram ddr ddr3 ddr4 ddr5 lpddr hbm rom eeprom flash mram nvm emmc cache",
    ),
    (
        Kind::Interconnect,
        "interconnect bus noc router crossbar link fabric",
    ),
    (Kind::Software, "software firmware sw"),
    (Kind::Checker, "checker voter watchdog comparator"),
];

/// Returns the kind that the text names, unless its words name several.
pub fn kind_of(text: &str) -> Option<Kind> {
    let key = key_of(text);
    let is_named = |words: &str| {
        let is_listed = |word: &str| words.split(' ').any(|listed| listed == word);
        key.split('_')
            .any(|word| is_listed(word) || word.strip_suffix('s').is_some_and(is_listed))
    };
    let mut named = WORDS.iter().filter(|(_, words)| is_named(words));
    named
        .next()
        .filter(|_| named.next().is_none())
        .map(|(kind, _)| *kind)
}
