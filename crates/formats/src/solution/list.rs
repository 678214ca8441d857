//! Lists of names and values: those of MIPLIB, SCIP and Gurobi, which add a few known lines, and plain ones.

use optverify_proto::mathopt::SolutionStatusProto;

use super::{
    File,
    cells::{Table, is_separator, numbers, trimmed, unquoted},
    named::Named,
    split_last,
    stated::Stated,
};
use crate::{Problem, number, problem::quoted, text::after};

/// SCIP writes the variables that it adds for indicator constraints and quadratic objectives.
const SCIP_HELPERS: [&str; 4] = ["indslack_", "qmatrixvar", "quadobjvar", "nlobjvar"];
/// SCIP's infinity, which it states as an unbounded model's objective.
const SCIP_INFINITY: f64 = 1e20;
/// How many lines can stand above the values as a title and a header.
const MAX_PREAMBLE_LINES: usize = 8;
/// How many separators a name is expected to have in it.
const MAX_SPLITS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Dialect {
    #[default]
    Plain,
    Gurobi,
    Miplib,
    Scip,
}

/// A file's lines, sorted into those that the dialects define and the rest.
#[derive(Default)]
struct Sorted<'a> {
    dialect: Dialect,
    status: Option<&'a str>,
    objective: Option<&'a str>,
    has_no_solution: bool,
    rest: Vec<&'a str>,
}

impl<'a> Sorted<'a> {
    fn new(file: &File<'a>) -> Result<Self, Problem> {
        let mut sorted = Self::default();
        for &line in file.lines {
            let bare = line.trim_start_matches('"');
            let value = |rest: &'a str| rest.trim_matches(|letter| is_separator(letter) || letter == '"');
            let comment = bare.strip_prefix('#').map(str::trim_start);
            let objective = (after(bare, "=obj=").map(|rest| (Dialect::Miplib, rest)))
                .or_else(|| Some((Dialect::Scip, after(bare, "objective value:")?)))
                .or_else(|| Some((Dialect::Gurobi, after(after(comment?, "Objective value")?, "=")?)));
            if let Some((dialect, rest)) = objective {
                if sorted.objective.replace(value(rest)).is_some() {
                    return Err(file.text.problem(line, "a second objective value: a file holds one solution"));
                }
                sorted.dialect = dialect;
            } else if let Some(status) = after(bare, "solution status:") {
                (sorted.dialect, sorted.status) = (Dialect::Scip, Some(value(status)));
            } else if after(bare, "=infeas=").is_some() {
                (sorted.dialect, sorted.status) = (Dialect::Miplib, Some("infeasible"));
            } else if after(bare, "no solution available").is_some() {
                sorted.has_no_solution = true;
                sorted.status.get_or_insert(line);
            } else if !file.is_comment(line)
                && after(bare, "sep=").is_none_or(|rest| rest.len() > 2 || rest.starts_with(char::is_numeric))
                && !line.chars().all(|letter| is_separator(letter) || matches!(letter, '-' | '"'))
            {
                sorted.rest.push(line);
            }
        }
        Ok(sorted)
    }
}

pub(super) fn read<'a>(file: &File<'a>, warnings: &mut Vec<Problem>) -> Result<Stated<'a>, Problem> {
    let sorted = Sorted::new(file)?;
    let mut list = List { file, positions: Named::new(file.text, file.model.variables()), cells: Vec::new() };
    let (table, entries) = list.skip_preamble(&sorted.rest, warnings);
    for &line in entries {
        let may_be_helper =
            sorted.dialect == Dialect::Scip && SCIP_HELPERS.iter().any(|helper| line.starts_with(helper));
        if !may_be_helper || list.split(line).is_some() {
            list.entry(line, table)?;
        }
    }
    let is_infinite = |cell: &&str| {
        sorted.dialect == Dialect::Scip && number::parse(cell).is_some_and(|value| value.abs() >= SCIP_INFINITY)
    };
    if let Some(cell) = list.cells.iter().find(|cell| is_infinite(cell)) {
        warnings.push(file.text.problem(
            cell,
            "an infinite value is no point, so the file is read as the claim that the model is unbounded",
        ));
        return Ok(Stated { status: sorted.status.or(Some("unbounded")), ..Stated::default() });
    }
    let objective = sorted.objective.filter(|cell| !is_infinite(cell));
    let has_point = !list.positions.is_empty() || (objective.is_some() && !sorted.has_no_solution);
    list.cells.extend(objective);
    let values = numbers(file.text, &list.cells)?;
    let omits_zeros = matches!(sorted.dialect, Dialect::Miplib | Dialect::Scip);
    let (ids, positions) = list.positions.into_lists(|_| omits_zeros.then_some(usize::MAX));
    let point = optverify_proto::mathopt::SparseDoubleVectorProto {
        ids,
        values: positions.into_iter().map(|at| values.get(at).copied().unwrap_or(0.0)).collect(),
    };
    Ok(Stated {
        status: sorted.status,
        objective: objective.and(values.last().copied()),
        point: has_point.then_some(point),
        // `=infeas=` above values contradicts itself, which the checker should see.
        point_status: (sorted.dialect == Dialect::Miplib).then_some(SolutionStatusProto::Feasible),
        ..Stated::default()
    })
}

struct List<'a, 'f> {
    file: &'f File<'a>,
    /// Each variable's position in `cells`, which are read together since they share a decimal mark.
    positions: Named<'a, usize>,
    cells: Vec<&'a str>,
}

impl<'a> List<'a, '_> {
    /// A title and a header row end with the last line above the first entry that does not end in a number.
    fn skip_preamble<'l>(&self, lines: &'l [&'a str], warnings: &mut Vec<Problem>) -> (Option<Table>, &'l [&'a str]) {
        let ends_in_number = |line: &str| {
            trimmed(line).rsplit(is_separator).next().is_some_and(|last| number::parse(&unquoted(last)).is_some())
        };
        let mut header = None;
        for (position, &line) in lines.iter().enumerate().take(MAX_PREAMBLE_LINES) {
            if let Some(table) = Table::of_header(self.file.text.untrimmed(line)) {
                header = Some((position, Some(table)));
                break;
            }
            // A variable may be named like a heading, but only a header has a word where the value belongs.
            let is_heading =
                |cell: &str| ["value", "solution", "val"].contains(&unquoted(cell).to_lowercase().as_str());
            if self.split(line).is_some_and(|(_, _, cell)| !is_heading(cell))
                || self.positions.find(&unquoted(trimmed(line))).is_some()
            {
                break;
            }
            if !ends_in_number(line) {
                header = Some((position, None));
            }
        }
        // With nothing below it, it was no header.
        let Some((position, table)) = header.filter(|&(position, _)| position + 1 < lines.len()) else {
            return (None, lines);
        };
        if position > 0 {
            warnings.push(
                self.file.text.problem(lines[0], "the lines above the header row are taken for a title, and ignored"),
            );
        }
        (table, &lines[position + 1..])
    }

    /// The variable with the longest name that starts the line, that name's place, and the cell after it.
    /// Names may hold separators themselves, as `x[1,2]` does.
    fn split(&self, line: &'a str) -> Option<(usize, &'a str, &'a str)> {
        let (name, cell) = split_last(line);
        if let Some(index) = self.positions.find(name).filter(|_| cell.trim_matches(is_separator) == cell) {
            return Some((index, name, cell));
        }
        let line = trimmed(line);
        line.rmatch_indices(is_separator).take(MAX_SPLITS).find_map(|(at, _)| {
            let (name, rest) = (line[..at].trim_end(), line[at..].trim_start());
            let cell = rest.strip_prefix(is_separator).unwrap_or(rest).trim_start();
            self.positions.find(&unquoted(name)).map(|index| (index, name, cell))
        })
    }

    fn entry(&mut self, line: &'a str, table: Option<Table>) -> Result<(), Problem> {
        let (text, variables) = (self.file.text, self.positions.directory);
        let (index, name, cell) = match table {
            Some(table) => {
                let (name, cell) = table
                    .name_and_value(text.untrimmed(line))
                    .ok_or_else(|| text.problem(line, "the row has fewer cells than the header"))?;
                (
                    self.positions
                        .find(&unquoted(name))
                        .ok_or_else(|| text.problem(line, variables.unknown(&unquoted(name))))?,
                    name,
                    cell,
                )
            }
            None => self.split(line).ok_or_else(|| text.problem(line, self.why_unread(trimmed(line))))?,
        };
        // Where commas separate cells, a bare one in the value starts another cell.
        let gap = &line[text.offset(name) + name.len() - text.offset(line)..];
        if table.is_none() && gap.trim_start().starts_with(',') && cell.contains(',') && !cell.starts_with('"') {
            return Err(text.problem(
                line,
                "expected a name and one value; a table with more columns needs a header row with `name` and `value`",
            ));
        }
        self.positions.set_at(index, name, self.cells.len())?;
        self.cells.push(cell);
        Ok(())
    }

    fn why_unread(&self, line: &str) -> String {
        if self.positions.find(&unquoted(line)).is_some() {
            return format!("variable {} has no value", quoted(line));
        }
        let separators: [&dyn Fn(char) -> bool; 4] =
            [&|c| c == '\t' || c == ';', &|c| c == '=', &char::is_whitespace, &is_separator];
        match separators.iter().find_map(|separator| line.rsplit_once(separator)) {
            Some((name, _)) => self.positions.directory.unknown(&unquoted(name.trim_end_matches(is_separator))),
            None => "expected a variable's name and its value".into(),
        }
    }
}
