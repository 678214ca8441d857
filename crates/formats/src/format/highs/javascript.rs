//! The result of highs-js, as `JSON.stringify` writes it: `Columns` by name, and a list of `Rows`.

use optverify_proto::mathopt::{BasisStatusProto as BasisStatus, SolutionStatusProto};

use super::pretty::basis_status;
use crate::{
    answer::{File, Named, Stated, Status, Statuses},
    text::{Json, Opening, Problem, Record, quoted},
};

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    !opening.is_flat && ["Status", "Columns", "Rows"].iter().all(|key| opening.has_key(key))
}

/// Takes the multiplier and the status of a column or a row.
fn add_entry<'a>(
    name: &str,
    entry: Json<'a>,
    multipliers: &mut Named<'a, f64>,
    statuses: &mut Named<'a, BasisStatus>,
) -> Result<Record<'a>, Problem> {
    let record = entry.record()?;
    if let Some(dual) = record.get(&["Dual"]) {
        multipliers.set_named(name, entry.raw, dual.number()?)?;
    }
    if let Some(word) = record.get(&["Status"]) {
        let unknown = || word.problem(format!("{} is no status of a basis", quoted(word.raw)));
        let status = match basis_status(&word.string()?).ok_or_else(unknown)? {
            // It calls a free column at zero fixed too, so the bounds have to tell which is meant.
            BasisStatus::FixedValue => BasisStatus::Unspecified,
            status => status,
        };
        statuses.set_named(name, entry.raw, status)?;
    }
    Ok(record)
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let root = Json::of(file.text).record()?;
    let mut point = Named::new(file.text, file.model.variables());
    let mut costs = Named::new(file.text, file.model.variables());
    let mut multipliers = Named::new(file.text, file.model.rows());
    let mut statuses = Statuses::new(file.text, file.model);
    for (name, column) in root.need("Columns")?.members()? {
        if let Some(value) = add_entry(&name, column, &mut costs, &mut statuses.variables)?.get(&["Primal"]) {
            point.set_named(&name, column.raw, value.number()?)?;
        }
    }
    for (position, row) in root.need("Rows")?.elements()?.into_iter().enumerate() {
        let name = row.record()?.get(&["Name"]).map_or(Ok(format!("HiGHS_R{position}")), Json::string)?;
        add_entry(&name, row, &mut multipliers, &mut statuses.rows)?;
    }

    let mut stated = Stated { status: Some(Status::of(&root.need("Status")?.string()?)), ..Stated::default() };
    if point.is_empty() {
        return Ok(stated);
    }
    // It does not say whether its solutions are feasible, so only those of an optimum are claimed.
    let status =
        if stated.is_called_optimal() { SolutionStatusProto::Feasible } else { SolutionStatusProto::Undetermined };
    stated.point.values = Some(point.into_vector(false));
    stated.point.status = Some(status);
    stated.point.objective = root.get(&["ObjectiveValue"]).map(Json::number).transpose()?;
    if stated.is_called_optimal() {
        stated.set_dual(file, (multipliers, costs), status);
        stated.basis = (!statuses.variables.is_empty()).then(|| statuses.into_basis(false));
    }
    Ok(stated)
}
