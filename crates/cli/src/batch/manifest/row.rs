//! A manifest's row, whichever its format.

use std::rc::Rc;

pub const COLUMNS: [&str; 7] = ["model", "answer", "claim", "duals", "certificate", "witness", "sense"];

#[derive(Debug)]
pub struct Cell {
    pub column: Rc<str>,
    /// Empty for a cell that is left out or null.
    pub text: String,
}

#[derive(Debug)]
pub struct Row {
    pub line: u64,
    pub cells: anyhow::Result<Vec<Cell>>,
}

/// A column's name, as it is compared.
pub fn column(name: &str) -> Rc<str> {
    name.trim().to_lowercase().into()
}
