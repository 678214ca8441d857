//! Gurobi's JSON solutions. Tags stand for names.

use optverify_proto::mathopt::{BasisStatusProto as BasisStatus, SolutionStatusProto};

use crate::{
    answer::{File, Named, Point, Stated, Status, Statuses},
    text::{Json, Opening, Problem, Record},
};

/// Gurobi's infinity.
const INFINITE: f64 = 1e100;
const UNBOUNDED: i64 = 5;

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.has_key("SolutionInfo")
}

/// The members of a list, each with its name, its place, and whether that name is a tag.
fn entries<'a>(
    list: Option<Json<'a>>,
    [name, tag]: [&str; 2],
) -> Result<Vec<(String, &'a str, bool, Record<'a>)>, Problem> {
    let entry = |element: Json<'a>| {
        let record = element.record()?;
        let word = record.get(&[name, tag]).ok_or_else(|| element.problem(format!("expected `{name}` or `{tag}`")))?;
        let word = if word.raw.starts_with('[') { word.elements()?.first().copied().unwrap_or(word) } else { word };
        Ok((word.string()?, element.raw, record.get(&[tag]).is_some(), record))
    };
    list.map_or(Ok(Vec::new()), Json::elements)?.into_iter().map(entry).collect()
}

fn number(record: &Record<'_>, key: &str) -> Result<Option<f64>, Problem> {
    record.get(&[key]).map(Json::number).transpose()
}

fn numbers(record: &Record<'_>, keys: &[&str]) -> Result<Vec<f64>, Problem> {
    record.get(keys).map_or(Ok(Vec::new()), Json::elements)?.into_iter().map(Json::number).collect()
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let (root, model) = (Json::of(file.text).record()?, file.model);
    let info = root.get(&["SolutionInfo"]).ok_or_else(|| file.truncated("its SolutionInfo"))?.record()?;
    let named = |names| Named::new(file.text, names);
    let (mut point, mut costs, mut multipliers) =
        (named(model.variables()), named(model.variables()), named(model.rows()));
    // The pool's first member is the solution itself.
    let pool_objectives = numbers(&info, &["PoolNObjVal", "PoolObjVal"])?;
    let (mut pool, mut statuses, mut has_tags) = (Vec::new(), Statuses::new(file.text, model), false);
    for (name, place, is_tag, record) in entries(root.get(&["Vars"]), ["VarName", "VTag"])? {
        has_tags |= is_tag;
        number(&record, "X")?.map_or(Ok(()), |value| point.set_named(&name, place, value))?;
        number(&record, "RC")?.map_or(Ok(()), |cost| costs.set_named(&name, place, cost))?;
        let status = number(&record, "VBasis")?.map(|code| match code {
            0.0 => BasisStatus::Basic,
            -1.0 => BasisStatus::Unspecified,
            -2.0 => BasisStatus::AtUpperBound,
            _ => BasisStatus::Free,
        });
        status.map_or(Ok(()), |status| statuses.set_variable(&name, place, status))?;
        for (position, value) in
            numbers(&record, &["PoolNX", "Xn"])?.into_iter().take(pool_objectives.len()).skip(1).enumerate()
        {
            if position == pool.len() {
                pool.push(named(model.variables()));
            }
            pool[position].set_named(&name, place, value)?;
        }
    }
    for (name, place, _, record) in entries(root.get(&["Constrs"]), ["ConstrName", "CTag"])? {
        number(&record, "Pi")?.map_or(Ok(()), |multiplier| multipliers.set_named(&name, place, multiplier))?;
        let status = number(&record, "CBasis")?
            .map(|code| if code == 0.0 { BasisStatus::Basic } else { BasisStatus::Unspecified });
        status.map_or(Ok(()), |status| statuses.rows.set_named(&name, place, status))?;
    }

    let beyond = |value: f64| if value.abs() >= INFINITE { f64::INFINITY.copysign(value) } else { value };
    let extended = |key| info.get(&[key]).map(Json::any_number).transpose().map(|value| value.map(beyond));
    let objective = extended("ObjVal")?.filter(|value| value.is_finite());
    // A point of zeros has an empty list. With no list, the objective value is that of an iterate that is not given.
    let has_point = !point.is_empty() || (objective.is_some() && root.get(&["Vars"]).is_some());
    let code = number(&info, "Status")?;
    // Beside a ray, an infinite bound of either sign stands for none.
    let bound = extended("ObjBound")?.filter(|bound| bound.is_finite() || code != Some(UNBOUNDED as f64));
    let mut stated =
        Stated { status: code.map(|code| Status::of_gurobi(code as i64, has_point)), bound, ..Stated::default() };
    stated.point.objective = objective;
    if has_point {
        // Without tags the file has every value that is not zero. With them, it has only those that are tagged.
        let into_point = |values: Named<'_, f64>, objective| Point {
            values: Some(values.into_vector(!has_tags)),
            objective,
            status: None,
        };
        stated.point = into_point(point, objective);
        stated.other_points = pool
            .into_iter()
            .zip(pool_objectives.into_iter().skip(1))
            .map(|(values, objective)| into_point(values, Some(objective)))
            .collect();
    }
    let status =
        if stated.is_called_optimal() { SolutionStatusProto::Feasible } else { SolutionStatusProto::Undetermined };
    let mut squares = named(model.quadratics());
    for (name, place, _, record) in entries(root.get(&["QConstrs"]), ["QCName", "QCTag"])? {
        number(&record, "QCPi")?.map_or(Ok(()), |multiplier| squares.set_named(&name, place, multiplier))?;
    }
    stated.set_quadratic_dual(file, (multipliers, costs), Some(squares), status);
    let is_whole = !statuses.variables.is_empty() && statuses.variables.is_whole() && statuses.rows.is_whole();
    stated.basis = is_whole.then(|| statuses.into_basis(false));
    Ok(stated)
}
