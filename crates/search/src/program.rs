//! A linear program in exact numbers, beside its floating-point copy.

use std::{rc::Rc, sync::Arc};

use dashu_ratio::RBig;
use optverify_proof::{Line, Premise, Vector};
use optverify_sparse::Sparse;

use crate::{
    logic::Logic,
    number::{approximate, approximate_terms},
    simplex::Simplex,
};

/// Its lines are the variables, and then the rows.
pub(crate) struct Program {
    pub width: usize,
    pub cost: Rc<Vector>,
    lines: Vec<Line>,
    /// In floating point and unscaled.
    pub costs: Vec<f64>,
    pub rows: Sparse,
    pub simplex: Simplex,
    pub logic: Arc<Logic>,
}

pub(crate) fn side_of(line: usize, is_upper: bool) -> Premise {
    Premise { line: line as u32, is_upper }
}

/// The lower side of a line, and then the upper.
pub(crate) fn sides_of(line: usize) -> [Premise; 2] {
    [side_of(line, false), side_of(line, true)]
}

impl Program {
    pub fn new(width: usize, cost: Rc<Vector>, lines: Vec<Line>) -> Self {
        let mut rows = Sparse::default();
        let mut costs = vec![0.0; width];
        lines[width..].iter().for_each(|row| rows.push_line(approximate_terms(&row.terms)));
        approximate_terms(&cost).for_each(|(j, value)| costs[j] = value);
        let simplex = Simplex::new(&rows, &costs);
        let mut program = Self { width, cost, lines, costs, rows, simplex, logic: Arc::default() };
        (0..program.lines()).flat_map(sides_of).for_each(|side| program.copy_side(side));
        program
    }

    /// Keeps these lines, among which are all the variables, and adds rows. The basis stays, and the new rows are basic.
    pub fn change_rows(&mut self, kept: &[usize], added: Vec<Line>) {
        let mut rows = Sparse::default();
        kept[self.width..].iter().for_each(|&line| rows.push_line(self.rows.line(line - self.width).iter()));
        added.iter().for_each(|row| rows.push_line(approximate_terms(&row.terms)));
        self.simplex = self.simplex.with_rows(&rows, kept);
        self.rows = rows;
        self.lines = kept.iter().map(|&line| self.lines[line].clone()).chain(added).collect();
        (kept.len()..self.lines()).flat_map(sides_of).for_each(|side| self.copy_side(side));
    }

    pub fn lines(&self) -> usize {
        self.lines.len()
    }

    pub fn exact_lines(&self) -> &[Line] {
        &self.lines
    }

    pub fn terms(&self, line: usize) -> &Rc<Vector> {
        &self.lines[line].terms
    }

    /// None if it is infinite.
    pub fn side(&self, side: Premise) -> Option<&RBig> {
        let line = &self.lines[side.line as usize];
        if side.is_upper { line.upper.as_ref() } else { line.lower.as_ref() }
    }

    pub fn has_sides(&self, line: usize) -> (bool, bool) {
        (self.lines[line].lower.is_some(), self.lines[line].upper.is_some())
    }

    pub fn is_fixed(&self, line: usize) -> bool {
        self.lines[line].lower.is_some() && self.lines[line].lower == self.lines[line].upper
    }

    pub fn set_side(&mut self, side: Premise, value: Option<RBig>) {
        let line = &mut self.lines[side.line as usize];
        let own = if side.is_upper { &mut line.upper } else { &mut line.lower };
        *own = value;
        self.copy_side(side);
    }

    fn copy_side(&mut self, side: Premise) {
        let infinite = if side.is_upper { f64::INFINITY } else { f64::NEG_INFINITY };
        let value = self.side(side).map_or(infinite, approximate);
        self.simplex.set_bound(side.line as usize, side.is_upper, value);
    }

    /// The value of each line at a point.
    pub fn activities(&self, x: &[f64]) -> Vec<f64> {
        x.iter().copied().chain((0..self.rows.lines()).map(|row| self.rows.line(row).times(x))).collect()
    }

    /// What multipliers of the rows leave of these costs, and then the multipliers.
    pub fn reduced_costs(&self, mut costs: Vec<f64>, multipliers: &[f64]) -> Vec<f64> {
        multipliers.iter().enumerate().for_each(|(row, &weight)| self.rows.line(row).add_to(&mut costs, -weight));
        costs.extend(multipliers);
        costs
    }
}
