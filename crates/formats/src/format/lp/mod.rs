//! LP format, in the dialects of CPLEX and of all who followed it. `docs/formats.md` says where they disagree.

mod constraints;
mod expression;
mod general;
mod parser;
mod scanner;
mod section;
mod terms;
mod variables;

use expression::OBJECTIVE;
use parser::Parser;
use section::Section;
use terms::Terms;

use crate::{
    model::{Doubt, Model, Row, Setting, Written},
    text::{Opening, Problem, Text, after, lines_of, number, quoted},
};

const GUROBI_NOTICE: &str = "LP format - for model browsing";
/// Its writer leaves out a lower bound of -inf.
const OR_TOOLS_NOTICE: &str = "MPModelProtoExporter";
const GLPK_CONSTANT: &str = "\\* constant term";
const PROGRESS_BYTES: usize = 1 << 20;
/// A shorter file is not worth a second thread.
const MIN_SHARED_BYTES: usize = 1 << 20;

fn keyword(line: &str) -> Option<(Section, bool)> {
    let (section, word) = Section::starting(line.trim_start())?;
    let rest = line.trim_start()[word.len()..].trim_start_matches([' ', '\t', ':']);
    Some((section, rest.is_empty() || rest.starts_with('\\') || word.contains([' ', '.'])))
}

/// Whether a name starts with a bracket, or has one with no partner, as the pieces of `2 (x + y)` do.
fn has_stray_bracket(name: &str) -> bool {
    let depth = |depth: usize, byte| match byte {
        b'(' | b'[' | b'{' => Some(depth + 1),
        b')' | b']' | b'}' => depth.checked_sub(1),
        _ => Some(depth),
    };
    name.starts_with(['(', '[', '{']) || name.bytes().try_fold(0, depth) != Some(0)
}

/// Whether the text starts as an LP file does, which a list whose first variable is `max` does too.
pub(crate) fn may_open(opening: &Opening<'_>) -> bool {
    matches!(keyword(opening.line(0)), Some((Section::Objective { .. }, _) | (Section::Constraints, true)))
}

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    may_open(opening) && lines_of(opening.rest).any(|line| keyword(line).is_some_and(|(_, is_certain)| is_certain))
}

/// With the warnings about the file.
pub(crate) fn read(text: &Text<'_>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    let comments = || lines_of(&text.content).take_while(|line| line.trim_start().starts_with('\\'));
    let is_spaced = comments().any(|line| line.contains(GUROBI_NOTICE));
    let (mut parser, mut outcome) = Parser::new(text, setting, is_spaced, is_spaced).parse(setting);
    // A number that serves as a name changes what every lone number means.
    if parser.has_numeric_name && !parser.allows_numeric_names {
        (parser, outcome) = Parser::new(text, setting, is_spaced, true).parse(setting);
    }
    outcome?;
    let name = |line| ["Problem name:", "Problem:", "Model"].iter().find_map(|key| after(line, key));
    parser.model.name = comments().find_map(|line| name(line.trim_matches(['\\', '*', ' ']))).unwrap_or("");
    parser.model.frees_negative_columns = comments().any(|line| line.contains(OR_TOOLS_NOTICE));
    parser.finish()
}

impl<'a> Parser<'a> {
    /// It is moved in, so that a panic too drops its terms and so ends their helper.
    fn parse(self, setting: Setting<'_>) -> (Self, Result<(), Problem>) {
        std::thread::scope(|scope| {
            let mut parser = self;
            if parser.scanner.rest().len() >= MIN_SHARED_BYTES && rayon::current_num_threads() > 1 {
                parser.terms = Terms::with_helper(scope);
            }
            let outcome = parser.sections(setting);
            std::mem::take(&mut parser.terms).settle(&mut parser.model);
            (parser, outcome)
        })
    }

    fn sections(&mut self, setting: Setting<'_>) -> Result<(), Problem> {
        let text = self.scanner.text;
        let mut reported = 0;
        loop {
            if self.scanner.offset() > reported + PROGRESS_BYTES {
                reported = self.scanner.offset();
                (setting.progress)(reported);
            }
            match self.scanner.starts_line().then(|| self.keyword()).flatten() {
                Some((Section::End, word)) => {
                    self.scanner.advance(word.len());
                    return self.notes();
                }
                Some((Section::Unsupported(what), word)) => {
                    return Err(text.problem(
                        word,
                        format!("section {} holds {what}, which optverify does not read", quoted(word)),
                    ));
                }
                Some((section, word)) => self.open(section, word)?,
                None if self.scanner.peek().is_none() => return Err(self.scanner.expected("End")),
                None => match self.section {
                    Section::Constraints => self.constraint()?,
                    Section::Bounds => self.bound()?,
                    Section::Generals => self.general_constraint()?,
                    Section::Sets => self.set_item()?,
                    section if section.lists_names() => self.listed_variable()?,
                    Section::End => {
                        return Err(self.scanner.expected("Minimize or Maximize; a comment starts with a backslash"));
                    }
                    _ => return Err(self.scanner.expected("`+`, `-` or a section such as Subject To")),
                },
            }
        }
    }

    fn open(&mut self, section: Section, word: &'a str) -> Result<(), Problem> {
        let text = self.scanner.text;
        let start = self.scanner.rest();
        self.settle();
        self.scanner.advance(word.len());
        self.scanner.accept(":");
        self.section = section;
        self.heading = word;
        let Section::Objective { maximize } = section else {
            if self.model.rows.is_empty() {
                self.model.rows.push(Row::free(""));
            }
            return Ok(());
        };
        if !self.model.rows.is_empty() || after(self.scanner.rest(), "multi-objectives").is_some() {
            return Err(
                text.problem(word, "the model has several objectives, which optverify does not read from LP format")
            );
        }
        self.model.maximize = maximize;
        if self.scanner.starts_line()
            && Section::starting(self.scanner.rest()).is_some_and(|(_, word)| word.contains([' ', '.']))
        {
            self.model.rows.push(Row::free(""));
        } else {
            self.add_row();
            self.expression(OBJECTIVE)?;
        }
        let passed = &start[..start.len() - self.scanner.rest().len()];
        passed
            .find(GLPK_CONSTANT)
            .into_iter()
            .for_each(|at| self.model.doubts.add(Doubt::ConstantInComment, &passed[at..]));
        Ok(())
    }

    /// What follows `End`.
    fn notes(&mut self) -> Result<(), Problem> {
        let rest = self.scanner.rest();
        if let Some(line) = lines_of(rest)
            .find(|line| keyword(line).is_some_and(|(section, is_certain)| is_certain && section != Section::End))
        {
            return Err(self.scanner.text.problem(line, "a section follows End, and would be left out of the model"));
        }
        if !rest.is_empty() {
            self.model.doubts.add(Doubt::AfterEnd, rest);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<(Model, Vec<Problem>), Problem> {
        let text = self.scanner.text;
        let has_numbers_for_names =
            self.allows_numeric_names && self.model.columns.iter().any(|column| number::parse(column.name).is_some());
        let mut constants = Vec::new();
        for (word, sign) in std::mem::take(&mut self.lone_numbers) {
            let has_leading_zero = matches!(word.as_bytes(), [b'0', b'0'..=b'9', ..]);
            if self.model.find_column(word).is_some() || (has_numbers_for_names && has_leading_zero) {
                let column = self.column(word);
                self.model.add_entry(OBJECTIVE, column, sign);
            } else {
                constants.push(Written { value: sign * self.finite(word)?, word });
                has_numbers_for_names.then(|| self.model.doubts.add(Doubt::NumberAsConstant, word));
            }
        }
        self.model.offset = match constants[..] {
            [] => 0.0,
            [only] => only.value + 0.0,
            [.., last] => self.model.doubts.digits.round(&constants.iter().map(|one| one.exact()).sum(), last.word),
        };
        self.check_names()?;
        self.apply_thresholds()?;
        self.bound_binaries();
        self.note_unbounded_integers();
        self.model.objective = (!self.model.rows.is_empty()).then_some(OBJECTIVE);
        let (mut model, repeats) = self.model.build();
        model.lost_digits = self.model.doubts.digits.warning(text);
        if let Some(repeats) = repeats {
            self.model.doubts.add_many(Doubt::RepeatedEntry, self.model.rows[repeats.row as usize].name, repeats.count);
        }
        Ok((model, self.model.doubts.warnings(text).collect()))
    }

    /// A name can hold almost anything, so a mistyped operator would pass for part of one.
    fn check_names(&mut self) -> Result<(), Problem> {
        for index in 0..self.model.columns.len() {
            let name = self.model.columns[index].name;
            self.scanner.check_typography(name)?;
            let is_operand = |part: &str| self.model.find_column(part).is_some() || number::parse(part).is_some();
            if name.bytes().any(|byte| matches!(byte, b'*' | b'/' | b',' | b';'))
                && name.split(['*', '/', ',', ';']).all(|part| part.is_empty() || is_operand(part))
            {
                self.model.doubts.add(Doubt::OperatorInName, name);
            } else if has_stray_bracket(name) {
                self.model.doubts.add(Doubt::BracketInName, name);
            }
        }
        Ok(())
    }
}
