//! The exact optimum of a convex quadratic program. Once it is known which sides bind, the conditions are linear.

use std::rc::Rc;

use dashu_base::{Abs, Signed};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Fact, Fault, Fraction, Kernel, Line, Model, Premise, Values, Vector};

use super::{
    estimate::{Estimate, Problem},
    point::offer,
    shapes::Bowl,
};
use crate::{
    exact::{self, Solved},
    number::{combination, ratio},
    program::{Program, side_of, sides_of},
    relaxation::{Relaxation, Sides},
    statistics::Phase,
    watch::{Limit, Watch},
};

const MAX_GUESSES: usize = 40;

/// Its unknowns are the variables, and then the rows' multipliers. Its rows are the problem's, and then for each variable
/// its reduced cost, less the constant in that.
struct Conditions<'a> {
    problem: &'a Problem<'a>,
    program: Program,
    constants: Vec<RBig>,
    /// By the problem's line: whether it is the upper side that binds, if one does.
    binding: Vec<Option<bool>>,
}

/// The multiple of a definition's row that cancels its variable's cost.
fn multiple(model: &Model, cost: &Vector, bowl: &Bowl) -> RBig {
    let terms = &bowl.quadric.exact(model).1.terms;
    let variable = bowl.defined.map_or(0, |own| own.variable as u32);
    let entry = |vector: &Vector| {
        RBig::from_parts(vector.numerator(variable).cloned().unwrap_or_default(), vector.denominator().clone())
    };
    entry(cost) / entry(terms)
}

impl<'a> Conditions<'a> {
    fn new(model: &Model, problem: &'a Problem<'a>) -> Result<Self, Fault> {
        let own = problem.program;
        let width = problem.program.width;
        let one = RBig::ONE;
        let weights: Vec<RBig> = problem.priced.iter().map(|(bowl, _)| -multiple(model, &own.cost, bowl)).collect();
        let mut slopes = vec![Vec::new(); width];
        let mut constants = vec![(&one, &*own.cost)];
        for ((bowl, _), weight) in problem.priced.iter().zip(&weights) {
            let (form, line) = bowl.quadric.exact(model);
            form.rows().iter().for_each(|(j, row)| slopes[*j as usize].push((weight, row)));
            constants.push((weight, &line.terms));
        }
        let mut columns = vec![Vec::new(); width];
        for (row, line) in (0..).zip(own.exact_lines()).skip(width) {
            for (j, numerator) in line.terms.entries() {
                columns[*j as usize].push((row, -numerator, line.terms.denominator().clone()));
            }
        }
        let mut terms: Vec<Rc<Vector>> = (0..own.lines() as u32).map(|unknown| Vector::unit(unknown).into()).collect();
        terms.extend((width..own.lines()).map(|line| own.terms(line).clone()));
        for (slopes, mut column) in slopes.into_iter().zip(columns) {
            let slopes = combination(slopes)?;
            column.extend(slopes.entries().iter().map(|(j, value)| (*j, value.clone(), slopes.denominator().clone())));
            terms.push(Vector::of_fractions(column)?.into());
        }
        let lines = terms.into_iter().map(|terms| Line { terms, lower: None, upper: None }).collect();
        let constants = Values::of(&combination(constants)?, width).0.iter().map(Fraction::to_ratio).collect();
        let program = Program::new(own.lines(), Rc::default(), lines);
        Ok(Self { problem, program, constants, binding: vec![None; own.lines()] })
    }

    /// The lines here for the value of one of the problem's lines, and for its multiplier.
    fn places(&self, line: usize) -> [usize; 2] {
        let width = self.problem.program.width;
        let lines = self.problem.program.lines();
        if line < width { [line, 2 * lines - width + line] } else { [lines + line - width, line] }
    }

    /// A side that binds is met exactly and may have a multiplier. A line with none that does has none.
    fn bind(&mut self, line: usize, side: Option<bool>) {
        let own = self.problem.program;
        let [value, multiplier] = self.places(line);
        let zero = self.constants.get(line).map_or(RBig::ZERO, |constant| -constant);
        self.binding[line] = side;
        for is_upper in [false, true] {
            self.program.set_side(side_of(value, is_upper), own.side(side_of(line, side.unwrap_or(is_upper))).cloned());
            let is_open = own.is_fixed(line) || side == Some(!is_upper);
            self.program.set_side(side_of(multiplier, is_upper), (!is_open).then(|| zero.clone()));
        }
    }

    /// Guesses from the estimate, and gives the value there of each line here.
    fn guess(&mut self, estimate: &Estimate) -> Vec<f64> {
        let own = self.problem.program;
        let mut unknowns = [&estimate.x[..], &vec![0.0; own.lines() - own.width]].concat();
        let mut firmest = vec![(1.0, None); own.lines()];
        for side in &estimate.sides {
            let line = side.side.line as usize;
            let firmness = side.weight / side.slack.max(f64::MIN_POSITIVE);
            unknowns[line] += if line < own.width { 0.0 } else { side.sign() * side.weight };
            if firmness > firmest[line].0 && !side.is_equality {
                firmest[line] = (firmness, Some(side.side.is_upper));
            }
        }
        firmest.into_iter().enumerate().for_each(|(line, (_, side))| self.bind(line, side));
        self.program.activities(&unknowns)
    }

    /// The estimate meets all conditions but the guesses. So of the guesses that a contradiction uses, those that the
    /// estimate misses most are to blame. False if there is none.
    fn revise(&mut self, contradiction: &[(Premise, IBig)], values: &[f64], is_revised: &mut [u8]) -> bool {
        let own = self.problem.program;
        let mut blamed = Vec::new();
        let largest = contradiction.iter().map(|(_, weight)| weight.abs()).max().and_then(|own| own.try_into().ok());
        let mut owners = vec![0; self.program.lines()];
        (0..own.lines()).for_each(|line| self.places(line).into_iter().for_each(|place| owners[place] = line));
        for (side, weight) in contradiction {
            let place = side.line as usize;
            let line = owners[side.line as usize];
            let revised = match (self.binding[line], place == self.places(line)[0]) {
                (Some(is_upper), true) if is_upper != side.is_upper => None,
                (None, false) if own.side(side_of(line, !side.is_upper)).is_some() => Some(!side.is_upper),
                _ => continue,
            };
            let bounds: [f64; 2] = self.program.simplex.bounds(place).into();
            let miss = (values[place] - bounds[usize::from(side.is_upper)]).abs().max(1e-300);
            let share = largest.as_ref().map_or(1.0, |largest: &UBig| ratio(weight, largest).abs());
            blamed.extend((is_revised[line] < 2).then_some((share * miss, line, revised)));
        }
        let worst = blamed.iter().map(|blamed| blamed.0).fold(0.0, f64::max);
        for &(_, line, side) in blamed.iter().filter(|blamed| blamed.0 >= 0.3 * worst) {
            is_revised[line] += 1;
            self.bind(line, side);
        }
        !blamed.is_empty()
    }

    fn solve(&mut self, estimate: &Estimate, watch: &Watch<'_>) -> Result<Option<Values>, Limit> {
        let values = self.guess(estimate);
        let mut is_revised = vec![0; self.binding.len()];
        self.program.simplex.cross_over(&values, &vec![0.0; values.len()], watch)?;
        for _ in 0..MAX_GUESSES {
            match exact::solve(&mut self.program, watch)? {
                Solved::Infeasible(weights) if self.revise(&weights, &values, &mut is_revised) => {}
                Solved::Optimal { point, .. } => return Ok(Some(point)),
                _ => break,
            }
        }
        Ok(None)
    }

    /// Each line's multiplier, with the side that it belongs to.
    fn parts(&self, lp: &Relaxation, solution: &Values) -> Result<Vec<(Fact, Fraction)>, Fault> {
        let mut parts = Vec::new();
        for line in 0..self.binding.len() {
            let terms = self.program.terms(self.places(line)[1]);
            let one = IBig::ONE;
            let own = Fraction::combination(solution.terms(terms))?.over(terms.denominator());
            let constant = self.constants.get(line).map(Fraction::from).unwrap_or_default();
            let weight = Fraction::combination([(&one, &own), (&one, &constant)])?;
            let side = sides_of(line)[usize::from(weight.numerator.is_negative())];
            if !weight.is_zero() {
                parts.push((lp.fact(side).ok_or(Fault::NoBound(line as u32))?.clone(), weight));
            }
        }
        Ok(parts)
    }
}

/// Has the checker admit the optimum, and its bound if the problem's lines are those of `lp`. Gives the tangents there.
/// `patience` is the watch for the search itself.
pub(super) fn admit(
    kernel: &mut Kernel<'_>,
    (problem, estimate): (&Problem<'_>, &Estimate),
    lp: Option<&Relaxation>,
    [watch, patience]: [&Watch<'_>; 2],
) -> Result<Option<Vec<Fact>>, Limit> {
    let model = kernel.model();
    let cost = &problem.program.cost;
    let Some(mut conditions) = watch.attempt(Conditions::new(model, problem))? else { return Ok(None) };
    let solved = conditions.solve(estimate, patience);
    watch.poll()?;
    let Ok(Some(solution)) = solved else { return Ok(None) };
    let _phase = watch.enter(Phase::Checking);
    if !offer(kernel, problem.shapes, Values(solution.0[..model.variables()].to_vec()), watch)? {
        return Ok(None);
    }
    let mut parts = Vec::new();
    for (bowl, _) in &problem.priced {
        watch.poll()?;
        let z = solution.part(bowl.quadric.variables.iter().map(|&j| j as u32));
        let tangent = watch.need(z.and_then(|z| kernel.tangent(bowl.convex, &z)))?;
        parts.push((tangent, Fraction::from(&multiple(model, cost, bowl))));
    }
    let tangents = parts.iter().map(|(tangent, _)| tangent.clone()).collect();
    if let Some(lp) = lp {
        parts.extend(watch.need(conditions.parts(lp, &solution))?);
        watch.need(kernel.identity(parts, cost).and_then(|fact| kernel.admit_bound(&fact)))?;
    }
    Ok(Some(tangents))
}
