//! AMPL's NL format in text, as in David Gay's "Writing .nl Files", and the `.sol` file that answers it.

mod expression;
mod header;
mod lines;
mod names;
mod segments;
pub(crate) mod solution;

use header::Header;
use lines::Lines;
use names::Names;
use segments::Segments;

use crate::{
    model::{Model, Setting},
    text::{Opening, Problem, Text},
};

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let counts = |line: &str| line.split_ascii_whitespace().take_while(|word| word.parse::<u64>().is_ok()).count();
    opening.line(0).strip_prefix('g').is_some_and(|rest| counts(rest) >= 1) && counts(opening.line(1)) >= 3
}

pub(crate) fn read<'a>(text: &'a Text<'a>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    let mut lines = Lines::new(text);
    let header = Header::read(&mut lines)?;
    let names = Names::read(&text.content, &header, setting)?;
    Segments::read(lines, header, names, setting)?.into_model()
}
