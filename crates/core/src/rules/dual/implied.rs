//! The reduced costs that other multipliers imply: `grad f(x) - A'y - sum mu_k grad g_k(x)`.

use std::ops::Range as Span;

use super::pricing::Total;
use crate::{
    arithmetic::{
        exact::{Allowance, Exact, Miss, Products, Range, Rough, Sum},
        sweep::sweep,
    },
    context::Context,
    model::{Columns, DerivativeTerm, Dot, DotProduct, Item, Kind, Product},
    report::Breaches,
};

/// Where the objective and the quadratic constraints are differentiated, and the latter's multipliers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gradients<'a> {
    pub x: &'a [f64],
    pub mu: &'a [f64],
}

/// Each variable's implied reduced cost, as a list of terms. Nothing is stored: each pass sweeps the matrix.
#[derive(Clone, Copy)]
pub(crate) struct ImpliedCosts<'a> {
    cx: &'a Context<'a>,
    columns: &'a Columns,
    y: &'a [f64],
    /// What each of a basis's own multipliers lost to rounding.
    pub lost: Option<&'a [f64]>,
    gradients: Option<Gradients<'a>>,
}

impl<'a> ImpliedCosts<'a> {
    /// With no gradients this is `-A'y`, as for a dual ray.
    pub fn new(cx: &'a Context<'a>, y: &'a [f64], gradients: Option<Gradients<'a>>) -> Self {
        Self { cx, columns: cx.model.columns(), y, lost: None, gradients }
    }

    #[inline(always)]
    pub fn get(&self, variable: usize) -> Implied<'a> {
        let rows = |y| self.columns.matrix.line(variable).dot(Kind::LinearConstraint, y).negated();
        let (cost, derivatives) = match self.gradients {
            Some(at) => (self.columns.costs[variable], Derivatives { terms: self.columns.derivatives(variable), at }),
            None => (0.0, Derivatives { terms: &[], at: Gradients { x: &[], mu: &[] } }),
        };
        Implied { cost, rows: rows(self.y), lost: self.lost.map(rows), derivatives }
    }

    /// Visits each of these variables with the rough sum of its cost.
    #[inline(always)]
    fn sweep(self, variables: Span<usize>, mut visit: impl FnMut(usize, Rough)) {
        // What was lost is below an ulp of each multiplier.
        let slack = if self.lost.is_some() { f64::EPSILON } else { 0.0 };
        sweep(&self.columns.matrix, variables, self.y, |variable, rows| {
            let mut rough = Rough { value: -rows.value, scale: rows.scale, error: rows.error + slack * rows.scale };
            if let Some(at) = self.gradients {
                rough = rough.plus(self.columns.costs[variable]);
                let terms = self.columns.derivatives(variable);
                if !terms.is_empty() {
                    rough = rough.merge(Derivatives { terms, at }.rough());
                }
            }
            visit(variable, rough);
        });
    }

    /// Applies a rule to each variable, given the rough sum of its cost.
    #[inline(always)]
    pub fn scan(self, judge: impl Fn(usize, Rough) -> Miss + Sync + Send) -> Breaches {
        self.cx.scan_spans(self.columns.costs.len(), move |breaches, span| {
            self.sweep(span, |variable, rough| breaches.record(variable, judge(variable, rough)));
        })
    }

    /// Holds each cost against its range.
    pub fn scan_ranges(self, allowance: &Allowance, range: impl Fn(usize) -> Range + Sync + Send) -> Breaches {
        self.scan(|variable, rough| range(variable).judge_from(rough, || self.get(variable), allowance))
    }

    /// The sum of each cost times the finite bound that it prices.
    pub fn priced_total(self, total: Total) -> Exact {
        let model = self.cx.model;
        self.cx.total(self.columns.costs.len(), |sum, span| {
            if model.are_priceless(Kind::Variable, span.clone()) {
                return;
            }
            self.sweep(span, |variable, rough| {
                let bound = |is_positive| model.priced_bound(Item::new(Kind::Variable, variable), is_positive);
                if bound(true) == 0.0 && bound(false) == 0.0 {
                    return;
                }
                let cost = self.get(variable);
                let is_positive = rough.certainly_positive().unwrap_or_else(|| cost.sum().estimate() > 0.0);
                match (bound(is_positive), total) {
                    (0.0, _) => {}
                    (bound, Total::Signed) => cost.add_to(sum, bound),
                    (bound, Total::Magnitudes) => {
                        cost.add_to(sum, if is_positive { bound.abs() } else { -bound.abs() })
                    }
                }
            });
        })
    }

    /// The greatest magnitude among the costs.
    pub fn norm(self) -> Exact {
        // `floor` is never above `norm`, so what is surely below it needs no exact sum.
        let mut norm = Exact::default();
        let mut floor = 0.0;
        self.sweep(0..self.columns.costs.len(), |variable, rough| {
            let is_smaller = rough.value.abs() + 2.0 * rough.error < floor;
            if !is_smaller {
                norm = self.get(variable).exact().abs().max(std::mem::take(&mut norm));
                floor = norm.to_f64().next_down();
            }
        });
        norm
    }
}

pub(super) const BATCH: usize = 512;

/// The rough costs of consecutive variables, laid out so that loops over them compile to vector instructions.
pub(super) struct Batch {
    values: [f64; BATCH],
    scales: [f64; BATCH],
    errors: [f64; BATCH],
}

impl Default for Batch {
    fn default() -> Self {
        Self { values: [0.0; BATCH], scales: [0.0; BATCH], errors: [0.0; BATCH] }
    }
}

impl Batch {
    /// `variables` start at a multiple of [`BATCH`].
    pub fn fill(&mut self, costs: ImpliedCosts<'_>, variables: Span<usize>) {
        let mut store = |variable: usize, rough: Rough| {
            let at = variable % BATCH;
            (self.values[at], self.scales[at], self.errors[at]) = (rough.value, rough.scale, rough.error);
        };
        if costs.lost.is_some() || costs.gradients.is_none() || costs.columns.has_derivatives() {
            return costs.sweep(variables, store);
        }
        // The least possible work between two lines keeps the most cache misses in flight.
        sweep(&costs.columns.matrix, variables.clone(), costs.y, &mut store);
        let sums = self.values.iter_mut().zip(&mut self.scales).zip(&mut self.errors);
        for (((value, scale), error), &cost) in sums.zip(&costs.columns.costs[variables]) {
            let rough = Rough { value: -*value, scale: *scale, error: *error }.plus(cost);
            (*value, *scale, *error) = (rough.value, rough.scale, rough.error);
        }
    }

    #[inline(always)]
    pub fn costs(&self) -> impl ExactSizeIterator<Item = Rough> {
        let sums = self.values.iter().zip(&self.scales).zip(&self.errors);
        sums.map(|((&value, &scale), &error)| Rough { value, scale, error })
    }
}

/// One of the [`ImpliedCosts`].
pub(crate) struct Implied<'a> {
    cost: f64,
    rows: Dot<'a>,
    lost: Option<Dot<'a>>,
    derivatives: Derivatives<'a>,
}

impl Products for Implied<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        visit(Product::linear(Item::OBJECTIVE, self.cost, 1.0));
        self.rows.for_each(&mut visit);
        self.lost.iter().for_each(|lost| lost.for_each(|term| visit(Product { source: None, ..term })));
        self.derivatives.for_each(visit);
    }

    /// Spelled out, since an exact bound on a boxed model needs this for most variables.
    fn add_to(&self, sum: &mut Sum, factor: f64) {
        sum.add_product(self.cost, factor);
        self.rows.add_to(sum, factor);
        self.lost.iter().for_each(|lost| lost.add_to(sum, factor));
        self.derivatives.add_to(sum, factor);
    }
}

/// One variable's entry of `grad q_0(x) - sum mu_k grad g_k(x)`.
struct Derivatives<'a> {
    terms: &'a [DerivativeTerm],
    at: Gradients<'a>,
}

impl Products for Derivatives<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        for term in self.terms {
            let weighted = match term.constraint.map(|constraint| constraint as usize) {
                Some(k) => Product::linear(Item::new(Kind::QuadraticConstraint, k), -term.coefficient, self.at.mu[k]),
                None => Product::linear(Item::OBJECTIVE, term.coefficient, 1.0),
            };
            let partner = term.partner.map_or(1.0, |partner| self.at.x[partner as usize]);
            visit(Product { partner, partner_variable: term.partner, ..weighted });
        }
    }
}
