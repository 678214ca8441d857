//! MPS basis files. `XU` and `XL` make a column basic and a row nonbasic, and `UL` and `LL` place a column.

use optverify_proto::mathopt::{BasisProto, BasisStatusProto as Status};

use crate::{
    answer::{BasisRows, File, RowStatus, Stated, Statuses},
    model::Helper,
    text::{Opening, Problem, quoted, split_first},
};

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let kind = split_first(opening.line(1)).0;
    opening.starts(0, "NAME")
        && ["XU", "XL", "UL", "LL", "BS", "ENDATA"].iter().any(|word| kind.eq_ignore_ascii_case(word))
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let lines = file.until_endata()?;
    let header = file.uncommented()?.first().copied().unwrap_or("");
    let says = |wanted: &str| header.split_ascii_whitespace().skip(1).any(|word| word.eq_ignore_ascii_case(wanted));
    // Gurobi has no ranged rows: it gives each a column, whose status counts instead.
    let is_gurobi = says("Variables") && says("Constraints") && file.basis_rows.is_none();
    let by_header =
        [(says("Iters"), BasisRows::Rhs), (says("Iterations") || says("VALUES") || is_gurobi, BasisRows::Activity)];
    let known = file.basis_rows.or(by_header.into_iter().find_map(|(fits, reading)| fits.then_some(reading)));
    let mut stated = Stated { row_status: RowStatus::OfSlack, ..Stated::default() };
    stated.basis = known.map(|reading| basis(file, &lines, reading, is_gurobi)).transpose()?.flatten();
    if stated.basis.is_none() {
        if file.basis_rows.is_some() {
            return Err(file.text.problem(
                header,
                "--basis-rows rhs needs a model in MPS or LP format, which tells the right-hand sides",
            ));
        }
        for reading in BasisRows::ALL {
            stated.readings.extend(basis(file, &lines, reading, false)?.map(|basis| (reading, basis)));
        }
    }
    Ok(stated)
}

/// None if the model does not say enough for this reading.
fn basis<'a>(
    file: &File<'a>,
    lines: &[&'a str],
    reading: BasisRows,
    is_gurobi: bool,
) -> Result<Option<BasisProto>, Problem> {
    let model = file.model;
    let mut statuses = Statuses::new(file.text, file.model);
    let range_row = |helper: &Helper| if let Helper::Range { row, .. } = *helper { Some(row) } else { None };
    let with_range_column: foldhash::HashSet<usize> =
        model.variables().helpers.values().filter_map(range_row).collect();
    let is_ranged = |&row: &usize| {
        model.rows().is_ranged(row) || model.rows().is_helper(row + 1) || with_range_column.contains(&row)
    };
    for &line in lines {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        match (words[0].to_ascii_uppercase().as_str(), &words[..]) {
            (kind @ ("XU" | "XL"), &[_, column, row, ..]) => {
                let ranged = statuses.rows.find(row).filter(is_ranged);
                let status =
                    ranged.map_or(Some(Status::Unspecified), |row| reading.status(kind == "XU", model.row_form(row)));
                let Some(status) = status else { return Ok(None) };
                statuses.set_variable(column, column, Status::Basic)?;
                statuses.rows.set(row, status)?;
            }
            ("UL", &[_, column, ..]) => statuses.set_variable(column, column, Status::AtUpperBound)?,
            ("LL", &[_, column, ..]) => statuses.set_variable(column, column, Status::Unspecified)?,
            // Clp's mark for a free or superbasic column that is not basic.
            ("BS", &[_, column, ..]) => statuses.set_variable(column, column, Status::Free)?,
            _ => return Err(file.text.problem(line, format!("{} is not a line of an MPS basis", quoted(line)))),
        }
    }
    if is_gurobi {
        statuses.default_ranges_to_lower()?;
    }
    Ok(Some(statuses.into_basis(true)))
}
