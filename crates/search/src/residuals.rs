//! A bound from multipliers that leave reduced costs on variables with no bound to carry them.
//!
//! Such a variable is often bounded by a row, given the bounds of the row's other variables, or by the objective, since
//! only points that are not too costly matter. Adding a little of that row moves the reduced cost to variables that were
//! bounded earlier. Only the order of those steps is needed, not the bounds themselves.

use std::{collections::VecDeque, rc::Rc};

use dashu_base::{Signed, UnsignedAbs};
use dashu_int::IBig;
use optverify_proof::{Constraint, Fact, Fault, Fraction, Kernel, Premise, Sense, Values, Vector};

use crate::{
    number::{Grid, approximate_fraction, ratio, whole},
    program::{Program, side_of, sides_of},
    relaxation::Sides,
    simplex::Weights,
};

/// A side of a row, or the objective, with the places of the terms whose variables it bounds.
#[derive(Debug)]
struct Step {
    row: Option<Premise>,
    places: Vec<u32>,
    /// Whether its one variable has no other bound before it, and so must be left with no reduced cost at all.
    is_exact: bool,
}

#[derive(Debug)]
pub(crate) struct Residuals {
    steps: Vec<Step>,
}

fn terms_of(program: &Program, row: Option<Premise>) -> &Vector {
    row.map_or(&program.cost, |row| program.terms(row.line as usize))
}

/// The side of a variable that a row bounds. The objective is bounded above.
fn bounded_side(row: Option<Premise>, (variable, numerator): &(u32, IBig)) -> Premise {
    Premise { line: *variable, is_upper: numerator.is_positive() == row.is_none_or(|row| row.is_upper) }
}

/// Which sides of the variables are bounded so far, and for each side of a row how many of its terms have no least value.
struct Closure<'a> {
    program: &'a Program,
    columns: optverify_sparse::Sparse,
    is_bounded: Vec<[bool; 2]>,
    lacking: Vec<[usize; 2]>,
    queue: VecDeque<Premise>,
    steps: Vec<Step>,
}

impl Closure<'_> {
    fn lacks(&self, row: Option<Premise>, term: &(u32, IBig)) -> bool {
        !self.is_bounded[term.0 as usize][usize::from(!bounded_side(row, term).is_upper)]
    }

    fn count_lacking(&self, row: Option<Premise>) -> usize {
        terms_of(self.program, row).entries().iter().filter(|term| self.lacks(row, term)).count()
    }

    /// False if the row bounds nothing new.
    fn apply(&mut self, row: Option<Premise>) -> bool {
        let program = self.program;
        let lacking = self.count_lacking(row);
        let mut places = Vec::new();
        for (place, term) in (0..).zip(terms_of(program, row).entries()) {
            let side = bounded_side(row, term);
            if lacking == usize::from(self.lacks(row, term))
                && !self.is_bounded[side.line as usize][usize::from(side.is_upper)]
            {
                places.push(place);
                self.mark(side);
            }
        }
        let is_new = !places.is_empty();
        self.steps.extend(is_new.then_some(Step { row, places, is_exact: lacking == 1 }));
        is_new
    }

    fn mark(&mut self, side: Premise) {
        self.is_bounded[side.line as usize][usize::from(side.is_upper)] = true;
        for (row, value) in self.columns.line(side.line as usize).iter() {
            let helped = side_of(self.program.width + row, (value > 0.0) != side.is_upper);
            let lacking = &mut self.lacking[row][usize::from(helped.is_upper)];
            *lacking = lacking.saturating_sub(1);
            if *lacking <= 1 && self.program.side(helped).is_some() {
                self.queue.push_back(helped);
            }
        }
    }
}

impl Residuals {
    /// Short rows come first, and the objective last.
    pub fn new(program: &Program) -> Self {
        let mut closure = Closure {
            program,
            columns: program.rows.transposed(program.width),
            is_bounded: (0..program.width).map(|j| program.has_sides(j).into()).collect(),
            lacking: Vec::new(),
            queue: VecDeque::new(),
            steps: Vec::new(),
        };
        let rows = program.width..program.lines();
        closure.lacking =
            rows.clone().map(|line| sides_of(line).map(|side| closure.count_lacking(Some(side)))).collect();
        let mut sides: Vec<_> = rows.flat_map(sides_of).filter(|&side| program.side(side).is_some()).collect();
        sides.sort_by_key(|side| program.terms(side.line as usize).entries().len());
        closure.queue = sides.into();
        while let Some(row) = closure.queue.pop_front().map(Some).or_else(|| closure.apply(None).then_some(None)) {
            if row.is_some() {
                closure.apply(row);
            }
        }
        Self { steps: closure.steps }
    }

    /// A bound on the cost, or from a ray a contradiction or a bound. It fails with `NoBound` where the steps are not enough.
    pub fn bound(
        &self,
        kernel: &mut Kernel<'_>,
        (program, sides): (&Program, &impl Sides),
        weights: &Weights,
        digits: i32,
    ) -> Result<Fact, Fault> {
        let grid = Grid::new(weights.rows.iter().map(|&(_, weight)| weight), digits);
        let unit = Fraction::from(IBig::ONE).over(&grid.denominator());
        let mut ledger = Ledger::new(program, weights.is_ray);
        for &(row, weight) in &weights.rows {
            let side = side_of(program.width + row, weight < 0.0);
            if sides.fact(side).is_some() {
                ledger.add(Some(side), &unit.with_numerator(whole(grid.scaled(weight))))?;
            }
        }
        for step in self.steps.iter().rev() {
            if let Some(weight) = ledger.weight_for(step, sides) {
                ledger.add(step.row, &weight)?;
            }
        }
        ledger.conclude(kernel, sides)
    }
}

/// Weights on all lines that add up to `multiple` times the cost. Those of the variables are the reduced costs.
struct Ledger<'a> {
    program: &'a Program,
    weights: Vec<Fraction>,
    multiple: Fraction,
}

impl<'a> Ledger<'a> {
    fn new(program: &'a Program, is_ray: bool) -> Self {
        let cost = if is_ray { &Vector::default() } else { &*program.cost };
        Self { program, weights: Values::of(cost, program.lines()).0, multiple: IBig::from(!is_ray).into() }
    }

    fn add(&mut self, row: Option<Premise>, weight: &Fraction) -> Result<(), Fault> {
        let terms = terms_of(self.program, row);
        let one = IBig::ONE;
        let taken = weight.with_numerator(-&weight.numerator).over(terms.denominator());
        for (variable, numerator) in terms.entries() {
            let own = &mut self.weights[*variable as usize];
            *own = Fraction::combination([(&one, &*own), (numerator, &taken)])?;
        }
        let (total, sign) = match row {
            Some(row) => (&mut self.weights[row.line as usize], IBig::ONE),
            None => (&mut self.multiple, IBig::NEG_ONE),
        };
        *total = Fraction::combination([(&one, &*total), (&sign, weight)])?;
        Ok(())
    }

    /// That of a step's row with which none of its variables needs the side that it lacks. None if none does.
    fn weight_for(&self, step: &Step, sides: &impl Sides) -> Option<Fraction> {
        let terms = terms_of(self.program, step.row);
        let needy = step.places.iter().map(|&place| &terms.entries()[place as usize]).filter(|term| {
            let side = bounded_side(step.row, term);
            let reduced = &self.weights[term.0 as usize];
            !reduced.is_zero() && reduced.numerator.is_negative() == side.is_upper && sides.fact(side).is_none()
        });
        let need = |(variable, numerator): &(u32, IBig)| {
            approximate_fraction(&self.weights[*variable as usize]) / ratio(numerator, terms.denominator())
        };
        let term = needy.max_by(|a, b| need(a).abs().total_cmp(&need(b).abs()))?;
        if step.is_exact {
            let reduced = &self.weights[term.0 as usize];
            let exact = reduced
                .with_numerator(&reduced.numerator * terms.denominator() * term.1.signum())
                .over(&(&term.1).unsigned_abs());
            return Some(Fraction::from(&exact.to_ratio()));
        }
        let grid = Grid::new([need(term)].into_iter(), 3);
        Some(Fraction::from(whole(1.02 * grid.scaled(need(term)))).over(&grid.denominator()))
    }

    fn conclude(self, kernel: &mut Kernel<'_>, sides: &impl Sides) -> Result<Fact, Fault> {
        let cost = &self.program.cost;
        let (above, below) = self.multiple.to_ratio().into_parts();
        if above.is_one() && below.is_one() {
            return sides.identity(kernel, self.weights, cost);
        }
        let entries = cost.entries().iter().map(|(variable, numerator)| (*variable, numerator * &above));
        let multiple = Rc::new(Vector::new(entries.collect(), cost.denominator() * &below)?);
        let fact = sides.identity(kernel, self.weights, &multiple)?;
        if above.is_zero() {
            return Ok(fact);
        }
        let sum = kernel.sum(vec![(fact, below.into())], above.unsigned_abs())?;
        kernel.linear(&sum, Some(Constraint { terms: cost.clone(), sense: Sense::AtLeast, side: sum.side.clone() }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{number::approximate, testing::with_relaxation};

    #[test]
    fn rows_and_the_objective_carry_what_free_variables_cannot() {
        // A capacity with a cost, and a free flow of at most that much either way, which must be 3.
        let text = ("2 0", "0 inf, -inf inf", "-1 1 -inf 0, 1 1 0 inf, 0 7 21 inf");
        with_relaxation(text, |kernel, lp| {
            for error in [1e-9, -1e-9, 0.0] {
                let weights = Weights { rows: vec![(0, -2.0 - error), (2, 2.0 / 7.0 + error)], is_ray: false };
                let fact = Residuals::new(&lp.program).bound(kernel, (&lp.program, &*lp), &weights, 14).unwrap();
                assert!((5.999_999..=6.0).contains(&approximate(&fact.side)) && kernel.admit_bound(&fact).is_ok());
            }
        });
    }
}
