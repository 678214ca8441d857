//! The basic columns of `[A, -I]`, and the primal and dual solution that they determine.

use optverify_sparse::Sparse;

use super::statuses::Statuses;
use crate::{
    arithmetic::{
        exact::Products,
        factor::{Budget, Factored, Unfactored},
    },
    context::Context,
    model::{DotProduct, Item, Kind},
    rules::cleaning::norm_of,
    supervisor::until_cancelled,
};

const MAX_REFINEMENTS: usize = 8;

/// Refinement leaves a value that should be zero near `EPSILON^2` times the largest.
const LEFTOVER: f64 = 1e-26;

/// A solution to twice the precision of a double, so that our own rounding is never held against the basis.
pub(crate) struct Refined {
    pub values: Vec<f64>,
    /// What each value lost to rounding: at most an ulp of it.
    pub lost: Vec<f64>,
}

pub(super) struct BasisMatrix<'a> {
    cx: &'a Context<'a>,
    basic: &'a [Item],
    factored: Factored,
}

impl<'a> BasisMatrix<'a> {
    /// There are as many basic entries as rows.
    pub fn new(cx: &'a Context<'a>, basic: &'a [Item], budget: &mut Budget<'_>) -> Result<Self, Unfactored> {
        let column = |item: &Item| (item.kind == Kind::Variable).then(|| cx.model.columns().matrix.line(item.index));
        let entries = basic.iter().map(|item| column(item).map_or(1, |line| line.len())).sum();
        let factored = Factored::new(budget, (basic.len(), entries), || {
            let mut matrix = Sparse::default();
            for item in basic {
                match column(item) {
                    Some(line) => line.iter().filter(|&(_, a)| a != 0.0).for_each(|(row, a)| matrix.push(row, a)),
                    None => matrix.push(item.index, -1.0),
                }
                matrix.end_line();
            }
            matrix
        })?;
        Ok(Self { cx, basic, factored })
    }

    pub fn condition(&self) -> f64 {
        self.factored.condition()
    }

    /// `x` with `A x - activity = 0`, and each nonbasic entry at its bound or else at zero. None after an overflow.
    pub fn point(&self, statuses: Statuses<'_>) -> Option<Refined> {
        let cx = self.cx;
        let variables = self.cx.model.variables.len();
        let resting = |kind| {
            cx.tabulate(cx.model.labels(kind).len(), |index| {
                statuses.resting_value(Item::new(kind, index)).unwrap_or(0.0)
            })
        };
        let start = [resting(Kind::Variable), resting(Kind::LinearConstraint)].concat();
        let slot = |position: usize| match self.basic[position] {
            Item { kind: Kind::Variable, index } => index,
            Item { index, .. } => variables + index,
        };
        let mut refined = self.refine(start, slot, |values| {
            let (x, activities) = values.split_at(variables);
            self.factored.solve(cx.tabulate(activities.len(), |row| {
                let mut residual = cx.model.matrix.line(row).dot(Kind::Variable, x).negated().sum();
                residual.add(activities[row]);
                residual.estimate()
            }))
        })?;
        refined.values.truncate(variables);
        refined.lost.truncate(variables);
        Some(refined)
    }

    /// `y` that gives each basic entry a zero multiplier. None after an overflow.
    pub fn row_multipliers(&self) -> Option<Refined> {
        let columns = self.cx.model.columns();
        let mut y = self.refine(vec![0.0; self.basic.len()], std::convert::identity, |y| {
            self.factored.solve_transposed(self.cx.tabulate(y.len(), |position| match self.basic[position] {
                Item { kind: Kind::Variable, index } => {
                    let mut residual = columns.matrix.line(index).dot(Kind::LinearConstraint, y).negated().sum();
                    residual.add(columns.costs[index]);
                    residual.estimate()
                }
                Item { index, .. } => y[index],
            }))
        })?;
        let leftover = LEFTOVER * norm_of(&y.values);
        for (value, lost) in y.values.iter_mut().zip(&mut y.lost).filter(|(value, _)| value.abs() < leftover) {
            (*value, *lost) = (0.0, 0.0);
        }
        Some(y)
    }

    /// Iterative refinement. The residuals are exact, so it converges to the nearest doubles or close to them.
    fn refine(
        &self,
        mut values: Vec<f64>,
        slot: impl Fn(usize) -> usize,
        corrections: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Option<Refined> {
        let mut lost = vec![0.0; values.len()];
        for _ in until_cancelled(self.cx.supervisor, 0..MAX_REFINEMENTS) {
            let mut moved = false;
            for (position, correction) in corrections(&values).into_iter().enumerate() {
                let at = slot(position);
                let before = values[slot(position)];
                values[at] += correction;
                moved |= values[at] != before;
                let remainder = correction - (values[at] - before);
                lost[at] = if remainder.abs() <= f64::EPSILON * values[at].abs() { remainder } else { 0.0 };
            }
            if !values.iter().all(|value| value.is_finite()) {
                return None;
            }
            if !moved {
                break;
            }
        }
        Some(Refined { values, lost })
    }
}
