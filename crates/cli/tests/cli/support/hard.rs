//! A model whose exact numbers are long.

/// Each exact level has 13 digits more than the one before.
pub fn decaying_store(periods: usize) -> String {
    let rows: String = (0..periods).map(|t| format!(" c{t}: x{} - 0.9999999999973 x{t} = 1\n", t + 1)).collect();
    format!("min\n x0\nst\n{rows}end\n")
}
