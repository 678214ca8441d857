//! A linear model in rational numbers. Each double stands for the decimal that its author typed.

use std::rc::Rc;

use dashu_ratio::RBig;
use optverify_decimal::{Decimal, ten_to};
use optverify_proof::{Line, Model as ExactModel, Vector};
use optverify_search::{Limit, Watch};

use crate::Model;

/// The exact model, its facts, and the search's copies of it.
const BYTES_PER_TERM: u64 = 220;
const BYTES_PER_LINE: u64 = 1300;
const LINES_PER_POLL: usize = 256;

/// None if it is infinite.
pub(super) fn number(value: f64) -> Option<RBig> {
    value.is_finite().then(|| Decimal::of(value).to_ratio())
}

fn vector(terms: impl Iterator<Item = (usize, f64)>) -> Rc<Vector> {
    let terms: Vec<_> = terms.map(|(index, value)| (index as u32, Decimal::of(value))).collect();
    let places = terms.iter().map(|(_, decimal)| decimal.places).max().unwrap_or(0);
    let entries = terms.iter().map(|(index, decimal)| (*index, decimal.digits_at(places))).collect();
    Rc::new(Vector::new(entries, ten_to(places)).expect("a well-formed model repeats no variable in a row"))
}

impl Model {
    /// The first kind of thing in the model that proofs do not cover.
    pub(crate) fn nonlinear_feature(&self) -> Option<&'static str> {
        let features = [
            (usize::from(self.objective().is_quadratic()), "a quadratic objective"),
            (self.auxiliaries.len(), "auxiliary objectives"),
            (self.quadratics.len(), "quadratic constraints"),
            (self.cones.len(), "second-order cone constraints"),
            (self.sos1.len() + self.sos2.len(), "SOS constraints"),
            (self.indicators.len(), "indicator constraints"),
        ];
        features.into_iter().find(|&(count, _)| count > 0).map(|(_, feature)| feature)
    }

    pub(super) fn exact_memory(&self) -> u64 {
        BYTES_PER_TERM * self.matrix.nonzeros() as u64
            + BYTES_PER_LINE * (self.variables.len() + self.rows.len()) as u64
    }

    pub(super) fn to_exact(&self, watch: &Watch<'_>) -> Result<ExactModel, Limit> {
        let (width, mut lines) = (self.variables.len(), Vec::new());
        for line in 0..width + self.rows.len() {
            if line % LINES_PER_POLL == 0 {
                watch.poll()?;
            }
            let (terms, sides, index) = match line.checked_sub(width) {
                Some(row) => (vector(self.matrix.line(row).iter()), &self.rows, row),
                None => (Rc::new(Vector::unit(line as u32)), &self.variables, line),
            };
            lines.push(Line { terms, lower: number(sides.lower[index]), upper: number(sides.upper[index]) });
        }
        let mut is_integer = vec![false; width];
        self.integers.iter().for_each(|&index| is_integer[index as usize] = true);
        let cost = vector(self.objective().linear.iter().map(|(index, cost)| (index, self.sense() * cost)));
        Ok(ExactModel {
            maximize: self.maximize,
            cost,
            offset: number(self.objective().offset).unwrap_or_default(),
            is_integer,
            lines,
        })
    }

    /// The variables' names, and then the rows'.
    pub(super) fn line_name(&self, line: usize) -> &str {
        line.checked_sub(self.variables.len())
            .map_or_else(|| self.variables.labels.names.get(line), |row| self.rows.labels.names.get(row))
    }
}
