//! Gives the helpers that an answer does not mention the values that the rest of it implies.

use std::{collections::BTreeMap, ops::RangeInclusive};

use optverify_proto::mathopt::{
    BasisProto, BasisStatusProto as Status, DualSolutionProto, SolveResultProto, SparseBasisStatusVector,
    SparseDoubleVectorProto,
};

use super::message::Answer;
use crate::{
    Model, Sense,
    model::{Directory, Helper},
};

/// A condition this near to holding counts as met, and the checker judges the miss. It is well below the distance
/// between a row's holding and its not holding.
const CONDITION_TOLERANCE: f64 = 1e-4;

type Vector = Option<SparseDoubleVectorProto>;

/// Zero if the vector lacks the id.
pub(crate) fn value_of(vector: &Vector, id: i64) -> f64 {
    vector.as_ref().and_then(|vector| vector.values.get(vector.ids.binary_search(&id).ok()?).copied()).unwrap_or(0.0)
}

/// Calls `fill` for each helper that these arrays lack. Malformed ones are left for the checker to report.
fn fill<T: Copy>(
    directory: &Directory,
    (ids, values): (&mut Vec<i64>, &mut Vec<T>),
    mut fill: impl FnMut(&mut BTreeMap<i64, T>, usize, Helper),
) {
    let missing = directory.helpers.iter().filter(|&(&index, _)| ids.binary_search(&directory.ids[index]).is_err());
    let missing: Vec<_> = missing.collect();
    if !missing.is_empty() && ids.len() == values.len() && ids.is_sorted_by(|a, b| a < b) {
        let mut all = ids.iter().copied().zip(values.iter().copied()).collect();
        missing.into_iter().for_each(|(&index, &helper)| fill(&mut all, index, helper));
        (*ids, *values) = all.into_iter().unzip();
    }
}

pub(super) fn complete(result: &mut SolveResultProto, model: &Model) {
    for solution in &mut result.solutions {
        solution
            .primal_solution
            .iter_mut()
            .flat_map(|point| &mut point.variable_values)
            .for_each(|x| complete_point(x, model));
        solution.dual_solution.iter_mut().for_each(|dual| complete_dual(dual, model));
        solution.basis.iter_mut().for_each(|basis| complete_basis(basis, model));
    }
    result.dual_rays.iter_mut().flat_map(|ray| &mut ray.dual_values).for_each(|y| split_multipliers(y, model));
}

impl Answer {
    /// An answer that speaks in ids keeps its bytes, unless the model has helpers of ours, of which no solver knows.
    pub(crate) fn with_own_helpers(self, model: &Model) -> Self {
        let result = model.may_have_own_helpers().then(|| self.to_result().ok()).flatten();
        let completed = result.and_then(|mut result| {
            complete(&mut result, model);
            Self::of(result).filter(|completed| completed.kind == self.kind)
        });
        completed.unwrap_or(self)
    }
}

fn complete_point(x: &mut SparseDoubleVectorProto, model: &Model) {
    let variables = model.variables();
    fill(variables, (&mut x.ids, &mut x.values), |x, index, helper| {
        let at = |id| x.get(&id).copied().unwrap_or(0.0);
        let value = match helper {
            Helper::Constant { value } => value,
            Helper::Switch { variable, lower, upper } => {
                let value = at(variables.ids[variable]);
                f64::from((lower - value).max(value - upper) < value.abs())
            }
            // Within its own bounds, so that a miss is shown on the row.
            Helper::Range { row, coefficient } => {
                let rest: f64 = model.row_terms(row).map(|(id, coefficient)| coefficient * at(id)).sum();
                let (lower, upper) = variables.bounds(index);
                ((model.rows().bounds(row).0 - rest) * coefficient).max(lower).min(upper)
            }
            Helper::Extreme { first, last } => {
                let Some((value, choice)) = extreme(model, variables.ids[index], first..=last, &at) else { return };
                x.insert(choice, 1.0);
                value
            }
            Helper::Choice => at(variables.ids[index]),
            Helper::Condition { indicator } => {
                let row = &model.decoded().indicator_constraints[&indicator];
                let activity = activity(&row.expression, at);
                f64::from((row.lower_bound - activity).max(activity - row.upper_bound) <= CONDITION_TOLERANCE)
            }
            Helper::SecondHalf => 0.0,
        };
        x.insert(variables.ids[index], value);
    });
}

fn activity(terms: &Vector, at: impl Fn(i64) -> f64) -> f64 {
    terms
        .iter()
        .flat_map(|terms| terms.ids.iter().zip(&terms.values))
        .map(|(&id, coefficient)| coefficient * at(id))
        .sum()
}

/// The value of the extreme with this id, and the id of the binary that picks the operand that gives it.
fn extreme(model: &Model, id: i64, indicators: RangeInclusive<i64>, at: &impl Fn(i64) -> f64) -> Option<(f64, i64)> {
    let operands = model.decoded().indicator_constraints.range(indicators).filter_map(|(_, row)| {
        // The row is `extreme - operand <= 0` for the greatest, and `>= 0` for the least.
        let (sign, side) = if row.upper_bound.is_finite() { (1.0, row.upper_bound) } else { (-1.0, row.lower_bound) };
        let value = side - activity(&row.expression, |other| if other == id { 0.0 } else { at(other) });
        Some((sign * value, (value, row.indicator_id?)))
    });
    operands.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best)
}

/// The ids of the halves of a split row: that with the lower bound, then the other.
fn halves(rows: &Directory, second: usize) -> (i64, i64) {
    let first_id = rows.ids[second - 1];
    let second_id = rows.ids[second];
    if rows.bounds(second).0.is_finite() { (second_id, first_id) } else { (first_id, second_id) }
}

/// A ranged row's multiplier goes to the half that it prices.
fn split_multipliers(y: &mut SparseDoubleVectorProto, model: &Model) {
    let rows = model.rows();
    let sense = std::cell::LazyCell::new(|| model.sense());
    fill(rows, (&mut y.ids, &mut y.values), |y, second, _| {
        if let Some(&multiplier) = y.get(&rows.ids[second - 1]) {
            let (lower, upper) = halves(rows, second);
            let prices_lower = (multiplier > 0.0) == (*sense == Sense::Minimize);
            y.extend(if prices_lower {
                [(lower, multiplier), (upper, 0.0)]
            } else {
                [(lower, 0.0), (upper, multiplier)]
            });
        }
    });
}

fn complete_dual(dual: &mut DualSolutionProto, model: &Model) {
    dual.dual_values.iter_mut().for_each(|y| split_multipliers(y, model));
    let (variables, Some(costs)) =
        (model.variables(), dual.reduced_costs.as_mut().filter(|costs| !costs.ids.is_empty()))
    else {
        return;
    };
    fill(variables, (&mut costs.ids, &mut costs.values), |costs, index, helper| {
        let id = variables.ids[index];
        let cost = match helper {
            Helper::Range { row, coefficient } => -coefficient * value_of(&dual.dual_values, model.rows().ids[row]),
            _ => {
                model.decoded().objective.as_ref().map_or(0.0, |objective| value_of(&objective.linear_coefficients, id))
            }
        };
        costs.insert(id, cost);
    });
}

fn complete_basis(basis: &mut BasisProto, model: &Model) {
    let variables = model.variables();
    let rows = model.rows();
    let (Some(columns), Some(constraints)) = (&mut basis.variable_status, &mut basis.constraint_status) else { return };
    fill(rows, (&mut constraints.ids, &mut constraints.values), |statuses, second, _| {
        if let Some(&status) = statuses.get(&rows.ids[second - 1]) {
            let (lower, upper) = halves(rows, second);
            let basic = Status::Basic.into();
            let is_upper = status == Status::AtUpperBound as i32;
            statuses.extend(if is_upper {
                [(lower, basic), (upper, status)]
            } else {
                [(lower, status), (upper, basic)]
            });
        }
    });
    fill(variables, (&mut columns.ids, &mut columns.values), |statuses, index, helper| {
        let status = match helper {
            Helper::Range { row, coefficient } => take_row_status(constraints, rows.ids[row], coefficient),
            Helper::Constant { .. } => Status::FixedValue,
            _ => Status::AtLowerBound,
        };
        statuses.insert(variables.ids[index], status.into());
    });
}

/// A ranged row's status passes to its range column, and the equality that is left is fixed.
fn take_row_status(constraints: &mut SparseBasisStatusVector, row: i64, coefficient: f64) -> Status {
    let slot = constraints.ids.binary_search(&row).ok().and_then(|at| constraints.values.get_mut(at));
    let status = slot.and_then(|slot| Status::try_from(std::mem::replace(slot, Status::FixedValue.into())).ok());
    match status {
        Some(Status::Basic) => Status::Basic,
        _ if (status == Some(Status::AtUpperBound)) == (coefficient < 0.0) => Status::AtUpperBound,
        _ => Status::AtLowerBound,
    }
}
