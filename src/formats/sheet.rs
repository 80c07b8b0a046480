//! CSV as spreadsheets save it: any delimiter, a title above the header, and empty rows.

pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

pub fn key_of(heading: &str) -> String {
    let lower = heading.to_lowercase();
    lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// The header and the rows below it, under the first delimiter that yields a header.
pub fn split(text: &str, is_header: impl Fn(&[String]) -> bool) -> Option<(Row, Vec<Row>)> {
    for delimiter in *b",;\t|" {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let rows = reader.records().map_while(Result::ok).map(|record| {
            // A record's position is that of the empty lines before it.
            let (line, byte) = record
                .position()
                .map_or((0, 0), |at| (at.line(), at.byte() as usize));
            let blank_lines = text.as_bytes()[byte..]
                .iter()
                .take_while(|&&b| b == b'\n')
                .count() as u64;
            Row {
                line: line + blank_lines,
                cells: record.iter().map(|cell| cell.trim().to_owned()).collect(),
            }
        });
        let mut rows = rows.skip_while(|row| !is_header(&row.cells));
        if let Some(header) = rows.next() {
            let is_data = |row: &Row| {
                row.cells.iter().any(|cell| !cell.is_empty()) && row.cells != header.cells
            };
            let rows = rows.filter(is_data).collect();
            return Some((header, rows));
        }
    }
    None
}

pub fn cell_name(column: usize, line: u64) -> String {
    let letter = |index: usize| char::from(b'A' + (index % 26) as u8);
    let prefix = if column >= 26 {
        letter(column / 26 - 1).to_string()
    } else {
        String::new()
    };
    format!("cell {prefix}{}{line}", letter(column))
}

/// The characters that make a spreadsheet read a cell as a formula.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Removes the apostrophe with which our own exports keep a name from being read as a formula.
pub fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA_STARTS))
        .unwrap_or(cell)
}
