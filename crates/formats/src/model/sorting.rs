//! Sorts a builder's rows into MathOpt's kinds: each is the objective, a part of a cone, or an indicator, quadratic or
//! linear constraint.

use std::borrow::Cow;

use optverify_proto::{
    mathopt::{
        IndicatorConstraintProto, LinearExpressionProto, ModelProto, ObjectiveProto, QuadraticConstraintProto,
        SecondOrderConeConstraintProto, SparseDoubleMatrixProto, SparseDoubleVectorProto,
    },
    v1::{EntityKind, OriginKind},
};

use super::{
    builder::{Builder, Cone, Entry, Implication, Indicator, Row, RowForm},
    doubts::Doubt,
    origins::Origins,
    packed::PackedRows,
    rewriting::{push, vector},
    spellings::Numbering,
};

/// Names lie scattered over the file. Reading them in a loop with no branch lets their cache misses overlap.
pub(super) fn warm<'a>(names: impl Iterator<Item = &'a str>) {
    std::hint::black_box(names.fold(0, |all, name| all ^ name.bytes().next().unwrap_or(0)));
}

/// The message so far.
#[derive(Default)]
pub(super) struct Parts<'a> {
    /// The fields before the linear constraints.
    pub head: ModelProto,
    pub rows: PackedRows,
    /// Those of every row of the builder.
    pub entries: Vec<Entry>,
    /// By row of the builder, whether its entries belong to the matrix.
    pub is_linear: Vec<bool>,
    /// The fields after the matrix.
    pub tail: ModelProto,
    pub forms: Vec<RowForm>,
    /// Those of all kinds of constraint but sets.
    pub names: Numbering<'a>,
    /// Indicator constraints that say when their rows do not hold, and are yet to be rewritten.
    pub converses: Vec<IndicatorConstraintProto>,
    pub origins: Origins,
}

fn terms(entries: &[Entry]) -> Option<SparseDoubleVectorProto> {
    vector(entries.iter().map(|entry| (entry.column, entry.value)))
}

impl<'a> Parts<'a> {
    /// The cone's first row starts it, and is its bound.
    fn add_to_cone(&mut self, cone: &Cone<'a>, row: u32, constant: f64, entries: &[Entry]) {
        let SparseDoubleVectorProto { ids, values } = terms(entries).unwrap_or_default();
        let expression = LinearExpressionProto { ids, coefficients: values, offset: constant };
        let cones = &mut self.tail.second_order_cone_constraints;
        if row == cone.rows.start {
            let name = self.names.distinct(cone.name);
            let upper_bound = Some(expression);
            push(cones, SecondOrderConeConstraintProto { upper_bound, arguments_to_norm: Vec::new(), name });
        } else if let Some(mut open) = cones.last_entry() {
            open.get_mut().arguments_to_norm.push(expression);
        }
    }

    fn add_indicator(&mut self, constraint: IndicatorConstraintProto, implication: Implication) {
        match implication {
            Implication::If => push(&mut self.tail.indicator_constraints, constraint),
            Implication::OnlyIf => self.converses.push(constraint),
            Implication::Both => {
                let name = match constraint.name.as_str() {
                    "" => String::new(),
                    name => self.names.distinct(format!("{name} (converse)")),
                };
                self.converses.push(IndicatorConstraintProto { name, ..constraint.clone() });
                push(&mut self.tail.indicator_constraints, constraint);
            }
        }
    }

    /// Notes that an adapter added the newest constraint of this kind.
    fn mark_newest(&mut self, kind: EntityKind) {
        let count = match kind {
            EntityKind::ConeConstraint => self.tail.second_order_cone_constraints.len(),
            EntityKind::IndicatorConstraint => self.tail.indicator_constraints.len(),
            EntityKind::QuadraticConstraint => self.tail.quadratic_constraints.len(),
            _ => self.rows.len(),
        };
        self.origins.add(OriginKind::Expression, kind, count as i64 - 1);
    }
}

impl<'a> Builder<'a> {
    pub(super) fn sort_rows(&mut self, parts: &mut Parts<'a>) {
        parts.is_linear = self.linear_rows();
        parts.rows.reserve(self.rows.len(), self.rows.iter().map(|row| row.name.len()).sum());
        warm(self.rows.iter().map(|row| row.name));

        // The matrix's entries stay where they are. The others are few, and are handed out row by row.
        let is_other = |entry: &&Entry| !parts.is_linear[entry.row as usize] && entry.value != 0.0;
        let mut others: Vec<Entry> = parts.entries.iter().filter(is_other).copied().collect();
        others.sort_by_key(|entry| entry.row);
        let mut others = others.chunk_by(|a, b| a.row == b.row).peekable();
        let mut cones = std::mem::take(&mut self.cones).into_iter().peekable();

        let mut objective = ObjectiveProto {
            maximize: self.maximize,
            offset: self.offset,
            quadratic_coefficients: self.products(None),
            ..ObjectiveProto::default()
        };
        for row in 0..self.rows.len() as u32 {
            let entries = others.next_if(|entries| entries[0].row == row).unwrap_or_default();
            cones.next_if(|cone| cone.rows.end <= row);
            let kind = if Some(row) == self.objective {
                objective.linear_coefficients = terms(entries);
                None
            } else if let Some(cone) = cones.peek().filter(|cone| cone.rows.contains(&row)) {
                parts.add_to_cone(cone, row, self.rows[row as usize].lower, entries);
                Some(EntityKind::ConeConstraint)
            } else {
                self.add_constraint(parts, row, entries)
            };
            if let Some(kind) = kind
                && self.added_rows.contains(&row)
            {
                parts.mark_newest(kind);
            }
        }
        parts.head.objective = Some(objective);
    }

    /// Gives the kind of constraint that the row has become. None for a bare converse, which is rewritten later.
    fn add_constraint(&mut self, parts: &mut Parts<'a>, row: u32, entries: &[Entry]) -> Option<EntityKind> {
        let Row { name, lower: lower_bound, upper: upper_bound, form } = self.rows[row as usize];
        let name = self.distinct_name(name, &mut parts.names);
        if let Some(&Indicator { column, on_zero, implication }) = self.indicators.get(&row) {
            let constraint = IndicatorConstraintProto {
                indicator_id: Some(column.into()),
                activate_on_zero: on_zero,
                expression: terms(entries),
                lower_bound,
                upper_bound,
                name: name.into(),
            };
            parts.add_indicator(constraint, implication);
            return (implication != Implication::OnlyIf).then_some(EntityKind::IndicatorConstraint);
        }
        if let Some(products) = self.products(Some(row)) {
            let constraint = QuadraticConstraintProto {
                linear_terms: terms(entries),
                quadratic_terms: Some(products),
                lower_bound,
                upper_bound,
                name: name.into(),
            };
            push(&mut parts.tail.quadratic_constraints, constraint);
            return Some(EntityKind::QuadraticConstraint);
        }
        parts.rows.push(&name, lower_bound, upper_bound);
        parts.forms.push(form);
        Some(EntityKind::LinearConstraint)
    }

    /// The name, with a number if an earlier constraint has it.
    fn distinct_name(&mut self, written: &'a str, names: &mut Numbering<'a>) -> Cow<'a, str> {
        // Only a rewriting adds names that the reader has not seen.
        if self.has_distinct_rows && self.generals.is_empty() && self.indicators.is_empty() {
            return written.into();
        }
        let name = names.distinct(written);
        if name.len() > written.len() {
            self.doubts.add(Doubt::RepeatedName, written);
        }
        name.into()
    }

    /// The quadratic terms of a row, or with None of the objective. None if it is linear.
    fn products(&mut self, row: Option<u32>) -> Option<SparseDoubleMatrixProto> {
        let mut matrix = SparseDoubleMatrixProto::default();
        for ((first, second), total) in self.quadratic.remove(&row)? {
            let value = self.doubts.digits.round_total(total, self.columns[second as usize].name);
            if value != 0.0 {
                matrix.row_ids.push(first.into());
                matrix.column_ids.push(second.into());
                matrix.coefficients.push(value);
            }
        }
        Some(matrix)
    }

    /// By row, whether it is a linear constraint.
    fn linear_rows(&self) -> Vec<bool> {
        let mut is_linear = vec![true; self.rows.len()];
        let of_cones = self.cones.iter().flat_map(|cone| cone.rows.clone());
        let others = self.indicators.keys().chain(self.quadratic.keys().flatten()).chain(&self.objective).copied();
        for row in others.chain(of_cones) {
            is_linear[row as usize] = false;
        }
        is_linear
    }
}
