//! From a builder to a serialized `ModelProto`. Ids count from 0 within each kind, in the file's order.

use std::{cmp::max_by_key, collections::BTreeMap};

use optverify_proto::{
    fields::{matrix, model},
    mathopt::{
        IndicatorConstraintProto, LinearConstraintsProto, LinearExpressionProto, ModelProto, ObjectiveProto,
        QuadraticConstraintProto, SosConstraintProto, SparseDoubleMatrixProto, SparseDoubleVectorProto, VariablesProto,
    },
    wire::field_header,
};
use prost::Message;

use super::{
    builder::{Builder, Row, RowForm, Set},
    by_row::{ByRow, Repeats},
    doubts::Doubt,
    helpers::SWITCH_SUFFIX,
    message::Model,
    spellings::Numbering,
};

/// The matrix's three packed arrays. They are most of a model, so they are written with no message in between.
#[derive(Default)]
struct Packed {
    row_ids: Vec<u8>,
    column_ids: Vec<u8>,
    coefficients: Vec<u8>,
}

impl Packed {
    fn add_row(&mut self, id: u32, terms: impl Iterator<Item = (u32, f64)>) {
        for (column, value) in terms {
            push_varint(&mut self.row_ids, id);
            push_varint(&mut self.column_ids, column);
            self.coefficients.extend_from_slice(&value.to_le_bytes());
        }
    }

    /// With room for its headers.
    fn bytes(&self) -> usize {
        self.row_ids.len() + self.column_ids.len() + self.coefficients.len() + 64
    }

    fn append_to(self, encoded: &mut Vec<u8>) {
        let arrays = [
            (matrix::ROW_IDS, self.row_ids),
            (matrix::COLUMN_IDS, self.column_ids),
            (matrix::COEFFICIENTS, self.coefficients),
        ];
        let filled = arrays.into_iter().filter(|(_, array)| !array.is_empty());
        let pieces: Vec<_> = filled.flat_map(|(number, array)| [field_header(number, array.len()), array]).collect();
        let length = pieces.iter().map(Vec::len).sum();
        encoded.extend(field_header(model::LINEAR_CONSTRAINT_MATRIX, length));
        pieces.into_iter().for_each(|piece| encoded.extend_from_slice(&piece));
    }
}

/// It writes a whole word and takes back what is too much, since a copy of varying length would be a call.
#[inline(always)]
fn push_varint(bytes: &mut Vec<u8>, value: u32) {
    let length = (value | 1).ilog2() / 7 + 1;
    let groups = (0..5).fold(0, |word, group| word | u64::from(value >> (7 * group) & 0x7f) << (8 * group));
    let continuations = 0x80_8080_8080 & ((1 << (8 * (length - 1))) - 1);
    bytes.extend_from_slice(&u64::to_le_bytes(groups | continuations));
    bytes.truncate(bytes.len() - 8 + length as usize);
}

/// Names lie scattered over the file. Reading them in a loop with no branch lets their cache misses overlap.
fn warm<'a>(names: impl Iterator<Item = &'a str>) {
    std::hint::black_box(names.fold(0, |all, name| all ^ name.bytes().next().unwrap_or(0)));
}

fn vector(terms: impl Iterator<Item = (u32, f64)>) -> Option<SparseDoubleVectorProto> {
    let (ids, values) = terms.map(|(column, value)| (i64::from(column), value)).unzip();
    Some(SparseDoubleVectorProto { ids, values })
}

fn push<T>(map: &mut BTreeMap<i64, T>, constraint: T) {
    map.insert(map.len() as i64, constraint);
}

impl Builder<'_> {
    /// Leaves the rows, the columns and the doubts in place.
    pub fn build(&mut self) -> (Model, Option<Repeats>) {
        let mut by_row = ByRow::new(self.rows.len(), std::mem::take(&mut self.entries));
        // The fields before the matrix, and those after it.
        let (mut head, mut tail) =
            (ModelProto { name: self.name.into(), ..ModelProto::default() }, ModelProto::default());
        let (matrix, forms) = self.add_rows(&mut by_row, &mut head, &mut tail);
        let repeats = by_row.repeats;
        drop(by_row);
        head.variables = Some(self.variables(&mut tail));
        let mut names = Numbering::default();
        for set in &self.sets {
            let sets = if set.is_type_two { &mut tail.sos2_constraints } else { &mut tail.sos1_constraints };
            push(sets, set.to_proto(names.distinct(set.name)));
        }
        let mut encoded = Vec::with_capacity(head.encoded_len() + matrix.bytes() + tail.encoded_len());
        head.encode(&mut encoded).expect("a vector grows as needed");
        matrix.append_to(&mut encoded);
        tail.encode(&mut encoded).expect("a vector grows as needed");
        (Model::with_parts(encoded, head, forms), repeats)
    }

    fn variables(&mut self, tail: &mut ModelProto) -> VariablesProto {
        warm(self.columns.iter().map(|column| column.name));
        let (lower_bounds, upper_bounds) = (0..self.columns.len()).map(|index| self.column_bounds(index)).unzip();
        let mut variables = VariablesProto {
            ids: (0..self.columns.len() as i64).collect(),
            lower_bounds,
            upper_bounds,
            integers: self.columns.iter().map(|column| column.is_integer).collect(),
            names: self.columns.iter().map(|column| column.name.into()).collect(),
        };
        for index in (0..self.columns.len()).filter(|&index| self.columns[index].is_semi) {
            add_switch(&mut variables, index, tail);
        }
        variables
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

    /// Each row becomes the objective, or an indicator, quadratic or linear constraint.
    fn add_rows(&mut self, by_row: &mut ByRow, head: &mut ModelProto, tail: &mut ModelProto) -> (Packed, Vec<RowForm>) {
        let mut objective = ObjectiveProto {
            maximize: self.maximize,
            offset: self.offset,
            quadratic_coefficients: self.products(None),
            ..ObjectiveProto::default()
        };
        let (mut linear, mut matrix, mut forms) = (LinearConstraintsProto::default(), Packed::default(), Vec::new());
        let id_bytes = |count: usize| by_row.len() * prost::length_delimiter_len(count) + 8;
        matrix.row_ids.reserve(id_bytes(self.rows.len()));
        matrix.column_ids.reserve(id_bytes(self.columns.len()));
        matrix.coefficients.reserve(8 * by_row.len());
        warm(self.rows.iter().map(|row| row.name));
        let mut names = Numbering::default();
        for index in 0..self.rows.len() as u32 {
            let Row { name: written, lower: lower_bound, upper: upper_bound, form } = self.rows[index as usize];
            let terms = by_row.terms(index, |same| {
                // The later of the two is where a file has the entries.
                let place = max_by_key(written, self.columns[same[0].column as usize].name, |name| name.as_ptr());
                self.doubts.digits.add(same.iter().map(|entry| entry.value), place)
            });
            let terms = terms.iter().map(|entry| (entry.column, entry.value));
            if Some(index) == self.objective {
                objective.linear_coefficients = vector(terms);
                continue;
            }
            let name = if self.has_distinct_rows { written.into() } else { names.distinct(written) };
            if name.len() > written.len() {
                self.doubts.add(Doubt::RepeatedName, written);
            }
            if let Some(indicator) = self.indicators.get(&index) {
                let (indicator_id, activate_on_zero, expression) =
                    (Some(indicator.column.into()), indicator.on_zero, vector(terms));
                let constraint = IndicatorConstraintProto {
                    indicator_id,
                    activate_on_zero,
                    expression,
                    lower_bound,
                    upper_bound,
                    name,
                };
                push(&mut tail.indicator_constraints, constraint);
            } else if let Some(quadratic) = self.products(Some(index)) {
                let (linear_terms, quadratic_terms) = (vector(terms), Some(quadratic));
                let constraint =
                    QuadraticConstraintProto { linear_terms, quadratic_terms, lower_bound, upper_bound, name };
                push(&mut tail.quadratic_constraints, constraint);
            } else {
                matrix.add_row(linear.ids.len() as u32, terms);
                linear.ids.push(linear.ids.len() as i64);
                linear.lower_bounds.push(lower_bound);
                linear.upper_bounds.push(upper_bound);
                linear.names.push(name);
                forms.push(form);
            }
        }
        (head.objective, head.linear_constraints) = (Some(objective), Some(linear));
        (matrix, forms)
    }
}

/// Lets a variable be zero as well as within its bounds: a binary switch chooses which of the two must hold.
fn add_switch(variables: &mut VariablesProto, index: usize, tail: &mut ModelProto) {
    let (lower, upper, name) =
        (variables.lower_bounds[index], variables.upper_bounds[index], variables.names[index].clone());
    if (lower..=upper).contains(&0.0) {
        return;
    }
    let switch = variables.ids.len() as i64;
    (variables.lower_bounds[index], variables.upper_bounds[index]) = (lower.min(0.0), upper.max(0.0));
    variables.ids.push(switch);
    variables.lower_bounds.push(0.0);
    variables.upper_bounds.push(1.0);
    variables.integers.push(true);
    variables.names.push(format!("{name}{SWITCH_SUFFIX}"));
    for (activate_on_zero, (lower_bound, upper_bound), rule) in [
        (false, (lower, upper), "is within its bounds unless it is 0"),
        (true, (0.0, 0.0), "is 0 unless it is within its bounds"),
    ] {
        let (indicator_id, expression, name) =
            (Some(switch), vector([(index as u32, 1.0)].into_iter()), format!("{name} {rule}"));
        let constraint =
            IndicatorConstraintProto { indicator_id, activate_on_zero, expression, lower_bound, upper_bound, name };
        push(&mut tail.indicator_constraints, constraint);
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

#[cfg(test)]
mod tests {
    #[test]
    fn a_varint_is_that_of_prost() {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for value in (0..32).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).chain([u32::MAX]) {
            super::push_varint(&mut ours, value);
            prost::encoding::encode_varint(value.into(), &mut theirs);
        }
        assert_eq!(ours, theirs);
    }
}
