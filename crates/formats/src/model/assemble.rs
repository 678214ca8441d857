//! From a builder to a serialized `ModelProto`. Ids count from 0 within each kind, in the file's order.
//!
//! The rows and their matrix are most of a large model, so they are written straight into the message's bytes. prost
//! writes the fields before them and after them.

use std::cmp::max_by_key;

use optverify_proto::{
    mathopt::{LinearExpressionProto, ModelProto, SosConstraintProto, VariablesProto},
    v1::{EntityKind, OriginKind},
};
use prost::Message;

use super::{
    builder::{Builder, Column, Entry, Set, release_if_large},
    by_row::{Repeats, settle},
    message::Model,
    packed::Packed,
    rewriting::{AddedRow, Rewriting, push},
    sorting::{Parts, warm},
    spellings::Numbering,
};

impl<'a> Builder<'a> {
    /// Every index must be that of a row or a column, and no general constraint may have a fault.
    pub fn into_model(mut self) -> Model {
        self.build().0
    }

    /// Leaves the doubts in place, and if entries are repeated also the rows and the columns, which can name them.
    pub(crate) fn build(&mut self) -> (Model, Option<Repeats>) {
        let mut parts = Parts { entries: std::mem::take(&mut self.entries), ..Parts::default() };
        let repeats = self.add_up_repeats(&mut parts.entries);
        parts.head.name = self.name.into();
        self.sort_rows(&mut parts);
        parts.head.variables = Some(self.variables());
        for &column in &self.added_columns {
            parts.origins.add(OriginKind::Expression, EntityKind::Variable, column.into());
        }
        self.rewrite(&mut parts);
        self.add_sets(&mut parts.tail);

        // Free what is no longer needed before the message, which is as large again, is allocated.
        let Parts { head, rows, entries, is_linear, tail, forms, origins, .. } = parts;
        let matrix = Packed::new(entries, is_linear);
        if repeats.is_none() {
            self.rows = Vec::new();
            self.columns = Vec::new();
        }
        release_if_large(self.release_memory, matrix.bytes());

        let head_bytes = head.encoded_len() + rows.bytes();
        let mut encoded = vec![0; head_bytes + matrix.bytes() + tail.encoded_len()];
        let (mut before, rest) = encoded.split_at_mut(head_bytes);
        let (middle, mut after) = rest.split_at_mut(matrix.bytes());
        // The other fields are written while the matrix is.
        matrix.write(middle, || {
            let written = head.encode(&mut before).and(rows.encode(&mut before)).and(tail.encode(&mut after));
            written.expect("each part has its own length");
        });
        (Model::with_parts(encoded, head.variables, forms, origins), repeats)
    }

    /// Entries for one cell are added as decimals, and rounded once.
    fn add_up_repeats(&mut self, entries: &mut Vec<Entry>) -> Option<Repeats> {
        settle(self.rows.len(), entries, |same| {
            // Names are slices of the file. The later of the two stands where the entries do, and so places a warning.
            let row = self.rows[same[0].row as usize].name;
            let column = self.columns[same[0].column as usize].name;
            let place = max_by_key(row, column, |name| name.as_ptr());
            self.doubts.digits.add(same.iter().map(|entry| entry.value), place)
        })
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

    /// States semi-continuous variables, general constraints and converses in MathOpt's terms.
    fn rewrite(&mut self, parts: &mut Parts<'a>) {
        let mut rewriting = Rewriting {
            variables: parts.head.variables.get_or_insert_default(),
            indicators: &mut parts.tail.indicator_constraints,
            names: &mut parts.names,
            rows: Vec::new(),
            origins: &mut parts.origins,
            origin: OriginKind::Unspecified,
        };
        for (index, _) in self.columns.iter().enumerate().filter(|(_, column)| column.is_semi) {
            rewriting.semi_continuous(index);
        }
        for general in &self.generals {
            rewriting.general(general);
        }
        for converse in parts.converses.drain(..) {
            rewriting.converse(converse);
        }
        for AddedRow { origin, name, lower, upper, terms } in rewriting.rows {
            let row = parts.is_linear.len() as u32;
            parts.entries.extend(terms.into_iter().map(|(column, value)| Entry { row, column, value }));
            parts.is_linear.push(true);
            parts.origins.add(origin, EntityKind::LinearConstraint, parts.rows.len() as i64);
            parts.rows.push(&name, lower, upper);
        }
    }

    fn add_sets(&self, model: &mut ModelProto) {
        let mut names = Numbering::default();
        for set in &self.sets {
            let sets = if set.is_type_two { &mut model.sos2_constraints } else { &mut model.sos1_constraints };
            push(sets, set.to_proto(names.distinct(set.name)));
        }
    }
}

impl Set<'_> {
    fn to_proto(&self, name: String) -> SosConstraintProto {
        let expression =
            |column: u32| LinearExpressionProto { ids: vec![column.into()], coefficients: vec![1.0], offset: 0.0 };
        let mut weights: Vec<f64> = self.members.iter().filter_map(|&(_, weight)| weight).collect();
        // MathOpt wants distinct weights, but those of a set of type 1 only guide a solver's branching.
        if !self.is_type_two && has_ties(&weights) {
            weights.clear();
        }
        let expressions = self.members.iter().map(|&(column, _)| expression(column)).collect();
        SosConstraintProto { expressions, weights, name }
    }
}

fn has_ties(weights: &[f64]) -> bool {
    let mut sorted = weights.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.windows(2).any(|pair| pair[0] == pair[1])
}
