//! MPS, free and fixed. `docs/formats.md` gives our reading of the parts on which solvers disagree.

mod bounds;
mod columns;
mod draft;
mod extensions;
mod feed;
mod fields;
mod finish;
mod linear;
mod lines;
mod plain;
mod section;

use feed::{Fault, read_as};
use fields::{Fields, Layout, is_comment};
use section::Section;

use crate::{
    Model, Problem,
    model::Setting,
    text::{Input, Opening, Text},
};

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let mut lines = opening.rest.lines().map(str::trim).filter(|line| !line.is_empty() && !is_comment(line));
    let line = lines.next().unwrap_or("");
    let header = |line| Section::of_header(line, &Fields::free(line), Section::Start);
    match header(line) {
        // A basis file and a value list can start with NAME too, but go on with no section of a model.
        Some(Section::Name) => lines
            .next()
            .map_or(line.starts_with("NAME"), |second| header(second).is_some_and(|section| section != Section::End)),
        section => matches!(section, Some(Section::Sense | Section::ObjectiveName | Section::Rows)),
    }
}

/// With the warnings about the file.
pub(crate) fn read(text: &Text<'_>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    // Any fixed file whose names have no spaces is a free file too. If neither reading works, the one that got further
    // is taken for the one meant.
    let draft = read_as(Layout::Free, &text, setting).or_else(|free| {
        read_as(Layout::Fixed, &text, setting).map_err(|fixed| {
            let reached = |fault: &Fault<'_>| fault.line.map_or(usize::MAX, |line| text.offset(line));
            if reached(&fixed) > reached(&free) { fixed } else { free }
        })
    });
    draft.map_err(|fault| fault.into_problem(text))?.into_model(&text, setting.has_sense)
}

/// In the free layout alone. None at any fault.
pub(crate) fn read_free<'a>(input: &impl Input<'a>, setting: Setting<'_>) -> Option<(Model, Vec<Problem>)> {
    read_as(Layout::Free, input, setting).ok()?.into_model(input, setting.has_sense).ok()
}
