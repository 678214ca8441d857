//! A scaled linear program `min c'v` with `A x - r = 0` and bounds on its lines `v = (x, r)`, and what is known of it.

use std::sync::Arc;

use optverify_sparse::Sparse;

use super::{
    factors::{Factors, capacity},
    matrix::{Matrix, middle},
    pricing::Pricing,
    ratio::RatioTest,
    status::{Freedom, Status},
    tableau::TableauRow,
    work::Work,
};

/// What the iterations need of a basic line, side by side.
#[derive(Clone, Copy, Debug)]
pub(super) struct Basic {
    /// None in a retired slot.
    pub line: Option<u32>,
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// The squared norm of its row of the inverse.
    pub weight: f64,
}

/// All that a pivot changes, but for the factors.
#[derive(Clone, Debug, Default)]
pub(super) struct Iterate {
    /// By line. A basic line's value is kept in `basics` while a method runs.
    pub status: Vec<Status>,
    pub freedom: Vec<Freedom>,
    pub values: Vec<f64>,
    /// That of a fixed column is not kept up to date.
    pub reduced: Vec<f64>,
    /// The costs as perturbed and shifted, and the most that any has moved.
    pub cost: Vec<f64>,
    pub shift: f64,
    /// By slot.
    pub basics: Vec<Basic>,
    pub objective: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    pub(super) matrix: Arc<Matrix>,
    pub(super) cost_scale: f64,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) cost: Vec<f64>,
    pub(super) now: Iterate,
    /// The basic lines' weights by line, which outlast the slots.
    pub(super) weights: Vec<f64>,
    pub(super) factors: Factors,
    pub(super) is_factored: bool,
    /// Whether the reduced costs are those of this basis.
    pub(super) is_priced: bool,
    /// The entering column, the leaving row of the inverse, and two more vectors to solve with.
    pub(super) column: Work,
    pub(super) row: Work,
    pub(super) products: Work,
    pub(super) spare: Work,
    pub(super) tableau: TableauRow,
    pub(super) pricing: Pricing,
    pub(super) ratio_test: RatioTest,
    pub(super) random: fastrand::Rng,
    /// All that it has made.
    pub iterations: u64,
}

impl Basic {
    /// By how much it is outside its bounds, if that is positive.
    #[inline(always)]
    pub fn excess(&self) -> f64 {
        let below = self.lower - self.value;
        let above = self.value - self.upper;
        if below > above { below } else { above }
    }
}

impl Iterate {
    /// As `clone_from`, into the room that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.status.clone_from(&other.status);
        self.freedom.clone_from(&other.freedom);
        self.values.clone_from(&other.values);
        self.reduced.clone_from(&other.reduced);
        self.cost.clone_from(&other.cost);
        self.basics.clone_from(&other.basics);
        self.shift = other.shift;
        self.objective = other.objective;
    }
}

impl Simplex {
    /// Every line is free until it is bounded, and the logicals are basic.
    pub fn new(rows: &Sparse, cost: &[f64]) -> Self {
        let mut simplex = Self::of(Matrix::new(rows, cost.len()));
        simplex.cost_scale = middle(cost.iter().zip(&simplex.matrix.scale).map(|(cost, scale)| cost.abs() * scale));
        for (j, cost) in cost.iter().enumerate() {
            simplex.cost[j] = cost * simplex.matrix.scale[j] / simplex.cost_scale;
        }
        simplex
    }

    fn of(matrix: Matrix) -> Self {
        let filled = |value| vec![value; matrix.lines()];
        let work = || Work::new(capacity(matrix.height));
        let now = Iterate {
            status: (0..matrix.lines()).map(|j| if j < matrix.width { Status::Lower } else { Status::Basic }).collect(),
            freedom: vec![Freedom::None; matrix.lines()],
            values: filled(0.0),
            reduced: filled(0.0),
            cost: filled(0.0),
            ..Iterate::default()
        };
        Self {
            cost_scale: 1.0,
            lower: filled(f64::NEG_INFINITY),
            upper: filled(f64::INFINITY),
            cost: filled(0.0),
            now,
            weights: filled(1.0),
            factors: Factors::default(),
            is_factored: false,
            is_priced: false,
            column: work(),
            row: work(),
            products: work(),
            spare: work(),
            tableau: TableauRow::new(&matrix),
            pricing: Pricing::default(),
            ratio_test: RatioTest::default(),
            random: fastrand::Rng::with_seed(1),
            iterations: 0,
            matrix: Arc::new(matrix),
        }
    }

    /// The program with these rows. Its first lines are the `kept` ones of this, with their bounds and statuses. All
    /// columns are kept.
    pub fn with_rows(&self, rows: &Sparse, kept: &[usize]) -> Self {
        let scale = self.matrix.scale[..self.width()].to_vec();
        let mut changed = Self::of(Matrix::with_column_scale(rows.clone(), scale));
        changed.cost_scale = self.cost_scale;
        changed.iterations = self.iterations;
        for (line, &old) in kept.iter().enumerate() {
            changed.lower[line] = self.lower[old];
            changed.upper[line] = self.upper[old];
            changed.cost[line] = self.cost[old];
            changed.weights[line] = self.weights[old];
            changed.now.status[line] = self.now.status[old];
        }
        changed
    }

    pub fn width(&self) -> usize {
        self.matrix.width
    }

    pub fn lines(&self) -> usize {
        self.matrix.lines()
    }

    /// The size of the part of the basis that is not triangular.
    pub fn nucleus(&self) -> usize {
        self.factors.nucleus()
    }

    /// About what a copy of it takes.
    pub fn bytes(&self) -> u64 {
        (150 * self.lines() + 200 * self.matrix.height + 24 * self.matrix.rows.nonzeros()) as u64
    }

    /// What one scaled unit of a line's value is, and of its reduced cost.
    pub fn units(&self, line: usize) -> (f64, f64) {
        (self.matrix.scale[line], self.cost_scale / self.matrix.scale[line])
    }

    pub fn set_bound(&mut self, line: usize, is_upper: bool, value: f64) {
        self.set_scaled_bound(line, is_upper, value / self.matrix.scale[line]);
    }

    pub fn set_scaled_bound(&mut self, line: usize, is_upper: bool, value: f64) {
        let was_fixed = self.lower[line] == self.upper[line];
        let side = if is_upper { &mut self.upper } else { &mut self.lower };
        side[line] = value;
        self.is_priced &= !was_fixed || self.lower[line] == self.upper[line];
    }

    pub fn set_scaled_cost(&mut self, line: usize, cost: f64) {
        self.cost[line] = cost;
        self.is_priced = false;
    }

    pub fn scaled_cost(&self, line: usize) -> f64 {
        self.cost[line]
    }

    pub fn bounds(&self, line: usize) -> (f64, f64) {
        (self.lower[line] * self.matrix.scale[line], self.upper[line] * self.matrix.scale[line])
    }

    pub fn value(&self, line: usize) -> f64 {
        self.now.values[line] * self.matrix.scale[line]
    }

    pub fn point(&self) -> Vec<f64> {
        (0..self.width()).map(|j| self.value(j)).collect()
    }

    /// A row's is its multiplier. That of a fixed column is known only after `solve`.
    pub fn reduced_cost(&self, line: usize) -> f64 {
        self.now.reduced[line] * self.units(line).1
    }

    pub fn objective(&self) -> f64 {
        self.cost_scale * self.now.objective
    }

    pub fn statuses(&self) -> &[Status] {
        &self.now.status
    }

    /// They need not make a basis: the next solve takes as many of the basic ones as it can. Lines beyond them are basic.
    pub fn set_statuses(&mut self, statuses: &[Status]) {
        let all = statuses.iter().copied().chain(std::iter::repeat(Status::Basic));
        for (old, new) in self.now.status.iter_mut().zip(all) {
            self.is_factored &= (*old == Status::Basic) == (new == Status::Basic);
            *old = new;
        }
    }

    /// Has the dual method take this line first, if it is basic and beyond a bound.
    pub fn prefer(&mut self, line: usize) {
        self.weights[line] = 1e-20;
    }
}
