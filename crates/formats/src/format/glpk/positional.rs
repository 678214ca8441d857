//! `glpsol -w`: an `s` line with the counts and statuses, and then an `i` line for each row and a `j` line for each column.

use optverify_proto::mathopt::BasisStatusProto as BasisStatus;

use super::{
    Entry, Header, Solution,
    order::{Equation, is_other_order},
};
use crate::{
    answer::{Claim, File, Stated, Status},
    text::{Problem, quoted, split_first},
};

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut header = Header::default();
    let mut summary = None;
    let mut is_whole = false;
    let mut rows = Vec::new();
    let mut columns = Vec::new();
    for line in file.uncommented()? {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        match (&words[..], &summary) {
            (["c", ..], _) => header.line(split_first(line).1),
            (["s", _, _, _, _, _, ..], None) => summary = Some((line, words)),
            ([kind @ ("i" | "j"), number, values @ ..], Some((_, summary))) if !is_whole => {
                let entries = if *kind == "i" { &mut rows } else { &mut columns };
                if number.parse() != Ok(entries.len() + 1) {
                    return Err(file.text.problem(line, format!("expected the line for number {}", entries.len() + 1)));
                }
                entries.push(entry(file, line, summary[1], values)?);
            }
            (["e", ..], Some(_)) => is_whole = true,
            _ => {
                return Err(file.text.problem(line, "this is not a line of a GLPK solution file, or not in its place"));
            }
        }
    }
    let (line, summary) = summary.ok_or_else(|| file.truncated("its `s` line"))?;
    let letters = &summary[4..summary.len() - 1];
    let objective = summary[summary.len() - 1];
    let (claim, is_feasible) = match (summary[1], letters) {
        ("bas", ["f", "f"]) | ("mip" | "ipt", ["o"]) => (Some(Claim::Optimal), Some(true)),
        ("bas", ["f", "n"]) => (Some(Claim::Unbounded), Some(true)),
        ("bas", ["n", _]) | ("ipt", ["n"]) => (Some(Claim::Infeasible), Some(false)),
        ("mip", ["n"]) => (Some(Claim::Infeasible), None),
        ("bas", [primal @ ("i" | "u"), "n"]) => (Some(Claim::InfeasibleOrUnbounded), (*primal == "i").then_some(false)),
        (_, ["f", ..]) => (None, Some(true)),
        (_, ["i", ..]) => (None, Some(false)),
        (_, ["u", ..]) => (None, None),
        _ => {
            return Err(file
                .text
                .problem(line, "expected `s`, a kind of solution, two counts, a status and the objective value"));
        }
    };
    let mut status = Status::of(header.status.unwrap_or(""));
    if status.claim.zip(claim).is_some_and(|(above, here)| above != here && here != Claim::InfeasibleOrUnbounded) {
        return Err(file.text.problem(line, format!("this status contradicts the {} above it", quoted(&status.words))));
    }
    (status.claim, header.objective) = (status.claim.or(claim), Some(objective));
    let is_dual_feasible = matches!(letters, [_, "f"] | ["o"]);
    let mut solution = Solution { rows: Vec::new(), columns: Vec::new(), is_feasible, is_dual_feasible };
    // HiGHS stops here if it has no values.
    if is_feasible.is_some() {
        if !is_whole {
            return Err(file.truncated("`e o f`"));
        }
        if (summary[2].parse(), summary[3].parse()) != (Ok(rows.len()), Ok(columns.len())) {
            return Err(file
                .text
                .problem(line, format!("the file has {} rows and {} columns, not these", rows.len(), columns.len())));
        }
        let misfit = |cause| file.text.problem(line, cause);
        solution.columns =
            file.model.variables().in_order(columns.len()).map_err(misfit)?.into_iter().zip(columns).collect();
        let mut point = vec![0.0; file.model.variables().len()];
        for &(index, entry) in &solution.columns {
            point[index] = entry.value;
        }
        solution.rows = without_objective(file, &header, &rows, &point).map_err(misfit)?;
        confirm_order(file, &solution.rows, (line, file.number(objective)?), &point)?;
    }
    solution.into_stated(file, &header, status)
}

fn entry<'a>(file: &File<'a>, line: &'a str, kind: &str, words: &[&str]) -> Result<Entry<'a>, Problem> {
    let (status, value, multiplier) = match (kind, words) {
        ("bas", &[status, value, multiplier]) => (Some(status), value, Some(multiplier)),
        // HiGHS calls a solution `bas` even if it has no basis.
        ("bas" | "ipt", &[value, multiplier]) => (None, value, Some(multiplier)),
        ("mip", &[value]) => (None, value, None),
        _ => return Err(file.text.problem(line, format!("this line does not have the values of a `{kind}` solution"))),
    };
    let status = status.map(|letter| match letter {
        "b" => Ok(BasisStatus::Basic),
        "l" => Ok(BasisStatus::AtLowerBound),
        "u" => Ok(BasisStatus::AtUpperBound),
        "f" => Ok(BasisStatus::Free),
        "s" => Ok(BasisStatus::FixedValue),
        _ => Err(file.text.problem(line, format!("{} is not one of the statuses b, l, u, f and s", quoted(letter)))),
    });
    let multiplier = multiplier.map(|word| file.number(word)).transpose()?;
    Ok(Entry { line, status: status.transpose()?, value: file.number(value)?, multiplier })
}

/// The objective may be among the rows: first, last if it has no name, or wherever an MPS file had it. Of the readings
/// whose count fits, this takes the first whose activities do, or else the first.
fn without_objective<'a>(
    file: &File<'a>,
    header: &Header<'a>,
    rows: &[Entry<'a>],
    point: &[f64],
) -> Result<Vec<(usize, Entry<'a>)>, String> {
    let model = file.model;
    let reading = |objective: Option<usize>| -> Result<Vec<_>, String> {
        let kept: Vec<_> =
            rows.iter().enumerate().filter(|&(at, _)| Some(at) != objective).map(|(_, &entry)| entry).collect();
        Ok(model.rows().in_order(kept.len())?.into_iter().zip(kept).collect())
    };
    let first_misfit = |reading: &[(usize, Entry<'_>)]| {
        reading.iter().position(|&(row, entry)| Equation::of_row(model, row, entry.value).miss(point).is_some())
    };
    let last = rows.len().checked_sub(1);
    let usual = if header.objective_name == Some("") { last } else { Some(0) };
    let inner = reading(last).ok().and_then(|reading| first_misfit(&reading));
    // The objective has no bounds, so it is basic and has no price.
    let may_be_objective = |&at: &usize| {
        let Some(row) = rows.get(at) else { return true };
        row.status.is_none_or(|status| status == BasisStatus::Basic) && row.multiplier.is_none_or(|price| price == 0.0)
    };
    let mut places = [None, usual, last, inner];
    places.sort_by_key(|place| !place.iter().all(may_be_objective));
    let readings = || places.into_iter().filter_map(|objective| reading(objective).ok());
    if let Some(fitting) = readings().find(|reading| first_misfit(reading).is_none()) {
        return Ok(fitting);
    }
    readings().next().map_or_else(|| reading(None), Ok)
}

/// The values go by position, so only the activities and the objective value show that they are in the model's order.
fn confirm_order(
    file: &File<'_>,
    rows: &[(usize, Entry<'_>)],
    (summary, objective): (&str, f64),
    point: &[f64],
) -> Result<(), Problem> {
    let equations: Vec<_> = rows.iter().map(|&(row, entry)| Equation::of_row(file.model, row, entry.value)).collect();
    let misfit =
        equations.iter().position(|equation| equation.miss(point).is_some()).map(|position| rows[position].1.line);
    if is_other_order(&equations, Equation::of_objective(file.model, objective).as_ref(), point) {
        let cause = "this does not follow from the columns' values, which go by position, so the solver had the columns or \
                     rows in another order: give the model's file that it read, or its report by name, from `glpsol -o`";
        return Err(file.text.problem(misfit.unwrap_or(summary), cause));
    }
    if let Some(line) = misfit {
        file.warn(
            line,
            "this row's activity does not follow from the columns' values, as if one of those had been changed",
        );
    }
    Ok(())
}
