//! Tells the rows of sums and metrics from the rows of parts.

use std::collections::HashSet;

use super::headings::Field;
use super::layout::Layout;
use crate::formats::sheet::{Row, key_of};

const MARKS: &str = "total totals subtotal sum σ spfm lfm pmhf metric";
const OTHER_WORDS: &str = "failure rate rates fit safety related not non of all overall grand fault \
    faults single point latent residual permanent transient sub chip system result";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn first_text<'a>(layout: &Layout, row: &'a Row, field: Field) -> Option<&'a str> {
    let mut texts = layout.all(field).map(|column| row.text(column.index));
    texts.find(|text| !text.is_empty() && text.parse::<f64>().is_err())
}

/// Returns the totals, and then the other rows. "Total DRAM" is a total in a sheet that has a DRAM,
/// while "Sum amplifier" is a part and "total dose" a failure mode.
pub fn set_apart<'a>(layout: &Layout, rows: &'a [Row]) -> (Vec<&'a Row>, Vec<&'a Row>) {
    let mut words_of_parts = HashSet::new();
    let names_a_part = |row: &&Row| {
        let name = first_text(layout, row, Field::Part).map(key_of);
        first_text(layout, row, Field::Mode).is_some()
            || name.is_some_and(|name| !name.split('_').any(|word| is_among(MARKS, word)))
    };
    for row in rows.iter().filter(names_a_part) {
        for column in layout.all(Field::Part) {
            words_of_parts.extend(key_of(row.text(column.index)).split('_').map(str::to_owned));
        }
    }
    let is_label = |text: &str, may_name_a_part: bool| {
        let key = key_of(&text.replace('∑', " sum "));
        let is_plain = |word: &str| {
            is_among(MARKS, word) || is_among(OTHER_WORDS, word) || word.parse::<u64>().is_ok()
        };
        key.split('_')
            .any(|word| is_among(MARKS, word) && !words_of_parts.contains(word))
            && key
                .split('_')
                .all(|word| is_plain(word) || (may_name_a_part && words_of_parts.contains(word)))
    };
    rows.iter().partition(|row| {
        let [name, mode] = [Field::Part, Field::Mode].map(|field| first_text(layout, row, field));
        let mut of_cover = layout.all(Field::Alone).chain(layout.all(Field::Coverage));
        let has_cover = of_cover.any(|column| !row.text(column.index).is_empty());
        match (name, mode) {
            (_, Some(mode)) => {
                !has_cover && !key_of(mode).ends_with("total_failure") && is_label(mode, false)
            }
            (Some(name), None) => is_label(name, true),
            (None, None) => row.filled().any(|(_, text)| is_label(text, true)),
        }
    })
}
