//! From a builder to a serialized `ModelProto`. Ids count from 0 within each kind, in the file's order.

use std::{borrow::Cow, cmp::max_by_key};

use optverify_proto::mathopt::{
    IndicatorConstraintProto, LinearExpressionProto, ModelProto, ObjectiveProto, QuadraticConstraintProto,
    SecondOrderConeConstraintProto, SosConstraintProto, SparseDoubleMatrixProto, VariablesProto,
};
use prost::Message;

use super::{
    builder::{Builder, Column, Entry, Implication, Row, RowForm, Set, release_if_large},
    by_row::{Repeats, settle},
    doubts::Doubt,
    message::Model,
    packed::{Packed, PackedRows},
    rewriting::{AddedRow, Rewriting, push, vector},
    spellings::Numbering,
};

/// Names lie scattered over the file. Reading them in a loop with no branch lets their cache misses overlap.
fn warm<'a>(names: impl Iterator<Item = &'a str>) {
    std::hint::black_box(names.fold(0, |all, name| all ^ name.bytes().next().unwrap_or(0)));
}

/// The message so far: the fields before the rows, the rows and their matrix, and the fields after those.
#[derive(Default)]
struct Parts<'a> {
    head: ModelProto,
    rows: PackedRows,
    entries: Vec<Entry>,
    /// By row, whether its entries belong to the matrix.
    is_linear: Vec<bool>,
    tail: ModelProto,
    forms: Vec<RowForm>,
    /// Those of all kinds of constraint but sets.
    names: Numbering<'a>,
    /// Indicator constraints that say when their rows do not hold, and are yet to be rewritten.
    converses: Vec<IndicatorConstraintProto>,
}

impl<'a> Builder<'a> {
    /// Every index must be that of a row or a column, and no general constraint may have a fault.
    pub fn into_model(mut self) -> Model {
        self.build().0
    }

    /// Leaves the doubts in place, and if entries are repeated also the rows and the columns, which can name them.
    pub(crate) fn build(&mut self) -> (Model, Option<Repeats>) {
        let mut parts = Parts { entries: std::mem::take(&mut self.entries), ..Parts::default() };
        let repeats = settle(self.rows.len(), &mut parts.entries, |same| {
            // The later of the two is where a file has the entries.
            let names = (self.rows[same[0].row as usize].name, self.columns[same[0].column as usize].name);
            let place = max_by_key(names.0, names.1, |name| name.as_ptr());
            self.doubts.digits.add(same.iter().map(|entry| entry.value), place)
        });
        parts.head.name = self.name.into();
        self.add_rows(&mut parts);
        parts.head.variables = Some(self.variables());
        self.rewrite(&mut parts);
        let Parts { head, rows, entries, is_linear, mut tail, forms, .. } = parts;
        let mut names = Numbering::default();
        for set in &self.sets {
            let sets = if set.is_type_two { &mut tail.sos2_constraints } else { &mut tail.sos1_constraints };
            push(sets, set.to_proto(names.distinct(set.name)));
        }
        let (matrix, head_bytes) = (Packed::new(entries, is_linear), head.encoded_len() + rows.bytes());
        if repeats.is_none() {
            (self.rows, self.columns) = Default::default();
        }
        release_if_large(self.release_memory, matrix.bytes());
        let mut encoded = vec![0; head_bytes + matrix.bytes() + tail.encoded_len()];
        let (mut before, rest) = encoded.split_at_mut(head_bytes);
        let (middle, mut after) = rest.split_at_mut(matrix.bytes());
        matrix.write(middle, || {
            let written = head.encode(&mut before).and(rows.encode(&mut before)).and(tail.encode(&mut after));
            written.expect("each part has its own length");
        });
        (Model::with_parts(encoded, head.variables, forms), repeats)
    }

    fn variables(&mut self) -> VariablesProto {
        warm(self.columns.iter().map(|column| column.name));
        let (lower_bounds, upper_bounds) = (0..self.columns.len()).map(|index| self.column_bounds(index)).unzip();
        let mut numbering = Numbering::default();
        let name = |column: &Column<'a>| {
            if self.may_repeat_columns { numbering.distinct(column.name) } else { column.name.into() }
        };
        VariablesProto {
            ids: (0..self.columns.len() as i64).collect(),
            lower_bounds,
            upper_bounds,
            integers: self.columns.iter().map(|column| column.is_integer).collect(),
            names: self.columns.iter().map(name).collect(),
        }
    }

    /// Adds what MathOpt has no words for, in those that it has.
    fn rewrite(&mut self, parts: &mut Parts<'a>) {
        let (variables, indicators) =
            (parts.head.variables.get_or_insert_default(), &mut parts.tail.indicator_constraints);
        let mut rewriting = Rewriting { variables, indicators, names: &mut parts.names, rows: Vec::new() };
        (0..self.columns.len())
            .filter(|&index| self.columns[index].is_semi)
            .for_each(|index| rewriting.semi_continuous(index));
        self.generals.iter().for_each(|general| rewriting.general(general));
        parts.converses.drain(..).for_each(|converse| rewriting.converse(converse));
        for AddedRow { name, lower, upper, terms } in rewriting.rows {
            let row = parts.is_linear.len() as u32;
            parts.entries.extend(terms.into_iter().map(|(column, value)| Entry { row, column, value }));
            parts.is_linear.push(true);
            parts.rows.push(&name, lower, upper);
        }
    }

    /// None if that row, or the objective, is linear.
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
        let others = self.indicators.keys().chain(self.quadratic.keys().flatten()).chain(&self.objective).copied();
        others
            .chain(self.cones.iter().flat_map(|cone| cone.rows.clone()))
            .for_each(|row| is_linear[row as usize] = false);
        is_linear
    }

    /// Each row becomes the objective, a part of a cone, or an indicator, quadratic or linear constraint.
    fn add_rows(&mut self, parts: &mut Parts<'a>) {
        let Parts { head, rows, entries, is_linear, tail, forms, names, converses } = parts;
        *is_linear = self.linear_rows();
        let is_other = |entry: &&Entry| !is_linear[entry.row as usize] && entry.value != 0.0;
        let mut others: Vec<Entry> = entries.iter().filter(is_other).copied().collect();
        others.sort_by_key(|entry| entry.row);
        let mut others = others.chunk_by(|a, b| a.row == b.row).peekable();
        let mut objective = ObjectiveProto {
            maximize: self.maximize,
            offset: self.offset,
            quadratic_coefficients: self.products(None),
            ..ObjectiveProto::default()
        };
        rows.reserve(self.rows.len(), self.rows.iter().map(|row| row.name.len()).sum());
        warm(self.rows.iter().map(|row| row.name));
        let mut cones = std::mem::take(&mut self.cones).into_iter().peekable();
        for index in 0..self.rows.len() as u32 {
            let Row { name: written, lower: lower_bound, upper: upper_bound, form } = self.rows[index as usize];
            let terms = others.next_if(|terms| terms[0].row == index).unwrap_or_default();
            let terms = terms.iter().map(|entry| (entry.column, entry.value));
            if Some(index) == self.objective {
                objective.linear_coefficients = vector(terms);
                continue;
            }
            cones.next_if(|cone| cone.rows.end <= index);
            if let Some(cone) = cones.peek().filter(|cone| cone.rows.contains(&index)) {
                let (ids, coefficients) = terms.map(|(column, value)| (i64::from(column), value)).unzip();
                let expression = LinearExpressionProto { ids, coefficients, offset: lower_bound };
                let all = &mut tail.second_order_cone_constraints;
                match all.last_entry().filter(|_| index != cone.rows.start) {
                    Some(mut open) => open.get_mut().arguments_to_norm.push(expression),
                    None => push(
                        all,
                        SecondOrderConeConstraintProto {
                            upper_bound: Some(expression),
                            arguments_to_norm: Vec::new(),
                            name: names.distinct(cone.name),
                        },
                    ),
                }
                continue;
            }
            let is_distinct = self.has_distinct_rows && self.generals.is_empty() && self.indicators.is_empty();
            let name: Cow<'_, str> = if is_distinct { written.into() } else { names.distinct(written).into() };
            if name.len() > written.len() {
                self.doubts.add(Doubt::RepeatedName, written);
            }
            if let Some(indicator) = self.indicators.get(&index) {
                let constraint = IndicatorConstraintProto {
                    indicator_id: Some(indicator.column.into()),
                    activate_on_zero: indicator.on_zero,
                    expression: vector(terms),
                    lower_bound,
                    upper_bound,
                    name: name.into(),
                };
                match indicator.implication {
                    Implication::If => push(&mut tail.indicator_constraints, constraint),
                    Implication::OnlyIf => converses.push(constraint),
                    Implication::Both => {
                        let name = if constraint.name.is_empty() {
                            String::new()
                        } else {
                            names.distinct(format!("{} (converse)", constraint.name))
                        };
                        converses.push(IndicatorConstraintProto { name, ..constraint.clone() });
                        push(&mut tail.indicator_constraints, constraint);
                    }
                }
            } else if let Some(quadratic) = self.products(Some(index)) {
                let (linear_terms, quadratic_terms) = (vector(terms), Some(quadratic));
                let constraint = QuadraticConstraintProto {
                    linear_terms,
                    quadratic_terms,
                    lower_bound,
                    upper_bound,
                    name: name.into(),
                };
                push(&mut tail.quadratic_constraints, constraint);
            } else {
                rows.push(&name, lower_bound, upper_bound);
                forms.push(form);
            }
        }
        head.objective = Some(objective);
    }
}

impl Set<'_> {
    fn to_proto(&self, name: String) -> SosConstraintProto {
        let expression =
            |column: u32| LinearExpressionProto { ids: vec![column.into()], coefficients: vec![1.0], offset: 0.0 };
        SosConstraintProto {
            expressions: self.members.iter().map(|&(column, _)| expression(column)).collect(),
            weights: self.members.iter().filter_map(|&(_, weight)| weight).collect(),
            name,
        }
    }
}
