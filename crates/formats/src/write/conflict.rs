//! The model that has a contradiction's premises and nothing else.

use std::collections::{BTreeMap, HashSet};

use optverify_proto::{
    mathopt::{LinearConstraintsProto, ModelProto, SparseDoubleMatrixProto, SparseDoubleVectorProto, VariablesProto},
    v1::{EntityKind, Premise},
};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

struct Kept(HashSet<(EntityKind, i64, bool)>);

impl Kept {
    fn has(&self, kind: EntityKind, id: i64) -> bool {
        [false, true].iter().any(|&is_upper| self.0.contains(&(kind, id, is_upper)))
    }

    fn sides(&self, kind: EntityKind, id: i64, (lower, upper): (f64, f64)) -> (f64, f64) {
        let has = |is_upper| self.0.contains(&(kind, id, is_upper));
        (if has(false) { lower } else { FREE.0 }, if has(true) { upper } else { FREE.1 })
    }

    fn of<T: Clone>(&self, kind: EntityKind, all: &BTreeMap<i64, T>) -> BTreeMap<i64, T> {
        all.iter().filter(|&(&id, _)| self.has(kind, id)).map(|(&id, one)| (id, one.clone())).collect()
    }

    fn rows(&self, all: &LinearConstraintsProto) -> LinearConstraintsProto {
        let mut rows = LinearConstraintsProto::default();
        let kind = EntityKind::LinearConstraint;
        for (index, &id) in all.ids.iter().enumerate().filter(|&(_, &id)| self.has(kind, id)) {
            let (lower, upper) = self.sides(kind, id, (all.lower_bounds[index], all.upper_bounds[index]));
            rows.ids.push(id);
            rows.lower_bounds.push(lower);
            rows.upper_bounds.push(upper);
            rows.names.extend(all.names.get(index).cloned());
        }
        rows
    }

    fn matrix(&self, all: &SparseDoubleMatrixProto) -> SparseDoubleMatrixProto {
        let cells = all.row_ids.iter().zip(&all.column_ids).zip(&all.coefficients);
        let cells = cells.filter(|&((&row, _), _)| self.has(EntityKind::LinearConstraint, row));
        let ((row_ids, column_ids), coefficients) = cells.map(|((&i, &j), &a)| ((i, j), a)).unzip();
        SparseDoubleMatrixProto { row_ids, column_ids, coefficients }
    }

    /// Those that `part` mentions, or whose bounds are premises. An indicator keeps its bounds, as LP format needs, and
    /// so does a helper, whose bounds are no premises.
    fn variables(&self, all: &VariablesProto, part: &ModelProto, helpers: &HashSet<i64>) -> VariablesProto {
        let triggers: HashSet<i64> = part.indicator_constraints.values().filter_map(|one| one.indicator_id).collect();
        let mut variables = VariablesProto::default();
        let mentioned = mentioned(part);
        let kind = EntityKind::Variable;
        for (index, &id) in all.ids.iter().enumerate() {
            if mentioned.contains(&id) || triggers.contains(&id) || self.has(kind, id) {
                let own = (all.lower_bounds[index], all.upper_bounds[index]);
                let keeps_bounds = triggers.contains(&id) || helpers.contains(&id);
                let (lower, upper) = if keeps_bounds { own } else { self.sides(kind, id, own) };
                variables.ids.push(id);
                variables.lower_bounds.push(lower);
                variables.upper_bounds.push(upper);
                variables.integers.push(all.integers[index]);
                variables.names.extend(all.names.get(index).cloned());
            }
        }
        variables
    }
}

/// The ids of the variables in the terms of a model's constraints.
fn mentioned(model: &ModelProto) -> HashSet<i64> {
    let of_vector = |vector: &Option<SparseDoubleVectorProto>| vector.clone().unwrap_or_default().ids;
    let mut ids: HashSet<i64> =
        model.linear_constraint_matrix.iter().flat_map(|all| &all.column_ids).copied().collect();
    for constraint in model.quadratic_constraints.values() {
        ids.extend(of_vector(&constraint.linear_terms));
        ids.extend(constraint.quadratic_terms.iter().flat_map(|all| all.row_ids.iter().chain(&all.column_ids)));
    }
    ids.extend(model.indicator_constraints.values().flat_map(|constraint| of_vector(&constraint.expression)));
    let members =
        model.sos1_constraints.values().chain(model.sos2_constraints.values()).flat_map(|set| &set.expressions);
    let cones = model.second_order_cone_constraints.values();
    let arguments = cones.flat_map(|cone| cone.upper_bound.iter().chain(&cone.arguments_to_norm));
    ids.extend(members.chain(arguments).flat_map(|expression| &expression.ids));
    ids
}

/// `model` is well formed, and `premises` are all those of a contradiction in it. `helpers` are the variables that a reader added.
pub fn conflict_of(model: &ModelProto, premises: &[Premise], helpers: &HashSet<i64>) -> ModelProto {
    let key = |premise: &Premise| premise.entity.as_ref().map(|entity| (entity.kind(), entity.id, premise.upper));
    let kept = Kept(premises.iter().filter_map(key).collect());
    let mut part = ModelProto {
        name: model.name.clone(),
        linear_constraints: model.linear_constraints.as_ref().map(|all| kept.rows(all)),
        linear_constraint_matrix: model.linear_constraint_matrix.as_ref().map(|all| kept.matrix(all)),
        quadratic_constraints: kept.of(EntityKind::QuadraticConstraint, &model.quadratic_constraints),
        second_order_cone_constraints: kept.of(EntityKind::ConeConstraint, &model.second_order_cone_constraints),
        sos1_constraints: kept.of(EntityKind::Sos1Constraint, &model.sos1_constraints),
        sos2_constraints: kept.of(EntityKind::Sos2Constraint, &model.sos2_constraints),
        indicator_constraints: kept.of(EntityKind::IndicatorConstraint, &model.indicator_constraints),
        ..ModelProto::default()
    };
    for (&id, one) in &mut part.quadratic_constraints {
        (one.lower_bound, one.upper_bound) =
            kept.sides(EntityKind::QuadraticConstraint, id, (one.lower_bound, one.upper_bound));
    }
    for (&id, one) in &mut part.indicator_constraints {
        (one.lower_bound, one.upper_bound) =
            kept.sides(EntityKind::IndicatorConstraint, id, (one.lower_bound, one.upper_bound));
    }
    part.variables = model.variables.as_ref().map(|all| kept.variables(all, &part, helpers));
    part
}
