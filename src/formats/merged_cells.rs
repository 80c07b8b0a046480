//! Finds the cells of a workbook's sheet that are merged over several rows.

use std::io::{Cursor, Read, Seek};

use calamine::{Dimensions, Sheets};

use super::sheet::MergedCell;

const TABLE_NAMESPACE: &str = "urn:oasis:names:tc:opendocument:xmlns:table:1.0";

/// `bytes` is the whole file of `workbook`.
pub fn of_sheet(
    workbook: &mut Sheets<impl Read + Seek>,
    bytes: &[u8],
    name: &str,
) -> Vec<MergedCell> {
    let regions = match workbook {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Ods(_) => return of_open_document(bytes, name).unwrap_or_default(),
    };
    let merged = |Dimensions { start, end }| MergedCell {
        column: start.1 as usize,
        lines: u64::from(start.0) + 1..=u64::from(end.0) + 1,
    };
    regions.into_iter().flatten().map(merged).collect()
}

/// The `calamine` crate does not report the merged cells of this format.
fn of_open_document(bytes: &[u8], name: &str) -> Option<Vec<MergedCell>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let text = std::io::read_to_string(archive.by_name("content.xml").ok()?).ok()?;
    let document = roxmltree::Document::parse(&text).ok()?;
    let count = |node: roxmltree::Node, attribute: &str| {
        let stated = node.attribute((TABLE_NAMESPACE, attribute));
        stated
            .and_then(|text| text.parse::<u32>().ok())
            .unwrap_or(1)
    };
    let table = document.descendants().find(|node| {
        node.has_tag_name((TABLE_NAMESPACE, "table"))
            && node.attribute((TABLE_NAMESPACE, "name")) == Some(name)
    })?;
    let (mut merged, mut line) = (Vec::new(), 1);
    for row in table
        .descendants()
        .filter(|node| node.has_tag_name((TABLE_NAMESPACE, "table-row")))
    {
        let mut column = 0_usize;
        for cell in row.children().filter(roxmltree::Node::is_element) {
            let rows = u64::from(count(cell, "number-rows-spanned"));
            merged.extend((rows > 1).then(|| MergedCell {
                column,
                lines: line..=line + rows - 1,
            }));
            column = column.saturating_add(count(cell, "number-columns-repeated") as usize);
        }
        line += u64::from(count(row, "number-rows-repeated"));
    }
    Some(merged)
}
