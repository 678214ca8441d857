//! The reduced costs that other multipliers imply: `grad f(x) - A'y - sum mu_k grad g_k(x)`.

use crate::{
    context::Context,
    exact::{Allowance, Exact, Miss, Product, Products, Range, Rough, Sum},
    model::{Columns, DerivativeTerm, Dot, Item, Kind},
};

/// Where the objective and the quadratic constraints are differentiated, and the latter's multipliers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gradients<'a> {
    pub x: &'a [f64],
    pub mu: &'a [f64],
}

/// Each variable's implied reduced cost, exactly: as a list of terms, with its rough sum at hand.
pub(crate) struct ImpliedCosts<'a> {
    lines: Lines<'a>,
    roughs: Vec<Rough>,
}

#[derive(Clone, Copy)]
struct Lines<'a> {
    columns: &'a Columns,
    y: &'a [f64],
    gradients: Option<Gradients<'a>>,
}

impl<'a> Lines<'a> {
    #[inline(always)]
    fn get(&self, variable: usize) -> ImpliedCost<'a> {
        let rows = self.columns.matrix.line(variable).dot(Kind::LinearConstraint, self.y).negated();
        let (cost, derivatives) = match self.gradients {
            Some(gradients) => {
                (self.columns.costs[variable], Derivatives { terms: self.columns.derivatives(variable), at: gradients })
            }
            None => (0.0, Derivatives { terms: &[], at: Gradients { x: &[], mu: &[] } }),
        };
        ImpliedCost { cost, rows, derivatives }
    }

    /// Adds the gradients' terms to the rough sum of `-A'y`.
    #[inline(always)]
    fn complete(&self, variable: usize, rows: Rough) -> Rough {
        let Some(at) = self.gradients else { return rows };
        let (linear, terms) = (rows.plus(self.columns.costs[variable]), self.columns.derivatives(variable));
        if terms.is_empty() { linear } else { linear.merge(Derivatives { terms, at }.rough()) }
    }
}

impl<'a> ImpliedCosts<'a> {
    /// With no gradients this is `-A'y`, as for a dual ray.
    pub fn new(cx: &Context<'a>, y: &'a [f64], gradients: Option<Gradients<'a>>) -> Self {
        let lines = Lines { columns: cx.model.columns(), y, gradients };
        let roughs = cx.fill(cx.model.variables.len(), move |first, roughs| {
            lines.columns.matrix.sweep(first..first + roughs.len(), y, |variable, rows| {
                roughs[variable - first] = lines.complete(variable, Rough { value: -rows.value, ..rows });
            });
        });
        Self { lines, roughs }
    }

    #[inline(always)]
    pub fn get(&self, variable: usize) -> Implied<'_> {
        Implied { costs: self, variable }
    }

    #[inline(always)]
    pub fn judge(&self, variable: usize, range: Range, allowance: &Allowance) -> Miss {
        range.judge_from(self.roughs[variable], || self.get(variable), allowance)
    }

    /// The sum of each cost times the finite bound that it prices.
    pub fn priced_total(&self, cx: &Context<'_>) -> Exact {
        cx.total(self.roughs.len(), |sum, span| {
            if cx.model.are_priceless(Kind::Variable, span.clone()) {
                return;
            }
            for variable in span {
                let bound = |is_positive| cx.model.priced_bound(Item::new(Kind::Variable, variable), is_positive);
                if bound(true) == 0.0 && bound(false) == 0.0 {
                    continue;
                }
                let cost = self.get(variable);
                let is_positive = cost.rough().certainly_positive().unwrap_or_else(|| cost.sum().estimate() > 0.0);
                if bound(is_positive) != 0.0 {
                    cost.add_to(sum, bound(is_positive));
                }
            }
        })
    }

    /// The greatest magnitude among the costs.
    pub fn norm(&self) -> Exact {
        let at_least =
            |rough: &Rough| if rough.error.is_finite() { rough.value.abs() - 2.0 * rough.error } else { 0.0 };
        let floor = self.roughs.iter().map(at_least).fold(0.0, f64::max);
        let is_smaller = |rough: &Rough| rough.value.abs() + 2.0 * rough.error < floor;
        let candidates = (0..self.roughs.len()).filter(|&variable| !is_smaller(&self.roughs[variable]));
        candidates.map(|variable| self.get(variable).exact().abs()).max().unwrap_or_default()
    }
}

/// One of the [`ImpliedCosts`].
#[derive(Clone, Copy)]
pub(crate) struct Implied<'a> {
    costs: &'a ImpliedCosts<'a>,
    variable: usize,
}

impl Products for Implied<'_> {
    fn for_each(&self, visit: impl FnMut(Product)) {
        self.costs.lines.get(self.variable).for_each(visit);
    }

    /// Spelled out, since a boxed model's bound needs this for most variables.
    fn add_to(&self, sum: &mut Sum, factor: f64) {
        let ImpliedCost { cost, rows, derivatives } = self.costs.lines.get(self.variable);
        sum.add_product(cost, factor);
        rows.add_to(sum, factor);
        derivatives.add_to(sum, factor);
    }

    #[inline(always)]
    fn rough(&self) -> Rough {
        self.costs.roughs[self.variable]
    }
}

struct ImpliedCost<'a> {
    cost: f64,
    rows: Dot<'a>,
    derivatives: Derivatives<'a>,
}

impl Products for ImpliedCost<'_> {
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(Product)) {
        visit(Product::linear(Item::OBJECTIVE, self.cost, 1.0));
        self.rows.for_each(&mut visit);
        self.derivatives.for_each(visit);
    }
}

/// One variable's entry of `grad q_0(x) - sum mu_k grad g_k(x)`.
struct Derivatives<'a> {
    terms: &'a [DerivativeTerm],
    at: Gradients<'a>,
}

impl Products for Derivatives<'_> {
    fn for_each(&self, mut visit: impl FnMut(Product)) {
        for term in self.terms {
            let weighted = match term.constraint.map(|constraint| constraint as usize) {
                Some(k) => Product::linear(Item::new(Kind::QuadraticConstraint, k), -term.coefficient, self.at.mu[k]),
                None => Product::linear(Item::OBJECTIVE, term.coefficient, 1.0),
            };
            visit(Product { partner: term.partner.map_or(1.0, |partner| self.at.x[partner as usize]), ..weighted });
        }
    }
}
