//! Lists of names and values: those of MIPLIB, SCIP, Gurobi and cuOpt, which add a few known lines, and plain ones.

mod cells;
mod claims;
mod inline;

use cells::{Table, is_heading, is_separator, numbers, trimmed, unquoted};
use claims::{Claims, Dialect, Key};
use optverify_proto::mathopt::SolutionStatusProto;

use crate::{
    answer::{File, Named, Point, Stated, Status, is_added_column},
    text::{Json, Opening, Problem, after, number, quoted, split_last},
};

/// SCIP writes the variables that it adds for indicator constraints and quadratic objectives.
const SCIP_HELPERS: [&str; 4] = ["indslack_", "qmatrixvar", "quadobjvar", "nlobjvar"];
/// SCIP's infinity, which it states as an unbounded model's objective.
const SCIP_INFINITY: f64 = 1e20;
/// How many lines can stand above the values as a title and a header.
const MAX_PREAMBLE_LINES: usize = 8;
/// How many separators a name is expected to have in it.
const MAX_SPLITS: usize = 64;
/// The keys under which a JSON object may keep its values, beside a status.
const VALUE_KEYS: [&str; 3] = ["values", "variables", "solution"];

/// Whether it is a JSON object of names and values, or one that holds such an object beside a status.
pub(crate) fn is_object(opening: &Opening<'_>) -> bool {
    let has_status = opening.keys.iter().any(|key| key.eq_ignore_ascii_case("status"));
    let is_nested = opening.has_key("values")
        || (has_status
            && !opening.has_key("wallTime")
            && !opening.has_key("wall_time")
            && VALUE_KEYS.iter().any(|key| opening.has_key(key)));
    opening.rest.starts_with('{') && !is_python(opening) && (opening.is_flat || is_nested)
}

pub(crate) fn is_python(opening: &Opening<'_>) -> bool {
    opening.rest.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('\''))
}

pub(crate) fn read_object<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut list = List::new(file);
    let mut claims = Claims::default();
    let set =
        |list: &mut List<'a, '_>, name: &str, value: Json<'a>| list.values.set_named(name, value.raw, value.number()?);
    for (name, value) in Json::of(file.text).members()? {
        match (Key::of(&name), value.raw.as_bytes()[0]) {
            (_, b'{') if VALUE_KEYS.contains(&name.as_str()) => {
                value.members()?.into_iter().try_for_each(|(name, value)| set(&mut list, &name, value))?
            }
            (_, b'[') if VALUE_KEYS.contains(&name.as_str()) => {
                list.array(&value.elements()?.iter().map(|value| value.raw).collect::<Vec<_>>())?
            }
            (Some(key), _) if list.values.find(&name).is_none() => {
                claims.set(file, key, value.raw.trim_matches('"'), value.raw)?
            }
            _ => set(&mut list, &name, value)?,
        }
    }
    list.into_stated(&claims)
}

fn is_decimal(word: &str) -> bool {
    word.ends_with(|last: char| last.is_ascii_digit())
        && word.bytes().all(|byte| byte.is_ascii_digit() || b"+-.e".contains(&byte))
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut list = List::new(file);
    let mut claims = Claims::default();
    let mut rest = Vec::new();
    for whole in file.lines()? {
        // Most lines are the next name and a number, which is no claim.
        let value =
            file.subject.names.get(rest.len()).and_then(|name| whole.strip_prefix(name.as_str())?.strip_prefix(' '));
        if value.is_some_and(is_decimal) && whole.starts_with(char::is_alphabetic) && !whole.contains(['=', ':']) {
            rest.push(whole);
            continue;
        }
        let pairs = whole.contains(['=', ':']).then(|| inline::pairs(whole)).flatten();
        for &line in pairs.as_deref().filter(|_| !file.is_comment(whole)).unwrap_or(&[whole]) {
            let is_excel_hint = after(line.trim_start_matches('"'), "sep=")
                .is_some_and(|rest| rest.len() <= 2 && !rest.starts_with(char::is_numeric));
            let is_rule = line.chars().all(|letter| is_separator(letter) || matches!(letter, '-' | '"'));
            if !claims.take(file, line)? && !file.is_comment(line) && !is_excel_hint && !is_rule {
                rest.push(line);
            }
        }
    }
    if let Some(cells) = inline::array(&rest).filter(|_| list.split(rest[0]).is_none()) {
        list.array(&cells)?;
        return list.into_stated(&claims);
    }
    let (table, entries) = list.skip_preamble(&rest);
    for &line in entries {
        let is_scips = claims.dialect == Dialect::Scip && SCIP_HELPERS.iter().any(|helper| line.starts_with(helper));
        if !(is_scips || is_added_column(line)) || list.split(line).is_some() {
            list.entry(line, table)?;
        }
    }
    list.into_stated(&claims)
}

struct List<'a, 'f> {
    file: &'f File<'a>,
    values: Named<'a, f64>,
    /// Indices, names and values that are not yet in `values`. They are read together, since they share a decimal mark.
    cells: Vec<(usize, &'a str, &'a str)>,
}

impl<'a, 'f> List<'a, 'f> {
    fn new(file: &'f File<'a>) -> Self {
        Self { file, values: Named::new(file.text, file.subject), cells: Vec::new() }
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.file.subject.find(name, self.cells.last().map_or(0, |&(index, ..)| index + 1))
    }

    /// Values in the model's order.
    fn array(&mut self, cells: &[&'a str]) -> Result<(), Problem> {
        let indices = self
            .file
            .subject
            .in_order(cells.len())
            .map_err(|cause| self.file.text.problem(cells.first().unwrap_or(&""), cause))?;
        self.cells.extend(indices.into_iter().zip(cells).map(|(index, &cell)| (index, cell, cell)));
        Ok(())
    }

    fn into_stated(mut self, claims: &Claims<'a>) -> Result<Stated<'a>, Problem> {
        let file = self.file;
        let mut cells = self.cells.iter().map(|&(.., cell)| cell).collect::<Vec<_>>();
        let mut stated = Stated { status: claims.status.map(Status::of), ..Stated::default() };
        let is_infinite = |cell: &&str| {
            claims.dialect == Dialect::Scip
                && number::parse_value(cell).is_some_and(|value| value.abs() >= SCIP_INFINITY)
        };
        // SCIP follows a ray until a value or the objective is infinite, and by then the point has lost its digits.
        let objective_of_cells = claims.objective.filter(|_| !cells.is_empty());
        if let Some(cell) = cells.iter().copied().chain(objective_of_cells).find(is_infinite) {
            file.warn(
                cell,
                "an infinite value is no point, so the file is read as the claim that the model is unbounded",
            );
            return Ok(Stated { status: stated.status.or_else(|| Some(Status::of("unbounded"))), ..Stated::default() });
        }
        let omits_zeros = matches!(claims.dialect, Dialect::Miplib | Dialect::Scip | Dialect::Docplex);
        let is_denied = stated.claim().is_some_and(|claim| !claim.needs_point());
        let has_no_point = is_denied && cells.is_empty() && self.values.is_empty();
        let objective = claims.objective.filter(|cell| !(has_no_point || is_infinite(cell)));
        cells.extend(objective);
        let values = numbers(file.text, &cells)?;
        self.cells
            .iter()
            .zip(&values)
            .try_for_each(|(&(index, name, _), &value)| self.values.set_at(index, name, value))?;
        stated.bound = claims.bound.map(|cell| file.bound(cell)).transpose()?;
        stated.point.objective = objective.and(values.last().copied());
        if claims.dialect == Dialect::Start && !self.values.is_whole() {
            stated.point = Point::of_partial_start(file, "", self.values);
        } else if !self.values.is_empty() || (objective.is_some() && !claims.has_no_solution) {
            stated.point.values = Some(self.values.into_vector(omits_zeros));
            // `=infeas=` above values contradicts itself, which the checker should see.
            stated.point.status = (claims.dialect == Dialect::Miplib).then_some(SolutionStatusProto::Feasible);
        }
        Ok(stated)
    }

    /// A title and a header row end with the last line above the first entry that does not end in a number.
    fn skip_preamble<'l>(&self, lines: &'l [&'a str]) -> (Option<Table>, &'l [&'a str]) {
        let ends_in_number = |line: &str| {
            trimmed(line).rsplit(is_separator).next().is_some_and(|last| number::parse_value(&unquoted(last)).is_some())
        };
        let mut header = None;
        for (position, &line) in lines.iter().enumerate().take(MAX_PREAMBLE_LINES) {
            if let Some(table) = Table::of_header(self.file.text.untrimmed(line)) {
                header = Some((position, Some(table)));
                break;
            }
            // A variable may be named like a heading, but only a header has a word where the value belongs.
            if self.split(line).is_some_and(|(_, _, cell)| !is_heading(cell))
                || self.find(&unquoted(trimmed(line))).is_some()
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
        if position > 0 || (table.is_none() && !trimmed(lines[0]).rsplit(is_separator).next().is_some_and(is_heading)) {
            self.file.warn(lines[0], "the lines above the values are taken for a title, and ignored");
        }
        (table, &lines[position + 1..])
    }

    /// The variable with the longest name that starts the line, that name's place, and the cell after it.
    /// Names may hold separators themselves, as `x[1,2]` does.
    fn split(&self, line: &'a str) -> Option<(usize, &'a str, &'a str)> {
        let (name, cell) = split_last(line);
        if let Some(index) = self.find(name).filter(|_| cell.trim_matches(is_separator) == cell) {
            return Some((index, name, cell));
        }
        let line = trimmed(line);
        line.rmatch_indices(is_separator).take(MAX_SPLITS).find_map(|(at, _)| {
            let name = line[..at].trim_end();
            let rest = line[at..].trim_start();
            let cell = rest.strip_prefix(is_separator).unwrap_or(rest).trim_start();
            self.find(&unquoted(name)).map(|index| (index, name, cell))
        })
    }

    /// As [`Self::split`], for a name that a solver has rewritten, and a value that is the line's last word.
    fn split_rewritten(&self, line: &'a str) -> Option<(usize, &'a str, &'a str)> {
        let (name, cell) = trimmed(line).rsplit_once(is_separator)?;
        let name = name.trim_end_matches(is_separator);
        Some((self.file.subject.find_rewritten(&unquoted(name), None)?, name, cell))
    }

    fn entry(&mut self, line: &'a str, table: Option<Table>) -> Result<(), Problem> {
        let text = self.file.text;
        let variables = self.file.subject;
        let (index, name, cell) = match table {
            Some(table) => {
                let (name, cell) = table
                    .name_and_value(text.untrimmed(line))
                    .ok_or_else(|| text.problem(line, "the row has fewer cells than the header"))?;
                let index = self.find(&unquoted(name)).or_else(|| variables.find_rewritten(&unquoted(name), None));
                (index.ok_or_else(|| text.problem(line, variables.unknown(&unquoted(name))))?, name, cell)
            }
            None => self
                .split(line)
                .or_else(|| self.split_rewritten(line))
                .ok_or_else(|| text.problem(line, self.why_unread(trimmed(line))))?,
        };
        // Where commas separate cells, a bare one in the value starts another cell.
        let gap = &line[text.offset(name) + name.len() - text.offset(line)..];
        if table.is_none() && gap.trim_start().starts_with(',') && cell.contains(',') && !cell.starts_with('"') {
            return Err(text.problem(
                line,
                "expected a name and one value; a table with more columns needs a header row with `name` and `value`",
            ));
        }
        self.cells.push((index, name, cell));
        Ok(())
    }

    fn why_unread(&self, line: &str) -> String {
        if self.find(&unquoted(line)).is_some() {
            return format!("{} {} has no value", self.file.subject.noun, quoted(line));
        }
        let separators: [&dyn Fn(char) -> bool; 4] =
            [&|c| c == '\t' || c == ';', &|c| c == '=', &char::is_whitespace, &is_separator];
        match separators.iter().find_map(|separator| line.rsplit_once(separator)) {
            Some((name, _)) => self.file.subject.unknown(&unquoted(name.trim_end_matches(is_separator))),
            None => format!("expected a {}'s name and its value", self.file.subject.noun),
        }
    }
}
