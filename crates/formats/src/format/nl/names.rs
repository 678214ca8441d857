//! The names in the `.col` and `.row` files beside an NL file, or else in its comments, or else those that AMPL's
//! solvers use.

use std::collections::HashSet;

use super::header::Header;
use crate::{
    model::Setting,
    text::{Problem, lines_of},
};

pub(super) struct Names {
    pub variables: Vec<String>,
    /// The algebraic ones, and then the logical ones.
    pub constraints: Vec<String>,
}

impl Names {
    pub fn read(content: &str, header: &Header, setting: Setting<'_>) -> Result<Self, Problem> {
        let list = |ending: &str, count: usize, trailing: usize, (segment, prefix): (&str, &str)| {
            let Some((file, content)) = (setting.companion)(ending)? else {
                let numbered = || (1..=count).map(|number| format!("{prefix}[{number}]")).collect();
                return Ok(in_comments(content, segment, count).unwrap_or_else(numbered));
            };
            let names: Vec<String> = lines_of(&content).map(|name| name.trim().into()).collect();
            if !(count..=count + trailing).contains(&names.len()) {
                let cause = format!(
                    "has {} names, but the NL file beside it has {count}, so the two do not belong together",
                    names.len()
                );
                return Err(Problem::new(&file, cause));
            }
            Ok(names[..count].to_vec())
        };
        Ok(Self {
            variables: list("col", header.variables, header.defined, ("b", "_svar"))?,
            constraints: list("row", header.constraints + header.logicals, header.objectives, ("r", "_scon"))?,
        })
    }
}

/// The comments on the `count` lines of a segment of bounds, if each line has one of its own.
fn in_comments(content: &str, segment: &str, count: usize) -> Option<Vec<String>> {
    let parts = lines_of(content).map(|line| line.split_once('#').unwrap_or((line, "")));
    let lines = parts.filter(|(bare, _)| !bare.trim().is_empty()).skip_while(|(bare, _)| bare.trim() != segment);
    let bounds = lines.skip(1).take_while(|(bare, _)| bare.trim().starts_with(|first: char| first.is_ascii_digit()));
    let names: Vec<&str> = bounds.map(|(_, comment)| comment.trim()).take_while(|name| !name.is_empty()).collect();
    let is_complete = names.len() == count && names.iter().collect::<HashSet<_>>().len() == count;
    is_complete.then(|| names.into_iter().map(String::from).collect())
}
