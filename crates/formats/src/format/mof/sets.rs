//! MathOptFormat's sets. Each makes bounds, rows, a cone, an indicator or an ordered set of its function.

use super::parts::kind_of;
use crate::{
    model::{Algebraic, FREE, Implication, Indicator, OrderedSet, Polynomial},
    text::{Json, Problem, Record, quoted},
};

pub(super) struct Constraint<'a> {
    pub name: String,
    pub rows: Vec<Polynomial>,
    /// Whether the function is one variable, so that the set is its domain.
    pub is_plain: bool,
    pub place: Json<'a>,
}

impl Constraint<'_> {
    fn problem(&self, cause: &str) -> Problem {
        self.place.problem(if self.name.is_empty() {
            cause.into()
        } else {
            format!("constraint {}: {cause}", quoted(&self.name))
        })
    }

    fn expect_rows(&self, count: usize) -> Result<(), Problem> {
        let cause = || format!("its function has {} outputs, but its set has {count}", self.rows.len());
        if self.rows.len() == count { Ok(()) } else { Err(self.problem(&cause())) }
    }

    /// Outputs count from 1, as in Julia.
    fn name_of_row(&self, row: usize) -> String {
        if self.name.is_empty() { String::new() } else { format!("{}[{}]", self.name, row + 1) }
    }
}

fn number<'a>(model: &mut Algebraic<'a>, value: Json<'a>) -> Result<f64, Problem> {
    model.bound(value.raw.trim_matches('"')).map_err(|cause| value.problem(cause))
}

fn numbers<'a>(model: &mut Algebraic<'a>, list: Json<'a>) -> Result<Vec<f64>, Problem> {
    list.elements()?.into_iter().map(|value| number(model, value)).collect()
}

/// None if the set is no range of one number.
fn range<'a>(model: &mut Algebraic<'a>, kind: &str, set: &Record<'a>) -> Result<Option<(f64, f64)>, Problem> {
    let mut side = |key| number(model, set.need(key)?);
    Ok(Some(match kind {
        "LessThan" => (FREE.0, side("upper")?),
        "GreaterThan" => (side("lower")?, FREE.1),
        "EqualTo" | "Parameter" => side("value").map(|value| (value, value))?,
        "Interval" | "Semicontinuous" | "Semiinteger" => (side("lower")?, side("upper")?),
        "ZeroOne" => (0.0, 1.0),
        "Integer" => FREE,
        _ => return Ok(None),
    }))
}

pub(super) fn add<'a>(model: &mut Algebraic<'a>, constraint: Constraint<'a>, set: Json<'a>) -> Result<(), Problem> {
    let set = set.record()?;
    let kind = kind_of(&set)?.string()?;
    if let Some(bounds) = range(model, &kind, &set)? {
        return add_scalar(model, constraint, &kind, bounds);
    }
    let count = constraint.rows.len();
    let same = |bounds| vec![bounds; count];
    let ranges = match kind.as_str() {
        "Reals" => same(FREE),
        "Zeros" => same((0.0, 0.0)),
        "Nonnegatives" => same((0.0, FREE.1)),
        "Nonpositives" => same((FREE.0, 0.0)),
        "HyperRectangle" => {
            let lower = numbers(model, set.need("lower")?)?;
            let upper = numbers(model, set.need("upper")?)?;
            constraint.expect_rows(lower.len()).and(constraint.expect_rows(upper.len()))?;
            lower.into_iter().zip(upper).collect()
        }
        "SecondOrderCone" | "RotatedSecondOrderCone" | "NormInfinityCone" => Vec::new(),
        "SOS1" | "SOS2" => return add_ordered_set(model, constraint, kind == "SOS2", &set),
        "Indicator" | "IndicatorSet" => return add_indicator(model, constraint, &set),
        other => return Err(constraint.problem(&format!("the set {} cannot be expressed", quoted(other)))),
    };
    if let Some(dimension) = set.get(&["dimension"]) {
        constraint.expect_rows(dimension.number()? as usize)?;
    }
    if kind.ends_with("Cone") {
        return add_cone(model, &constraint, &kind).map_err(|cause| constraint.problem(&cause));
    }
    for (row, (function, bounds)) in constraint.rows.iter().zip(ranges).enumerate() {
        model.add_constraint(constraint.name_of_row(row), function.clone(), bounds, constraint.place.raw);
    }
    Ok(())
}

fn add_scalar<'a>(
    model: &mut Algebraic<'a>,
    mut constraint: Constraint<'a>,
    kind: &str,
    bounds: (f64, f64),
) -> Result<(), Problem> {
    constraint.expect_rows(1)?;
    let is_integer = matches!(kind, "ZeroOne" | "Integer" | "Semiinteger");
    let is_semi = kind.starts_with("Semi");
    let Some(column) = constraint.rows[0].as_variable().filter(|_| constraint.is_plain || is_integer || is_semi) else {
        if is_integer || is_semi {
            return Err(
                constraint.problem(&format!("the set {} cannot be expressed, except of one variable", quoted(kind)))
            );
        }
        model.add_constraint(constraint.name, constraint.rows.remove(0), bounds, constraint.place.raw);
        return Ok(());
    };
    let variable = &mut model.variables[column as usize];
    if (is_semi || variable.is_semi) && bounds != FREE && variable.bounds != FREE {
        return Err(constraint.problem("a semi-continuous variable cannot have other bounds too"));
    }
    variable.restrict(bounds);
    variable.is_integer |= is_integer;
    variable.is_semi |= is_semi;
    Ok(())
}

fn add_cone<'a>(model: &mut Algebraic<'a>, constraint: &Constraint<'a>, kind: &str) -> Result<(), String> {
    let name = constraint.name.clone();
    let place = constraint.place.raw;
    match (kind, &constraint.rows[..]) {
        ("SecondOrderCone", [_, ..]) => model.add_cone(name, constraint.rows.clone(), place),
        // 2tu >= x'x with t, u >= 0 is (t + u)^2 >= (t - u)^2 + 2 x'x. Each x stands twice, so that no root is needed.
        ("RotatedSecondOrderCone", [t, u, rest @ ..]) => {
            let ends = [t.clone().plus(u.clone()), t.clone().minus(u.clone())];
            model.add_cone(name, [&ends[..], rest, rest].concat(), place)
        }
        ("NormInfinityCone", [t, rest @ ..]) if !rest.is_empty() => {
            for (row, x) in rest.iter().enumerate() {
                for side in [t.clone().minus(x.clone()), t.clone().plus(x.clone())] {
                    model.add_constraint(constraint.name_of_row(row + 1), side, (0.0, FREE.1), place);
                }
            }
            Ok(())
        }
        _ => Err("its cone has too few dimensions".into()),
    }
}

fn add_ordered_set<'a>(
    model: &mut Algebraic<'a>,
    constraint: Constraint<'a>,
    is_type_two: bool,
    set: &Record<'a>,
) -> Result<(), Problem> {
    let weights = numbers(model, set.need("weights")?)?;
    constraint.expect_rows(weights.len())?;
    let members = constraint.rows.iter().zip(weights).map(|(row, weight)| Some((row.as_variable()?, Some(weight))));
    let members =
        members.collect::<Option<_>>().ok_or_else(|| constraint.problem("an SOS of expressions is not supported"))?;
    model.sets.push(OrderedSet { name: constraint.name, is_type_two, members });
    Ok(())
}

fn add_indicator<'a>(model: &mut Algebraic<'a>, constraint: Constraint<'a>, set: &Record<'a>) -> Result<(), Problem> {
    constraint.expect_rows(2)?;
    let inner = set.need("set")?.record()?;
    let activation = set.need("activate_on")?;
    let kind = kind_of(&inner)?.string()?;
    let bounds =
        range(model, &kind, &inner)?.filter(|_| matches!(&*kind, "LessThan" | "GreaterThan" | "EqualTo" | "Interval"));
    let bounds = bounds
        .ok_or_else(|| constraint.problem(&format!("an indicator of the set {} cannot be expressed", quoted(&kind))))?;
    let column =
        constraint.rows[0].as_variable().ok_or_else(|| constraint.problem("its indicator is not one variable"))?;
    let on_zero = match activation.string()?.as_str() {
        "one" => false,
        "zero" => true,
        _ => return Err(activation.problem("expected `one` or `zero`")),
    };
    let indicator = Indicator { column, on_zero, implication: Implication::If };
    let row = (constraint.rows[1].clone(), bounds);
    model
        .add_indicator(constraint.name.clone(), indicator, row, constraint.place.raw)
        .map_err(|cause| constraint.problem(&cause))
}
