//! Gurobi's JSON solutions.
//!
//! `SolutionInfo` has the status and the objective. `Vars`, `Constrs` and `QConstrs` list entries by name, or by tag
//! if the model has tags. A tag then stands for the name.

use optverify_proto::mathopt::{BasisStatusProto as BasisStatus, SolutionStatusProto};

use crate::{
    answer::{File, Named, Point, Stated, Status, Statuses},
    text::{Json, Opening, Problem, Record},
};

/// Gurobi's infinity.
const INFINITE: f64 = 1e100;
/// Gurobi's status code.
const UNBOUNDED: i64 = 5;

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.has_key("SolutionInfo")
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let root = Json::of(file.text).record()?;
    let info = root.get(&["SolutionInfo"]).ok_or_else(|| file.truncated("its SolutionInfo"))?.record()?;
    let pool_objectives = numbers(&info, &["PoolNObjVal", "PoolObjVal"])?;

    let mut values = Values::new(file);
    for variable in entries(root.get(&["Vars"]), "VarName", "VTag")? {
        values.add_variable(file, &variable, pool_objectives.len())?;
    }
    for row in entries(root.get(&["Constrs"]), "ConstrName", "CTag")? {
        values.add_row(&row)?;
    }
    for row in entries(root.get(&["QConstrs"]), "QCName", "QCTag")? {
        row.copy("QCPi", &mut values.quadratic_multipliers)?;
    }

    let objective = extended_number(&info, "ObjVal")?.filter(|value| value.is_finite());
    // A point of zeros has an empty list. With no list, the objective value is that of an iterate that is not given.
    let has_point = !values.point.is_empty() || (objective.is_some() && root.get(&["Vars"]).is_some());
    let code = number(&info, "Status")?.map(|code| code as i64);
    // Beside a ray, an infinite bound of either sign stands for none.
    let bound = extended_number(&info, "ObjBound")?.filter(|bound| bound.is_finite() || code != Some(UNBOUNDED));

    let mut stated = Stated { status: code.map(|code| Status::of_gurobi(code, has_point)), bound, ..Stated::default() };
    stated.point.objective = objective;
    if has_point {
        // Without tags the file has every value that is not zero. With them, it has only those that are tagged.
        let is_rest_zero = !values.has_tags;
        stated.point.values = Some(values.point.into_vector(is_rest_zero));
        for (member, &objective) in values.pool.into_iter().zip(pool_objectives.iter().skip(1)) {
            let values = Some(member.into_vector(is_rest_zero));
            stated.other_points.push(Point { values, objective: Some(objective), status: None });
        }
    }

    let dual_status =
        if stated.is_called_optimal() { SolutionStatusProto::Feasible } else { SolutionStatusProto::Undetermined };
    let linear = (values.multipliers, values.reduced_costs);
    stated.set_quadratic_dual(file, linear, Some(values.quadratic_multipliers), dual_status);

    let statuses = values.statuses;
    if !statuses.variables.is_empty() && statuses.variables.is_whole() && statuses.rows.is_whole() {
        stated.basis = Some(statuses.into_basis(false));
    }
    Ok(stated)
}

/// What the lists give, by variable and by row.
struct Values<'a> {
    point: Named<'a, f64>,
    /// The pool's members after the first, which is `point`.
    pool: Vec<Named<'a, f64>>,
    reduced_costs: Named<'a, f64>,
    multipliers: Named<'a, f64>,
    quadratic_multipliers: Named<'a, f64>,
    statuses: Statuses<'a>,
    has_tags: bool,
}

impl<'a> Values<'a> {
    fn new(file: &File<'a>) -> Self {
        let model = file.model;
        Self {
            point: Named::new(file.text, model.variables()),
            pool: Vec::new(),
            reduced_costs: Named::new(file.text, model.variables()),
            multipliers: Named::new(file.text, model.rows()),
            quadratic_multipliers: Named::new(file.text, model.quadratics()),
            statuses: Statuses::new(file.text, model),
            has_tags: false,
        }
    }

    fn add_variable(&mut self, file: &File<'a>, entry: &Entry<'a>, pool_size: usize) -> Result<(), Problem> {
        self.has_tags |= entry.is_tagged;
        entry.copy("X", &mut self.point)?;
        entry.copy("RC", &mut self.reduced_costs)?;
        if let Some(code) = number(&entry.members, "VBasis")? {
            let status = match code {
                0.0 => BasisStatus::Basic,
                // Nonbasic. The model's bounds say at which.
                -1.0 => BasisStatus::Unspecified,
                -2.0 => BasisStatus::AtUpperBound,
                _ => BasisStatus::Free,
            };
            self.statuses.set_variable(&entry.name, entry.place, status)?;
        }
        let pool_values = numbers(&entry.members, &["PoolNX", "Xn"])?;
        for (position, value) in pool_values.into_iter().take(pool_size).skip(1).enumerate() {
            if position == self.pool.len() {
                self.pool.push(Named::new(file.text, file.model.variables()));
            }
            self.pool[position].set_named(&entry.name, entry.place, value)?;
        }
        Ok(())
    }

    fn add_row(&mut self, entry: &Entry<'a>) -> Result<(), Problem> {
        entry.copy("Pi", &mut self.multipliers)?;
        if let Some(code) = number(&entry.members, "CBasis")? {
            let status = if code == 0.0 { BasisStatus::Basic } else { BasisStatus::Unspecified };
            self.statuses.rows.set_named(&entry.name, entry.place, status)?;
        }
        Ok(())
    }
}

/// One variable or constraint of a list.
struct Entry<'a> {
    name: String,
    is_tagged: bool,
    /// Its text, for error messages.
    place: &'a str,
    members: Record<'a>,
}

impl<'a> Entry<'a> {
    /// Stores its number under `key`, if it has one.
    fn copy(&self, key: &str, into: &mut Named<'a, f64>) -> Result<(), Problem> {
        match number(&self.members, key)? {
            Some(value) => into.set_named(&self.name, self.place, value),
            None => Ok(()),
        }
    }
}

fn entries<'a>(list: Option<Json<'a>>, name_key: &str, tag_key: &str) -> Result<Vec<Entry<'a>>, Problem> {
    let mut entries = Vec::new();
    for element in list.map_or(Ok(Vec::new()), Json::elements)? {
        let members = element.record()?;
        let Some(mut name) = members.get(&[name_key, tag_key]) else {
            return Err(element.problem(format!("expected `{name_key}` or `{tag_key}`")));
        };
        // A tag stands in a list of one.
        if name.raw.starts_with('[') {
            name = name.elements()?.first().copied().unwrap_or(name);
        }
        let is_tagged = members.get(&[tag_key]).is_some();
        entries.push(Entry { name: name.string()?, is_tagged, place: element.raw, members });
    }
    Ok(entries)
}

fn number(record: &Record<'_>, key: &str) -> Result<Option<f64>, Problem> {
    record.get(&[key]).map(Json::number).transpose()
}

/// As `number`, but it may be infinite.
fn extended_number(record: &Record<'_>, key: &str) -> Result<Option<f64>, Problem> {
    let value = record.get(&[key]).map(Json::any_number).transpose()?;
    Ok(value.map(|value| if value.abs() >= INFINITE { f64::INFINITY.copysign(value) } else { value }))
}

/// The list under the first of these keys that the record has.
fn numbers(record: &Record<'_>, keys: &[&str]) -> Result<Vec<f64>, Problem> {
    record.get(keys).map_or(Ok(Vec::new()), Json::elements)?.into_iter().map(Json::number).collect()
}
