//! A linear program whose every bound is a fact of the checker, beside its floating-point copy.

use std::rc::Rc;

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use optverify_proof::{Fact, Fault, Kernel, Premise, Sense, Sum, Vector};
use optverify_sparse::Sparse;

use crate::{
    number::{Grid, approximate, approximate_terms, whole},
    simplex::{Simplex, Status},
};

/// The digits that are kept of floating-point multipliers.
const MULTIPLIER_DIGITS: i32 = 12;

/// Its lines are the variables, and then the rows.
pub(crate) struct Relaxation {
    pub width: usize,
    pub cost: Rc<Vector>,
    pub terms: Vec<Rc<Vector>>,
    /// The lower side, then the upper.
    sides: Vec<[Option<Fact>; 2]>,
    /// The rows, in floating point and unscaled.
    pub rows: Sparse,
    pub simplex: Simplex,
}

impl Relaxation {
    pub fn of_model(kernel: &Kernel<'_>, cost: Rc<Vector>) -> Self {
        let model = kernel.model();
        let sides = (0..model.lines.len() as u32)
            .map(|line| [false, true].map(|is_upper| kernel.premise(Premise { line, is_upper }).cloned()));
        Self::new(model.variables(), cost, model.lines.iter().map(|line| line.terms.clone()).collect(), sides.collect())
    }

    fn new(width: usize, cost: Rc<Vector>, terms: Vec<Rc<Vector>>, sides: Vec<[Option<Fact>; 2]>) -> Self {
        let (mut rows, mut costs) = (Sparse::default(), vec![0.0; width]);
        terms[width..].iter().for_each(|row| rows.push_line(approximate_terms(row)));
        approximate_terms(&cost).for_each(|(j, value)| costs[j] = value);
        let mut relaxation = Self { width, cost, terms, sides, simplex: Simplex::new(rows.clone(), &costs), rows };
        (0..relaxation.lines())
            .for_each(|line| [false, true].into_iter().for_each(|is_upper| relaxation.copy_side(line, is_upper)));
        relaxation
    }

    /// The same basis, with only the lines that are kept, and with more rows.
    pub fn with_rows(&self, is_kept: impl Fn(usize) -> bool, added: Vec<Fact>) -> Self {
        let kept = || (0..self.lines()).filter(|&line| is_kept(line));
        let terms =
            kept().map(|line| self.terms[line].clone()).chain(added.iter().map(|row| row.terms.clone())).collect();
        let statuses: Vec<_> =
            kept().map(|line| self.simplex.statuses()[line]).chain(added.iter().map(|_| Status::Basic)).collect();
        let sides =
            kept().map(|line| self.sides[line].clone()).chain(added.into_iter().map(|row| [Some(row), None])).collect();
        let mut changed = Self::new(self.width, self.cost.clone(), terms, sides);
        changed.simplex.set_statuses(&statuses);
        changed
    }

    pub fn lines(&self) -> usize {
        self.terms.len()
    }

    pub fn side(&self, line: usize, is_upper: bool) -> Option<&Fact> {
        self.sides[line][usize::from(is_upper)].as_ref()
    }

    /// Gives the fact that it replaces.
    pub fn set_side(&mut self, line: usize, is_upper: bool, fact: Option<Fact>) -> Option<Fact> {
        let old = std::mem::replace(&mut self.sides[line][usize::from(is_upper)], fact);
        self.copy_side(line, is_upper);
        old
    }

    fn copy_side(&mut self, line: usize, is_upper: bool) {
        let infinite = if is_upper { f64::INFINITY } else { f64::NEG_INFINITY };
        let value = self.side(line, is_upper).map_or(infinite, |fact| approximate(&fact.side));
        self.simplex.set_bound(line, is_upper, value);
    }

    /// Each weight with the side of its line that makes the product a lower bound. Lines with no such side are left out.
    pub fn parts(&self, weights: impl Iterator<Item = (usize, IBig)>) -> Vec<(Fact, IBig)> {
        weights
            .filter(|(_, weight)| !weight.is_zero())
            .filter_map(|(line, weight)| Some((self.side(line, weight.is_negative())?.clone(), weight)))
            .collect()
    }

    /// Turns a sum into a lower bound on `target`, with the bounds of the variables.
    pub fn cover(&self, kernel: &Kernel<'_>, sum: Sum, target: &Rc<Vector>) -> Result<Sum, Fault> {
        kernel
            .cover(sum, (target, Sense::AtLeast), |variable, is_upper| self.side(variable as usize, is_upper).cloned())
    }

    /// The lower bound on `target` that these weights on rows give.
    pub fn bound(
        &self,
        kernel: &mut Kernel<'_>,
        weights: impl Iterator<Item = (usize, IBig)>,
        denominator: UBig,
        target: &Rc<Vector>,
    ) -> Result<Sum, Fault> {
        kernel.end_step();
        let sum = kernel.sum(self.parts(weights.map(|(row, weight)| (self.width + row, weight))), denominator)?;
        self.cover(kernel, sum, target)
    }

    /// The same from floating-point weights. Any weights give a true bound, if the variables have the bounds for it.
    pub fn rough_bound(
        &self,
        kernel: &mut Kernel<'_>,
        weights: &[(usize, f64)],
        target: &Rc<Vector>,
    ) -> Result<Sum, Fault> {
        let grid = Grid::new(weights.iter().map(|&(_, weight)| weight), MULTIPLIER_DIGITS);
        self.bound(
            kernel,
            weights.iter().map(|&(row, weight)| (row, whole(grid.scaled(weight)))),
            grid.denominator(),
            target,
        )
    }

    pub fn multipliers(&self) -> Vec<(usize, f64)> {
        (0..self.rows.lines())
            .map(|row| (row, self.simplex.reduced_cost(self.width + row)))
            .filter(|&(_, value)| value != 0.0)
            .collect()
    }
}
