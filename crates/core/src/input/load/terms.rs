//! The linear and quadratic terms of objectives and of constraints other than the matrix's.

use std::fmt::Display;

use optverify_proto::{
    mathopt::{LinearExpressionProto, SparseDoubleMatrixProto, SparseDoubleVectorProto},
    v1::Code,
};

use super::Loader;
use crate::{
    input::form::Number,
    model::{Functions, Kind, QuadraticTerm},
};

impl Loader<'_> {
    fn terms(&mut self, path: impl Display, ids: &[i64], (name, values): (&str, &[f64]), into: &mut Functions) {
        self.form.length(&path, (name, values.len()), ("ids", ids.len()));
        self.form.numbers(format_args!("{path}.{name}"), values, Number::Finite);
        into.linear.indices.reserve(ids.len());
        into.linear.coefficients.reserve(ids.len());
        let variables = (Kind::Variable, &self.model.variables.labels.ids);
        self.form.references(path, ids, variables, |position, variable| {
            into.linear.push(variable, values.get(position).copied().unwrap_or_default());
        });
    }

    pub fn linear_terms(&mut self, path: impl Display, terms: &Option<SparseDoubleVectorProto>, into: &mut Functions) {
        if let Some(terms) = terms {
            self.terms(path, &terms.ids, ("values", &terms.values), into);
        }
    }

    /// Adds a whole function.
    pub fn expression(&mut self, path: impl Display, expression: &LinearExpressionProto, into: &mut Functions) {
        self.terms(&path, &expression.ids, ("coefficients", &expression.coefficients), into);
        self.form.number(format_args!("{path}.offset"), expression.offset, Number::Finite);
        into.end_function(expression.offset);
    }

    pub fn quadratic_terms(
        &mut self,
        path: impl Display,
        terms: &Option<SparseDoubleMatrixProto>,
        into: &mut Functions,
    ) {
        let Some(terms) = terms else { return };
        let reference = ("row_ids", terms.row_ids.len());
        self.form.length(&path, ("column_ids", terms.column_ids.len()), reference);
        self.form.length(&path, ("coefficients", terms.coefficients.len()), reference);
        self.form.numbers(format_args!("{path}.coefficients"), &terms.coefficients, Number::Finite);
        into.quadratic.reserve(terms.coefficients.len());
        let mut before = None;
        for (position, (&row, &column)) in terms.row_ids.iter().zip(&terms.column_ids).enumerate() {
            self.form.cell_order(&path, position, before.replace((row, column)), (row, column));
            if row > column {
                let message = format_args!("is {row}, above its column id {column}: swap the two");
                self.form.error(Code::NotUpperTriangular, format_args!("{path}.row_ids[{position}]"), message);
            }
            let [first, second] = [("row_ids", row), ("column_ids", column)].map(|(array, id)| {
                let field = format_args!("{path}.{array}[{position}]");
                self.form.reference(field, id, Kind::Variable, &self.model.variables.labels.ids)
            });
            if let (Some(first), Some(second), Some(&coefficient)) = (first, second, terms.coefficients.get(position)) {
                into.quadratic.push(QuadraticTerm { first: first as u32, second: second as u32, coefficient });
            }
        }
    }
}
