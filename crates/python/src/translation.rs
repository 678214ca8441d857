//! Evaluates a model as it is sent to the checker, so that Python can hold it against its library's own evaluation.
//!
//! This decides no verdict, so plain doubles do, with a bound on their roundoff.

use optverify_proto::mathopt::{
    LinearExpressionProto, ModelProto, SparseDoubleMatrixProto, SparseDoubleVectorProto, VariablesProto,
};
use prost::Message;
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::{
    buffers::{doubles, integers},
    model::Model,
};

/// Solvers state a missing side as a huge number. Beyond this, all slack is the same.
const ENDLESS_SLACK: f64 = -1e19;

/// A sum of products, with what bounds its roundoff.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    scale: f64,
    terms: f64,
}

impl Sum {
    fn plus(self, term: f64) -> Self {
        Self { value: self.value + term, scale: self.scale + term.abs(), terms: self.terms + 1.0 }
    }

    fn plus_linear(self, ids: &[i64], coefficients: &[f64], x: &[f64]) -> Self {
        ids.iter().zip(coefficients).fold(self, |sum, (&id, coefficient)| sum.plus(coefficient * x[id as usize]))
    }

    fn of(linear: &Option<SparseDoubleVectorProto>, products: &Option<SparseDoubleMatrixProto>, x: &[f64]) -> Self {
        let mut sum = Self::default();
        if let Some(linear) = linear {
            sum = sum.plus_linear(&linear.ids, &linear.values, x);
        }
        if let Some(products) = products {
            for ((&a, &b), coefficient) in products.row_ids.iter().zip(&products.column_ids).zip(&products.coefficients)
            {
                sum = sum.plus(coefficient * x[a as usize] * x[b as usize]);
            }
        }
        sum
    }

    /// By how much it misses the range. That is negative where there is slack.
    fn excess(self, lower: f64, upper: f64) -> Self {
        let below = lower - self.value;
        let above = self.value - upper;
        let side = if below > above { lower } else { upper };
        let scale = self.scale + if side.is_finite() { side.abs() } else { 0.0 };
        Self { value: below.max(above), scale, terms: self.terms + 1.0 }
    }
}

/// A model whose ids are its positions, as the builder makes them.
#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Translation {
    model: ModelProto,
    variables: VariablesProto,
}

/// How far two figures may differ: `absolute + relative * scale`, beside the roundoff of a sum in doubles.
#[derive(Clone, Copy, FromPyObject)]
struct Allowance(f64, f64);

impl Allowance {
    fn covers(self, ours: Sum, difference: f64) -> bool {
        let roundoff = 4.0 * (ours.terms + 16.0) * f64::EPSILON;
        difference <= self.0 + (self.1 + roundoff) * ours.scale
    }
}

impl Translation {
    fn count(&self, kind: &str) -> PyResult<usize> {
        Ok(match kind {
            "variable" => self.variables.ids.len(),
            "linear" => self.model.linear_constraints.as_ref().map_or(0, |rows| rows.ids.len()),
            "quadratic" => self.model.quadratic_constraints.len(),
            "cone" => self.model.second_order_cone_constraints.len(),
            "indicator" => self.model.indicator_constraints.len(),
            "objective" => 1,
            other => return Err(PyValueError::new_err(format!("`{other}` is no part of a model"))),
        })
    }

    /// The objective's value, or else the excess of a variable or a constraint. The index is in range.
    fn measure(&self, kind: &str, index: usize, x: &[f64]) -> Sum {
        let model = &self.model;
        let id = index as i64;
        match kind {
            "variable" => Sum::default()
                .plus(x[index])
                .excess(self.variables.lower_bounds[index], self.variables.upper_bounds[index]),
            "linear" => {
                let mut sum = Sum::default();
                if let Some(matrix) = &model.linear_constraint_matrix {
                    let span = matrix.row_ids.partition_point(|&row| row < id)
                        ..matrix.row_ids.partition_point(|&row| row <= id);
                    sum = sum.plus_linear(&matrix.column_ids[span.clone()], &matrix.coefficients[span], x);
                }
                let rows = model.linear_constraints.as_ref().expect("the index is in range");
                sum.excess(rows.lower_bounds[index], rows.upper_bounds[index])
            }
            "quadratic" => {
                let row = &model.quadratic_constraints[&id];
                Sum::of(&row.linear_terms, &row.quadratic_terms, x).excess(row.lower_bound, row.upper_bound)
            }
            "indicator" => {
                let row = &model.indicator_constraints[&id];
                let is_on = row.indicator_id.is_some_and(|id| (x[id as usize] > 0.5) != row.activate_on_zero);
                let excess = Sum::of(&row.expression, &None, x).excess(row.lower_bound, row.upper_bound);
                if is_on { excess } else { Sum { value: f64::NEG_INFINITY, ..excess } }
            }
            "cone" => {
                let cone = &model.second_order_cone_constraints[&id];
                let at = |one: &LinearExpressionProto| {
                    Sum::default().plus(one.offset).plus_linear(&one.ids, &one.coefficients, x)
                };
                let mut excess = cone.upper_bound.as_ref().map(at).unwrap_or_default();
                let mut norm = 0.0_f64;
                for argument in cone.arguments_to_norm.iter().map(at) {
                    norm = norm.hypot(argument.value);
                    excess.scale += argument.scale;
                    excess.terms += argument.terms;
                }
                Sum { value: norm - excess.value, ..excess }
            }
            _ => model.objective.as_ref().map_or(Sum::default(), |objective| {
                Sum::of(&objective.linear_coefficients, &objective.quadratic_coefficients, x).plus(objective.offset)
            }),
        }
    }

    /// With zeros for the helpers that the builder added, which no row of an adapter has.
    fn padded(&self, point: &[u8]) -> Vec<f64> {
        let mut x: Vec<f64> = doubles(point).collect();
        x.resize(self.variables.ids.len(), 0.0);
        x
    }

    fn indices(&self, kind: &str, indices: &[u8]) -> PyResult<Vec<usize>> {
        let count = self.count(kind)?;
        let checked = |index: i64| usize::try_from(index).ok().filter(|&index| index < count);
        integers(indices)
            .map(checked)
            .collect::<Option<_>>()
            .ok_or_else(|| PyValueError::new_err("an index is out of range"))
    }
}

#[pymethods]
impl Translation {
    #[new]
    fn new(py: Python<'_>, model: &Model) -> PyResult<Self> {
        let decoded = py.detach(|| ModelProto::decode(model.0.encoded().clone()));
        let mut model = decoded.map_err(|cause| PyValueError::new_err(cause.to_string()))?;
        Ok(Self { variables: model.variables.take().unwrap_or_default(), model })
    }

    #[getter]
    fn maximize(&self) -> bool {
        self.model.objective.as_ref().is_some_and(|objective| objective.maximize)
    }

    /// Each variable's lower bound, its upper bound, and whether it is an integer.
    fn domains(&self) -> (Vec<f64>, Vec<f64>, Vec<bool>) {
        (self.variables.lower_bounds.clone(), self.variables.upper_bounds.clone(), self.variables.integers.clone())
    }

    /// The first of `indices` whose figure is not the library's: its place among them, and our figure. A figure of NaN is
    /// no opinion. With `ignores_slack`, all that holds counts as 0.
    fn first_difference(
        &self,
        kind: &str,
        point: &[u8],
        indices: &[u8],
        theirs: &[u8],
        allowance: Allowance,
        ignores_slack: bool,
    ) -> PyResult<Option<(usize, f64)>> {
        let x = self.padded(point);
        let floor = match kind {
            "objective" => f64::NEG_INFINITY,
            _ if ignores_slack => 0.0,
            _ => ENDLESS_SLACK,
        };
        let differs = |(place, (index, theirs)): (usize, (usize, f64))| {
            let ours = self.measure(kind, index, &x);
            let is_open = theirs.is_nan() || !ours.scale.is_finite();
            let agrees = is_open || allowance.covers(ours, (ours.value.max(floor) - theirs.max(floor)).abs());
            (!agrees).then_some((place, ours.value))
        };
        Ok(self.indices(kind, indices)?.into_iter().zip(doubles(theirs)).enumerate().find_map(differs))
    }

    /// The places among `indices` of up to `limit` that the point misses, each with its excess.
    fn misses(
        &self,
        kind: &str,
        point: &[u8],
        indices: &[u8],
        allowance: Allowance,
        limit: usize,
    ) -> PyResult<Vec<(usize, f64)>> {
        let x = self.padded(point);
        let excesses = self.indices(kind, indices)?.into_iter().map(|index| self.measure(kind, index, &x)).enumerate();
        let missed = excesses.filter(|(_, excess)| excess.value > 0.0 && !allowance.covers(*excess, excess.value));
        Ok(missed.map(|(place, excess)| (place, excess.value)).take(limit).collect())
    }

    /// The place of the first of `indices` that is an integer to only one of us. Theirs is 1, 0, or NaN for no opinion.
    fn first_other_integrality(&self, indices: &[u8], theirs: &[u8]) -> PyResult<Option<usize>> {
        let mut pairs = self.indices("variable", indices)?.into_iter().zip(doubles(theirs));
        Ok(pairs.position(|(index, theirs)| !theirs.is_nan() && self.variables.integers[index] != (theirs != 0.0)))
    }
}
