//! lp_solve's own LP format, whose statements end in semicolons, and what lp_solve prints of an answer.

mod declarations;
pub(crate) mod output;
mod statements;
mod tokens;

use statements::Statements;

use crate::{
    model::{Model, Setting},
    text::{Opening, Problem, Text, lines_of},
};

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let has_sense = opening.line(0).split_once(':').is_some_and(|(word, _)| statements::sense(word.trim()).is_some());
    let has_comment = ["/*", "//"].iter().any(|mark| opening.all.trim_start().starts_with(mark));
    let has_statements = || lines_of(opening.rest).any(|line| line.contains(';'));
    (has_sense || (has_comment && opening.rest.contains(['<', '>', '+']))) && has_statements()
}

pub(crate) fn read<'a>(text: &'a Text<'a>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    let mut statements = Statements::new(text, setting);
    statements.objective(setting.has_sense)?;
    while let Some(start) = statements.tokens.peek()? {
        (setting.progress)(text.offset(start.text));
        if !statements.declaration()? {
            statements.constraint()?;
        }
    }
    statements.into_model()
}
