//! CBC's solution file: a status line, and then `index name value multiplier` for each column that is not zero.
//! With `-printingOptions rows` or `all` the rows come first. python-mip writes the same, with costs for multipliers.

use optverify_proto::mathopt::{SolutionStatusProto, SparseDoubleVectorProto};

use crate::{
    answer::{File, Named, Stated, Status, value_of},
    model::Model,
    text::{Opening, Problem, after, split_first, split_last},
};

/// python-mip writes this whatever the objective value is.
const PYTHON_MIP: (&str, f64) = ("Feasible solution", 0.0);
/// A miss beyond this is not from rounding to eight digits.
const MISS: f64 = 1e-5;

/// The status and the objective value.
fn status_line(line: &str) -> Option<(&str, &str)> {
    let (at, rest) = line.match_indices('-').find_map(|(at, _)| Some((at, after(&line[at..], "- objective")?)))?;
    Some((line[..at].trim_end(), after(rest, "value").unwrap_or(rest)))
}

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    status_line(opening.line(0)).is_some()
}

struct Entry<'a> {
    index: usize,
    name: &'a str,
    value: f64,
    multiplier: f64,
}

fn entry<'a>(file: &File<'a>, line: &'a str) -> Result<Entry<'a>, Problem> {
    // Stars mark a violated bound.
    let (index, rest) = split_first(line.trim_start_matches('*').trim_start());
    let (rest, multiplier) = split_last(rest);
    let (name, value) = split_last(rest);
    let index = index.parse().ok().filter(|_| !name.is_empty());
    let index = index.ok_or_else(|| file.text.problem(line, "expected an index, a name, a value and a multiplier"))?;
    Ok(Entry { index, name, value: file.number(value)?, multiplier: file.number(multiplier)? })
}

/// How many of the entries are rows. Their index rises, but need not fall again at the first column.
fn row_count(model: &Model, entries: &[Entry<'_>]) -> usize {
    let rising =
        entries.windows(2).position(|pair| pair[1].index <= pair[0].index).map_or(entries.len(), |last| last + 1);
    if rising == entries.len() && entries.iter().all(|entry| model.variables().find(entry.name, entry.index).is_some())
    {
        return 0;
    }
    entries[..rising].iter().take_while(|entry| model.rows().find(entry.name, entry.index).is_some()).count()
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let lines = file.uncommented()?;
    let (words, objective) = lines.first().and_then(|line| status_line(line)).unwrap_or_default();
    let entries: Vec<Entry<'_>> = lines.iter().skip(1).map(|line| entry(file, line)).collect::<Result<_, _>>()?;
    let (rows, columns) = entries.split_at(row_count(file.model, &entries));

    let variables = file.model.variables();
    let mut point = Named::new(file.text, variables);
    let mut costs = Named::new(file.text, variables);
    for column in columns {
        point.set(column.name, column.value)?;
        costs.set(column.name, column.multiplier)?;
    }
    let lists_only_integers = variables.has_integers()
        && (0..variables.len()).all(|index| variables.is_integer(index) || point.get(index).is_none());
    let mut stated = Stated { status: Some(Status::of(words)), ..Stated::default() };
    let lower = words.to_ascii_lowercase();
    stated.point.objective = Some(file.number(objective)?).filter(|&value| (words, value) != PYTHON_MIP);
    stated.point.values = Some(point.into_vector(true));
    // CBC prints wherever the simplex stood. Only an optimum, or an integer solution found before a limit, is a claim.
    let has_incumbent = variables.has_integers()
        && lower.starts_with("stopped")
        && !lower.contains('(')
        && !(lower.contains("iterations") && is_iterate(file.model, &lines, columns));
    if words != PYTHON_MIP.0 && !lower.starts_with("optimal") && !has_incumbent {
        stated.point.status = Some(SolutionStatusProto::Undetermined);
    } else if words != PYTHON_MIP.0
        && rows.is_empty()
        && lists_only_integers
        && needs_continuous_values(file.model, &stated.point.values, stated.point.objective)
    {
        let cause = "the file lists only integer variables, and the others cannot all be zero: it seems to be from -printingOptions integer, which leaves them out; write it with -printingOptions all";
        return Err(file.text.problem(words, cause));
    }
    if !rows.is_empty() {
        let mut multipliers = Named::new(file.text, file.model.rows());
        rows.iter().try_for_each(|row| multipliers.set(row.name, row.multiplier))?;
        if stated.is_called_optimal() {
            stated.set_dual(file, (multipliers, costs), SolutionStatusProto::Feasible);
        }
    }
    Ok(stated)
}

/// CBC names its limits on nodes and on solutions as it does that on simplex iterations, where it prints the relaxation's
/// last point. That point shows itself by a fraction, by a star, or by being the origin, where the simplex starts.
fn is_iterate(model: &Model, lines: &[&str], columns: &[Entry<'_>]) -> bool {
    let variables = model.variables();
    let is_fractional = |column: &Entry<'_>| {
        (column.value - column.value.round()).abs() > MISS
            && variables.find(column.name, column.index).is_some_and(|index| variables.is_integer(index))
    };
    columns.iter().any(is_fractional)
        || columns.iter().all(|column| column.value == 0.0)
        || lines.iter().any(|line| line.starts_with("**"))
}

/// Whether a bound, a row or the objective value that a continuous variable has a part in is missed.
fn needs_continuous_values(model: &Model, point: &Option<SparseDoubleVectorProto>, objective: Option<f64>) -> bool {
    let variables = model.variables();
    let rows = model.rows();
    let is_open = |index| !variables.is_integer(index) && !variables.is_helper(index);
    let is_open_id = |id| variables.index(id).is_some_and(is_open);
    let misses =
        |value: f64, (lower, upper): (f64, f64)| (lower - value).max(value - upper) > MISS * (1.0 + value.abs());
    let misses_row = |row| {
        model.row_terms(row).any(|(id, _)| is_open_id(id))
            && misses(
                model.row_terms(row).map(|(id, coefficient)| coefficient * value_of(point, id)).sum(),
                rows.bounds(row),
            )
    };
    let at = |others: f64| {
        model.objective_at(|id| if is_open_id(id) { others * (2.0 + id as f64).sqrt() } else { value_of(point, id) })
    };
    (0..variables.len()).any(is_open)
        && ((0..variables.len()).any(|index| is_open(index) && misses(0.0, variables.bounds(index)))
            || (0..rows.len()).any(misses_row)
            || objective.is_some_and(|stated| misses(at(0.0), (stated, stated)) && at(1.0) != at(0.0)))
}
