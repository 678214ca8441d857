//! The lines of a list that are no entries: a status, an objective value or a bound, in comments or not.

use super::cells::is_separator;
use crate::{
    answer::{File, Status},
    text::{Problem, after, number},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Status,
    Objective,
    Bound,
}

/// In lower case, with no spaces or underscores.
const KEYS: [(Key, &[&str]); 3] = [
    (
        Key::Status,
        &[
            "status",
            "solutionstatus",
            "modelstatus",
            "solverstatus",
            "solvestatus",
            "problemstatus",
            "termination",
            "terminationcondition",
            "terminationstatus",
            "terminationreason",
            "result",
        ],
    ),
    (
        Key::Objective,
        &[
            "objective",
            "objectivevalue",
            "obj",
            "objval",
            "objvalue",
            "objectivefunction",
            "objectivefunctionvalue",
            "optimalvalue",
            "optimalobjective",
            "optimalobjectivevalue",
            "bestobjective",
            "primalobjective",
            "primalbound",
        ],
    ),
    (Key::Bound, &["bestbound", "dualbound", "objectivebound", "objbound", "bestobjectivebound"]),
];
/// A line of nothing but these words is a status.
const STATUS_WORDS: [&str; 13] = [
    "optimal",
    "infeasible",
    "unbounded",
    "solution",
    "found",
    "is",
    "or",
    "the",
    "an",
    "model",
    "problem",
    "primal",
    "dual",
];
/// No key with its value is longer.
const MAX_CLAIM_BYTES: usize = 200;

impl Key {
    pub fn of(word: &str) -> Option<Self> {
        let plain: String = word
            .chars()
            .filter(|letter| !matches!(letter, ' ' | '\t' | '_' | '"' | '\''))
            .map(|letter| letter.to_ascii_lowercase())
            .collect();
        KEYS.iter().find(|(_, spellings)| spellings.contains(&plain.as_str())).map(|&(key, _)| key)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    #[default]
    Plain,
    Miplib,
    Scip,
    Docplex,
    /// Gurobi's, which may leave variables open.
    Start,
}

/// Each is a slice of the file.
#[derive(Default)]
pub(super) struct Claims<'a> {
    pub dialect: Dialect,
    pub status: Option<&'a str>,
    pub objective: Option<&'a str>,
    pub bound: Option<&'a str>,
    pub has_no_solution: bool,
}

fn bare(text: &str) -> &str {
    text.trim_matches(|letter| is_separator(letter) || matches!(letter, '"' | '\''))
}

impl<'a> Claims<'a> {
    /// Whether the line was one of these.
    pub fn take(&mut self, file: &File<'a>, line: &'a str) -> Result<bool, Problem> {
        let is_comment = file.is_comment(line);
        let text = if is_comment {
            line.trim_start_matches(['#', '%', '!', '/', '*', ' ', '\t'])
        } else {
            line.trim_start_matches('"')
        };
        let (key, value) = if let Some(value) = after(text, "=obj=") {
            self.dialect = Dialect::Miplib;
            (Key::Objective, value)
        } else if after(text, "=infeas=").is_some() {
            self.dialect = Dialect::Miplib;
            (Key::Status, "infeasible")
        } else if after(text, "no solution available").is_some() {
            (self.has_no_solution, self.status) = (true, self.status.or(Some(line)));
            return Ok(true);
        } else if after(text, "solution for:").is_some() {
            self.dialect = Dialect::Docplex;
            return Ok(true);
        } else if is_comment && after(text, "MIP start").is_some() {
            self.dialect = Dialect::Start;
            return Ok(true);
        } else {
            let Some(keyed) = keyed(file, text, is_comment) else { return Ok(false) };
            if !is_comment && ["objective value:", "solution status:"].iter().any(|key| after(text, key).is_some()) {
                self.dialect = Dialect::Scip;
            }
            keyed
        };
        self.set(file, key, bare(value), line).map(|()| true)
    }

    pub fn set(&mut self, file: &File<'a>, key: Key, value: &'a str, place: &str) -> Result<(), Problem> {
        let (slot, noun) = match key {
            Key::Status => (&mut self.status, "status"),
            Key::Objective => (&mut self.objective, "objective value"),
            Key::Bound => (&mut self.bound, "bound"),
        };
        let claim = |words: &str| Status::of(words).claim;
        match (key, *slot) {
            (Key::Status, _) if number::parse_value(value).is_some() => file.warn(
                place,
                "a status number means something else to each solver, so it is ignored; say it with --claim",
            ),
            (Key::Status, Some(earlier)) if claim(value).is_none() || claim(value) == claim(earlier) => {}
            (Key::Status, Some(earlier)) if claim(earlier).is_none() => *slot = Some(value),
            (_, Some(_)) => {
                return Err(file.text.problem(place, format!("a second {noun}: a file holds one solution")));
            }
            (_, None) => *slot = Some(value),
        }
        Ok(())
    }
}

fn is_number(cell: &str) -> bool {
    bare(cell).trim_start_matches(['+', '-', '\u{2212}', '.']).starts_with(|first: char| first.is_ascii_digit())
        || number::parse_value(bare(cell)).is_some()
}

/// A key and its value, unless the key is the name of a variable.
fn keyed<'a>(file: &File<'a>, text: &'a str, is_comment: bool) -> Option<(Key, &'a str)> {
    let start = text.get(..3).filter(|_| text.len() <= MAX_CLAIM_BYTES)?;
    let starts_so = |word: &&str| word.get(..3).is_some_and(|word| word.eq_ignore_ascii_case(start));
    if !KEYS.iter().flat_map(|(_, spellings)| *spellings).chain(&STATUS_WORDS).any(starts_so) {
        return None;
    }
    let splits = || text.match_indices(is_separator).map(|(at, _)| text.split_at(at));
    // A variable may have the key's first word for a name, as `objective` does beside `objective value: 23`.
    let is_entry = |(name, rest): (&str, &str)| file.subject.find(bare(name), 0).is_some() && is_number(rest);
    if !is_comment && splits().any(is_entry) {
        return None;
    }
    let is_value = |key, value: &str| match key {
        // In a comment, only punctuation tells a key from a sentence's first word.
        Key::Status => !bare(value).is_empty() && (!is_comment || value.trim_start().starts_with([':', '='])),
        _ => is_number(value),
    };
    let keyed =
        splits().filter_map(|(name, value)| Some((Key::of(name)?, value))).rfind(|&(key, value)| is_value(key, value));
    let mut words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_status = words.all(|word| STATUS_WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
        && Status::of(text).claim.is_some();
    keyed.or(is_status.then_some((Key::Status, text)))
}
