//! The model by variable, which only duals, rays and bases need.

use optverify_sparse::{Sparse, accumulate};

use super::{Function, Functions};

/// The parts of a model that are transposed.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub width: usize,
    pub matrix: &'a Sparse,
    pub objective: Function<'a>,
    pub constraints: &'a Functions,
}

/// One term of a quadratic function's derivative: `coefficient * x[partner]`, or `coefficient` alone.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DerivativeTerm {
    /// The quadratic constraint, or none for the objective.
    pub constraint: Option<u32>,
    pub partner: Option<u32>,
    pub coefficient: f64,
}

#[derive(Debug)]
pub(crate) struct Columns {
    pub matrix: Sparse,
    /// The objective's linear coefficient of each variable.
    pub costs: Vec<f64>,
    /// Empty in a model with no quadratic part.
    derivative_starts: Vec<u32>,
    derivatives: Vec<DerivativeTerm>,
}

impl Columns {
    pub(super) fn new(model: Source<'_>) -> Self {
        let width = model.width;
        let mut costs = vec![0.0; width];
        for (variable, cost) in model.objective.linear.iter() {
            costs[variable] = cost;
        }
        let mut derivative_starts = Vec::new();
        let mut derivatives = Vec::new();
        if Self::derivative_terms(model) > 0 {
            derivative_starts.resize(width + 2, 0);
            for_each_derivative(model, |variable, _| derivative_starts[variable + 2] += 1);
            accumulate(&mut derivative_starts);
            derivatives.resize(Self::derivative_terms(model), DerivativeTerm::default());
            for_each_derivative(model, |variable, term| {
                derivatives[derivative_starts[variable + 1] as usize] = term;
                derivative_starts[variable + 1] += 1;
            });
        }
        Self { matrix: model.matrix.transposed(width), costs, derivative_starts, derivatives }
    }

    fn derivative_terms(model: Source<'_>) -> usize {
        let constraints = model.constraints;
        2 * (model.objective.quadratic.len() + constraints.quadratic.len()) + constraints.linear.nonzeros()
    }

    /// The bytes that `new` takes.
    pub(super) fn memory(model: Source<'_>) -> usize {
        12 * model.matrix.nonzeros() + 16 * model.width + size_of::<DerivativeTerm>() * Self::derivative_terms(model)
    }

    pub fn has_derivatives(&self) -> bool {
        !self.derivatives.is_empty()
    }

    /// The derivatives by this variable of the objective's quadratic part and of the quadratic constraints.
    #[inline(always)]
    pub fn derivatives(&self, variable: usize) -> &[DerivativeTerm] {
        match self.derivative_starts.get(variable..variable + 2) {
            Some(&[start, end]) => &self.derivatives[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// A square appears twice, since doubling its coefficient could overflow.
fn for_each_derivative(model: Source<'_>, mut visit: impl FnMut(usize, DerivativeTerm)) {
    let mut differentiate = |constraint, function: Function<'_>| {
        for (variable, coefficient) in function.linear.iter() {
            visit(variable, DerivativeTerm { constraint, partner: None, coefficient });
        }
        for term in function.quadratic {
            for (variable, partner) in [(term.first, term.second), (term.second, term.first)] {
                let coefficient = term.coefficient;
                visit(variable as usize, DerivativeTerm { constraint, partner: Some(partner), coefficient });
            }
        }
    };
    differentiate(None, model.objective.quadratic_part());
    for index in 0..model.constraints.len() {
        differentiate(Some(index as u32), model.constraints.get(index));
    }
}
