//! Lists that do not have one entry on each line: several pairs on a line, and bare arrays.

use crate::text::number;

/// The pairs of `a = 1, b = 2` or of Python's `{'a': 1, 'b': 2}`. None unless every value is a number.
pub(super) fn pairs(line: &str) -> Option<Vec<&str>> {
    let is_braced = line.starts_with('{') || line.ends_with('}');
    let mark = if line.contains('=') { '=' } else { ':' };
    if !is_braced && line.matches(mark).nth(1).is_none() {
        return None;
    }
    let is_gap = |letter: char| letter.is_whitespace() || matches!(letter, ',' | ';' | '{' | '}');
    let mut rest = line.trim_matches(is_gap);
    let mut pairs = Vec::new();
    while !rest.is_empty() {
        let value = rest.split_once(mark)?.1.trim_start();
        let length = value.find(is_gap).unwrap_or(value.len());
        number::parse_value(&value[..length])?;
        let (pair, following) = rest.split_at(rest.len() - value.len() + length);
        pairs.push(pair);
        rest = following.trim_start_matches(is_gap);
    }
    Some(pairs)
}

/// The numbers of `[1, 2]` or NumPy's `array([1., 2.])`, of one line, or of one column. None for anything else.
pub(super) fn array<'a>(lines: &[&'a str]) -> Option<Vec<&'a str>> {
    let first = lines.first()?.trim_start_matches("array(");
    let is_gap = |letter: char| letter.is_whitespace() || matches!(letter, ',' | ';' | '[' | ']' | ')');
    let cells = |line: &'a str| line.split(is_gap).filter(|cell| !cell.is_empty());
    if first.starts_with('[') {
        return lines
            .last()?
            .ends_with([']', ')'])
            .then(|| cells(first).chain(lines[1..].iter().flat_map(|line| cells(line))).collect());
    }
    // A column may have decimal commas.
    let is_column = lines
        .iter()
        .all(|line| !line.contains(char::is_whitespace) && number::parse_value(&line.replacen(',', ".", 1)).is_some());
    match lines {
        [line] if cells(line).all(|cell| number::parse_value(cell).is_some()) => Some(cells(line).collect()),
        _ => is_column.then(|| lines.to_vec()),
    }
}
