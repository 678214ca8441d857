//! `glpsol -o`: tables of `number name [status] activity [lower] [upper] [marginal]`, with six digits.

use optverify_proto::mathopt::BasisStatusProto as BasisStatus;

use super::{Entry, Header, Solution};
use crate::{
    answer::{Claim, File, Stated, Status},
    model::Directory,
    text::{Problem, after, number, split_first, split_last},
};

const TRAILERS: [&str; 3] = ["Karush-Kuhn-Tucker", "Integer feasibility", "End of output"];
/// How many characters follow an activity on a line that ends with it, with the lower bound, or with the upper.
const ENDS_BEFORE_MARGINAL: [usize; 3] = [0, 14, 28];

fn status_of(word: &str) -> Option<BasisStatus> {
    match word {
        "B" => Some(BasisStatus::Basic),
        "NL" => Some(BasisStatus::AtLowerBound),
        "NU" => Some(BasisStatus::AtUpperBound),
        "NF" => Some(BasisStatus::Free),
        "NS" => Some(BasisStatus::FixedValue),
        _ => None,
    }
}

struct Table<'a> {
    names: &'a Directory,
    has_statuses: bool,
    has_marginals: bool,
    entries: Vec<(usize, Entry<'a>)>,
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut header = Header::default();
    let mut tables = Vec::<Table<'_>>::new();
    let mut column_count = None;
    let all = file.lines()?;
    let mut lines =
        all.iter().copied().take_while(|line| !TRAILERS.iter().any(|trailer| after(line, trailer).is_some()));
    while let Some(line) = lines.next() {
        if let Some(headings) = after(line, "No.") {
            let names = if after(headings, "Row").is_some() { file.model.rows() } else { file.model.variables() };
            let has = |heading| headings.split_ascii_whitespace().any(|word| word == heading);
            tables.push(Table { names, has_statuses: has("St"), has_marginals: has("Marginal"), entries: Vec::new() });
        } else if line.starts_with("--") || file.is_comment(line) {
        } else if let Some(table) = tables.last_mut() {
            let (name, mut values) = table.split_name(split_first(line).1);
            // A long name has a line of its own.
            if values.is_empty() {
                values = lines.next().ok_or_else(|| file.truncated("the last name's values"))?;
            }
            table.add(file, &header, (line, name, values))?;
        } else {
            header.line(line);
            column_count =
                after(line, "Columns:").and_then(|rest| split_first(rest).0.parse::<usize>().ok()).or(column_count);
        }
    }
    let words = header.status.ok_or_else(|| file.truncated("the status"))?;
    let status = Status::of(words);
    let has = |word| words.to_ascii_uppercase().contains(word);
    let is_feasible = (!has("UNDEFINED") && !has("EMPTY")).then(|| !has("INFEASIBLE"));
    let mut solution = Solution {
        rows: Vec::new(),
        columns: Vec::new(),
        is_feasible,
        is_dual_feasible: status.claim == Some(Claim::Optimal),
    };
    // HiGHS writes no tables if it has no values.
    let has_values = !tables.is_empty() || status.claim == Some(Claim::Optimal);
    for table in tables {
        if table.names.is_of_rows() { &mut solution.rows } else { &mut solution.columns }.extend(table.entries);
    }
    if has_values && column_count.is_some_and(|count| solution.columns.len() < count) {
        return Err(file.truncated("the last of its columns"));
    }
    solution.into_stated(file, &header, status)
}

impl<'a> Table<'a> {
    /// The name, which may be empty or have spaces in it, and what follows.
    fn split_name(&self, rest: &'a str) -> (&'a str, &'a str) {
        let (first, following) = split_first(rest);
        let mut ends = rest.match_indices([' ', '\t']).map(|(end, _)| end).chain([rest.len()]);
        let starts_values = |text: &str| {
            let word = split_first(text).0;
            if self.has_statuses { status_of(word).is_some() } else { word == "*" || number::parse(word).is_some() }
        };
        let is_name = |&end: &usize| {
            (end == rest.len() || starts_values(rest[end..].trim_start()))
                && self.names.find(&rest[..end], self.entries.len()).is_some()
        };
        match ends.find(is_name) {
            Some(end) => (&rest[..end], rest[end..].trim_start()),
            // HiGHS gives the objective's row a status even in a table that has none.
            None if (starts_values(first) || first == "B")
                && (self.has_statuses || self.names.is_of_rows())
                && status_of(split_first(following).0).is_none() =>
            {
                (&rest[..0], rest)
            }
            None => (first, following),
        }
    }

    fn add(
        &mut self,
        file: &File<'a>,
        header: &Header<'a>,
        (line, name, values): (&'a str, &'a str, &'a str),
    ) -> Result<(), Problem> {
        let next = self.entries.last().map_or(0, |&(index, _)| index + 1);
        let is_row = self.names.is_of_rows();
        // GLPK calls an LP file's unnamed row by its line, as `r.5`.
        let is_unnamed =
            (name.is_empty() || name.starts_with("r.")) && self.names.names.get(next).is_some_and(String::is_empty);
        let index = match self.names.find(name, next) {
            Some(index) => index,
            None if is_unnamed => next,
            None if is_row && (name.is_empty() || Some(name) == header.objective_name) => return Ok(()),
            None => return Err(file.text.problem(line, self.names.unknown(name))),
        };
        let status = status_of(split_first(values).0);
        if self.has_statuses && status.is_none() {
            return Err(file.text.problem(line, "expected one of the statuses B, NL, NU, NF and NS after the name"));
        }
        let numbers =
            if status.is_some() { split_first(values).1 } else { values.trim_start_matches('*').trim_start() };
        let (value, rest) = split_first(numbers);
        let marginal = || {
            if status == Some(BasisStatus::Basic) || rest.ends_with("eps") {
                Ok(0.0)
            } else {
                file.number(split_last(rest).1)
            }
        };
        // With no basis HiGHS prints the heading but no marginals, and then the last number is a bound.
        let reaches_marginal = self.has_statuses
            || rest.ends_with("eps")
            || !ENDS_BEFORE_MARGINAL.contains(&(numbers.len() - value.len()));
        let multiplier = (self.has_marginals && reaches_marginal).then(marginal).transpose()?;
        self.entries.push((index, Entry { line, status, value: file.number(value)?, multiplier }));
        Ok(())
    }
}
