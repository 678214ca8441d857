//! A linear program whose every side is a fact of the checker.

use std::rc::Rc;

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use optverify_proof::{Fact, Fault, Fraction, Kernel, Line, Premise, Sense, Sum, Vector};

use crate::{
    logic::Logic,
    number::{Grid, whole},
    program::{Program, side_of, sides_of},
};

pub(crate) struct Relaxation {
    pub program: Program,
    /// By line: the lower side, then the upper.
    facts: Vec<[Option<Fact>; 2]>,
}

/// Where a derivation finds the fact for a side of a line.
pub(crate) trait Sides {
    fn fact(&self, side: Premise) -> Option<&Fact>;

    /// Each weight with the side of its line that makes the product a lower bound. Lines with no such side are left out.
    fn parts(&self, weights: impl Iterator<Item = (usize, IBig)>) -> Vec<(Fact, IBig)> {
        weights
            .filter(|(_, weight)| !weight.is_zero())
            .filter_map(|(line, weight)| Some((self.fact(side_of(line, weight.is_negative()))?.clone(), weight)))
            .collect()
    }

    /// The sum of lines and of one more fact, by floating-point weights that are rounded to this many digits.
    fn rounded_sum(
        &self,
        kernel: &mut Kernel<'_>,
        weights: impl Iterator<Item = (usize, f64)> + Clone,
        more: Option<(&Fact, f64)>,
        digits: i32,
    ) -> Result<Sum, Fault> {
        let grid = Grid::new(weights.clone().map(|(_, weight)| weight).chain(more.map(|(_, weight)| weight)), digits);
        let mut parts = self.parts(weights.map(|(line, weight)| (line, whole(grid.scaled(weight)))));
        parts.extend(more.map(|(fact, weight)| (fact.clone(), whole(grid.scaled(weight)))));
        kernel.end_step();
        kernel.sum(parts, grid.denominator())
    }

    /// Turns a sum into a lower bound on `target`, with the bounds of the variables.
    fn cover(&self, kernel: &Kernel<'_>, sum: Sum, target: &Rc<Vector>) -> Result<Sum, Fault> {
        kernel.cover(sum, (target, Sense::AtLeast), |line, is_upper| self.fact(Premise { line, is_upper }).cloned())
    }

    /// The lower bound on `target` that exact weights by line add up to.
    fn identity(&self, kernel: &mut Kernel<'_>, weights: Vec<Fraction>, target: &Rc<Vector>) -> Result<Fact, Fault> {
        let mut parts = Vec::new();
        for (line, weight) in weights.into_iter().enumerate().filter(|(_, weight)| !weight.is_zero()) {
            let fact = self.fact(side_of(line, weight.numerator.is_negative())).ok_or(Fault::NoBound(line as u32))?;
            parts.push((fact.clone(), weight));
        }
        kernel.end_step();
        kernel.identity(parts, target)
    }

    /// The sum of these sides.
    fn sum(&self, kernel: &mut Kernel<'_>, weights: Vec<(Premise, IBig)>) -> Result<Sum, Fault> {
        let part = |(side, weight): (Premise, IBig)| Some((self.fact(side)?.clone(), weight));
        kernel.sum(weights.into_iter().map(part).collect::<Option<_>>().ok_or(Fault::OutOfRange)?, UBig::ONE)
    }
}

impl Sides for Relaxation {
    fn fact(&self, side: Premise) -> Option<&Fact> {
        self.facts[side.line as usize][usize::from(side.is_upper)].as_ref()
    }
}

impl Relaxation {
    pub fn of_model(kernel: &Kernel<'_>, cost: Rc<Vector>) -> Self {
        let model = kernel.model();
        let (logic, rows) = Logic::of(model);
        let width = model.variables();
        let mut facts: Vec<_> =
            (0..model.lines.len()).map(|line| sides_of(line).map(|side| kernel.premise(side).cloned())).collect();
        facts.splice(width..width, vec![[None, None]; rows.len()]);
        let lines = [&model.lines[..width], &rows, &model.lines[width..]].concat();
        let mut program = Program::new(width, cost, lines);
        program.logic = logic.into();
        Self { program, facts }
    }

    /// With another cost.
    pub fn with_cost(&self, cost: Rc<Vector>) -> Self {
        let mut program = Program::new(self.program.width, cost, self.program.exact_lines().to_vec());
        program.logic = self.program.logic.clone();
        Self { program, facts: self.facts.clone() }
    }

    /// Keeps some of the rows, and adds inequalities.
    pub fn change_rows(&mut self, is_kept: impl Fn(usize) -> bool, added: Vec<Fact>) {
        let fixed = self.program.width + self.program.logic.rows;
        let kept: Vec<usize> = (0..self.program.lines()).filter(|&line| line < fixed || is_kept(line)).collect();
        let sides =
            |fact: &Fact| [Sense::AtLeast, Sense::AtMost].map(|sense| (fact.sense == sense).then(|| fact.clone()));
        let line = |fact: &Fact| {
            let [lower, upper] = sides(fact).map(|side| side.map(|side| side.side.clone()));
            Line { terms: fact.terms.clone(), lower, upper }
        };
        self.program.change_rows(&kept, added.iter().map(line).collect());
        self.facts = kept.iter().map(|&line| self.facts[line].clone()).chain(added.iter().map(sides)).collect();
    }

    /// Gives the fact that it replaces.
    pub fn set_side(&mut self, side: Premise, fact: Option<Fact>) -> Option<Fact> {
        self.program.set_side(side, fact.as_ref().map(|fact| fact.side.clone()));
        std::mem::replace(&mut self.facts[side.line as usize][usize::from(side.is_upper)], fact)
    }
}
