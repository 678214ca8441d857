//! CBC's solution file: a status line, and then `index name value multiplier` for each column that is not zero.
//! With `-printingOptions all` the rows come first, and the index starts again at the columns.

use optverify_proto::mathopt::{DualSolutionProto, SolutionStatusProto};

use super::{File, named::Named, split_first, split_last, stated::Stated};
use crate::{Problem, text::after};

/// The status and the objective value.
fn status_line(line: &str) -> Option<(&str, &str)> {
    let (at, value) =
        line.match_indices('-').find_map(|(at, _)| Some((at, after(&line[at..], "- objective value")?)))?;
    Some((line[..at].trim_end(), value))
}

pub(super) fn recognizes(file: &File<'_>) -> bool {
    file.uncommented().next().and_then(status_line).is_some()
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

pub(super) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut lines = file.uncommented();
    let (status, objective) = lines.next().and_then(status_line).unwrap_or_default();
    let entries: Vec<Entry<'_>> = lines.map(|line| entry(file, line)).collect::<Result<_, _>>()?;
    let is_row = |entry: &Entry<'_>| file.model.rows().find(entry.name, entry.index).is_some();
    let restart = entries.windows(2).position(|pair| pair[1].index <= pair[0].index).filter(|_| is_row(&entries[0]));
    let (rows, columns) = entries.split_at(restart.map_or(0, |last_row| last_row + 1));

    let variables = file.model.variables();
    let (mut point, mut costs) = (Named::new(file.text, variables), Named::new(file.text, variables));
    for column in columns {
        point.set(column.name, column.value)?;
        costs.set(column.name, column.multiplier)?;
    }
    let mut stated = Stated {
        status: Some(status),
        objective: Some(file.number(objective)?),
        point: Some(point.into_vector(true)),
        ..Stated::default()
    };
    // CBC prints wherever the simplex stood. Only an optimum, or an integer solution found before a limit, is a claim.
    let has_incumbent =
        variables.has_integers && status.to_ascii_lowercase().starts_with("stopped") && !status.contains('(');
    if !status.to_ascii_lowercase().starts_with("optimal") && !has_incumbent {
        stated.point_status = Some(SolutionStatusProto::Undetermined);
    }
    // A MIP's multipliers are those of an LP with the integers fixed, and prove nothing.
    if !rows.is_empty() {
        let mut multipliers = Named::new(file.text, file.model.rows());
        rows.iter().try_for_each(|row| multipliers.set(row.name, row.multiplier))?;
        stated.dual = (stated.is_called_optimal() && !variables.has_integers).then(|| DualSolutionProto {
            dual_values: Some(multipliers.into_vector(true)),
            reduced_costs: Some(costs.into_vector(true)),
            feasibility_status: SolutionStatusProto::Feasible.into(),
            ..DualSolutionProto::default()
        });
    }
    Ok(stated)
}
