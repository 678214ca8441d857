//! HiGHS's solution and basis files. Its signs and its rows' statuses follow MathOpt's conventions.

mod pretty;
mod raw;

use super::{File, stated::Stated};
use crate::{Problem, text::after};

fn is_basis_header(line: &str) -> bool {
    after(line, "HiGHS_basis_file").is_some()
        || after(line, "HiGHS v").is_some_and(|version| version.parse::<u8>().is_ok())
}

fn is_pretty(file: &File<'_>) -> bool {
    let mut lines = file.uncommented();
    lines.next().is_some_and(|first| first.eq_ignore_ascii_case("Columns"))
        && lines.next().is_some_and(|second| after(second, "Index").is_some())
}

pub(super) fn recognizes(file: &File<'_>) -> bool {
    let opens_raw = |first: &str| is_basis_header(first) || after(first, "Model status").is_some_and(str::is_empty);
    file.uncommented().next().is_some_and(opens_raw) || is_pretty(file)
}

pub(super) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    if is_pretty(file) { pretty::read(file) } else { raw::read(file) }
}
