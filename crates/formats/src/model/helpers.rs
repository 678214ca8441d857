//! Finds the columns and rows that were added to write a model down. Each must look the part, and not only be so named.

use std::collections::BTreeMap;

use optverify_proto::mathopt::ModelProto;

use super::directory::{Directory, Helper};

// A `ModelProto` has no place for origins, so in the files of `convert` these endings mark our helpers. No name in MPS or
// LP format has one.
/// Ends the name of the binary that lets a semi-continuous variable leave zero.
pub(super) const SWITCH_SUFFIX: &str = " (is not zero)";
/// Ends the name of the binary that picks an argument of a general constraint. The rest is the name of that argument's row.
pub(super) const CHOICE_SUFFIX: &str = " (gives the value)";
/// Ends the name of the binary that picks the side on which a row fails.
pub(super) const CONDITION_SUFFIX: &str = " (is so)";
pub(super) const SUFFIXES: [&str; 3] = [SWITCH_SUFFIX, CHOICE_SUFFIX, CONDITION_SUFFIX];

/// Those of Gurobi and OR-Tools, of Pyomo, and of PuLP.
const CONSTANT_NAMES: [&str; 3] = ["Constant", "ONE_VAR_CONSTANT", "__dummy"];
/// What the writers add to a ranged row's name for its two halves: HiGHS, SCIP, OR-Tools and CBC.
const HALF_SUFFIXES: [(&str, &str); 4] = [("lo", "up"), ("_lhs", "_rhs"), ("_rhs", "_lhs"), ("", "_low")];

/// The ids and coefficients of a row.
pub(super) fn row_terms(model: &ModelProto, id: i64) -> impl Iterator<Item = (i64, f64)> {
    model.linear_constraint_matrix.iter().flat_map(move |matrix| {
        let span = matrix.row_ids.partition_point(|&row| row < id)..matrix.row_ids.partition_point(|&row| row <= id);
        span.filter_map(|at| Some((*matrix.column_ids.get(at)?, *matrix.coefficients.get(at)?)))
    })
}

/// The rest of the model is asked for only if some name calls for it.
pub(super) fn find_columns<'m>(
    variables: &Directory,
    rows: impl Fn() -> &'m Directory,
    model: impl Fn() -> &'m ModelProto,
) -> BTreeMap<usize, Helper> {
    let mut helpers = BTreeMap::new();
    let mut ranges = BTreeMap::new();
    for (index, name) in variables.names.iter().enumerate() {
        let (lower, upper) = variables.bounds(index);
        if CONSTANT_NAMES.contains(&name.as_str()) && lower == upper {
            helpers.insert(index, Helper::Constant { value: lower });
        } else if name.starts_with("Rg") || name.starts_with("MPS_Rg") || name.starts_with("~r_") {
            ranges.insert(variables.ids[index], (index, Vec::new()));
        }
    }
    if variables.names.iter().any(|name| SUFFIXES.iter().any(|suffix| name.ends_with(suffix))) {
        helpers.extend(own_helpers(variables, model()));
    }
    let Some(matrix) = (!ranges.is_empty()).then(|| model().linear_constraint_matrix.as_ref()).flatten() else {
        return helpers;
    };
    for ((row, column), &coefficient) in matrix.row_ids.iter().zip(&matrix.column_ids).zip(&matrix.coefficients) {
        ranges.entry(*column).and_modify(|(_, cells)| cells.push((*row, coefficient)));
    }
    let costs = model().objective.iter().flat_map(|objective| &objective.linear_coefficients);
    costs.flat_map(|costs| &costs.ids).for_each(|id| drop(ranges.remove(id)));
    helpers.extend(ranges.into_values().filter_map(|(index, cells)| {
        let &[(row, coefficient @ (1.0 | -1.0))] = &cells[..] else { return None };
        let row = rows().index(row)?;
        let name = &variables.names[index];
        let is_named_so = name.starts_with('~') || name.ends_with(&rows().names[row]);
        (is_named_so && rows().bounds(row).0 == rows().bounds(row).1)
            .then_some((index, Helper::Range { row, coefficient }))
    }));
    helpers
}

/// Each is known by an indicator constraint that `rewriting` made.
fn own_helpers(variables: &Directory, model: &ModelProto) -> BTreeMap<usize, Helper> {
    let mut helpers = BTreeMap::new();
    for (&id, constraint) in model.indicator_constraints.iter().filter(|(_, constraint)| !constraint.activate_on_zero) {
        let Some(trigger) = constraint.indicator_id.and_then(|id| variables.index(id)) else { continue };
        let last = constraint.expression.as_ref().and_then(|terms| variables.index(*terms.ids.last()?));
        match (variables.names[trigger].as_str(), last) {
            (name, Some(variable)) if name.ends_with(SWITCH_SUFFIX) => {
                let lower = constraint.lower_bound;
                let upper = constraint.upper_bound;
                helpers.insert(trigger, Helper::Switch { variable, lower, upper });
            }
            (name, Some(value)) if name.ends_with(CHOICE_SUFFIX) => {
                helpers.insert(trigger, Helper::Choice);
                if let Helper::Extreme { last, .. } =
                    helpers.entry(value).or_insert(Helper::Extreme { first: id, last: id })
                {
                    *last = id;
                }
            }
            (name, _) if name.ends_with(CONDITION_SUFFIX) => {
                helpers.insert(trigger, Helper::Condition { indicator: id });
            }
            _ => {}
        }
    }
    helpers
}

/// Marks each pair of adjacent rows that are the two sides of one ranged row. Xpress leaves the second unnamed.
pub(super) fn mark_split_rows<'m>(rows: &mut Directory, model: impl Fn() -> &'m ModelProto) {
    for second in 1..rows.len() {
        let sides = |row| (rows.bounds(row).0.is_finite(), rows.bounds(row).1.is_finite());
        let first = second - 1;
        let names = &rows.names;
        if !matches!((sides(first), sides(second)), ((true, false), (false, true)) | ((false, true), (true, false))) {
            continue;
        }
        let stem = |&(one, other): &(&str, &str)| {
            names[first].strip_suffix(one).filter(|&stem| names[second].strip_suffix(other) == Some(stem))
        };
        let stem = HALF_SUFFIXES.iter().find_map(stem).or(names[second].is_empty().then_some(&names[first]));
        if let Some(stem) = stem.filter(|stem| !stem.is_empty() && !rows.is_helper(first))
            && row_terms(model(), rows.ids[first]).eq(row_terms(model(), rows.ids[second]))
        {
            rows.aliases.push((stem.into(), first));
            rows.helpers.insert(second, Helper::SecondHalf);
        }
    }
}
