//! Whether a point, or a ray, meets a model's constraints. A ray meets them without their constants.

use std::cmp::Ordering;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    constraint::Sense,
    fault::Fault,
    fraction::{Fraction, Values},
    guard::{Guard, words},
    model::{Affine, Line, Model, Nonlinear},
    vector::Vector,
};

#[derive(Clone, Copy)]
pub(crate) struct Evaluation<'a> {
    pub values: &'a Values,
    /// Set for a ray: the point that it starts from. A linear model has no use for that.
    pub origin: Option<&'a Values>,
    pub guard: &'a Guard<'a>,
}

impl Evaluation<'_> {
    /// Gives the cost.
    pub fn check(self, model: &Model, scratch: &mut [IBig]) -> Result<RBig, Fault> {
        if self.values.0.len() != model.variables() {
            return Err(Fault::OutOfRange);
        }
        self.guard.reserve(1, self.values.words())?;
        let linear = model.lines.iter().map(|line| self.meets_line(line));
        let nonlinear = model.nonlinear.iter().map(|constraint| self.meets(constraint, scratch));
        for (position, is_met) in linear.chain(nonlinear).enumerate() {
            is_met?.then_some(()).ok_or(Fault::Violated(position))?;
        }
        Ok(self.numerator(&model.cost)?.over(model.cost.denominator()).to_ratio())
    }

    /// The value of the terms, times their denominator.
    fn numerator(self, terms: &Vector) -> Result<Fraction, Fault> {
        Fraction::guarded_combination(self.values.terms(terms), self.guard)
    }

    fn value(self, expression: &Affine) -> Result<Fraction, Fault> {
        let linear = self.numerator(&expression.terms)?.over(expression.terms.denominator());
        if self.origin.is_some() { Ok(linear) } else { linear.plus((&expression.offset).into(), self.guard) }
    }

    /// Whether `value / denominator` is within the line's sides.
    fn is_within(self, line: &Line, value: &Fraction, denominator: &UBig) -> bool {
        let zero = RBig::ZERO;
        [(&line.lower, Sense::AtLeast), (&line.upper, Sense::AtMost)].into_iter().all(|(side, sense)| {
            let order = |side| value.compare(if self.origin.is_some() { &zero } else { side }, denominator);
            side.as_ref().is_none_or(|side| sense.holds(&order(side), &Ordering::Equal))
        })
    }

    fn meets_line(self, line: &Line) -> Result<bool, Fault> {
        Ok(self.is_within(line, &self.numerator(&line.terms)?, line.terms.denominator()))
    }

    fn meets(self, constraint: &Nonlinear, scratch: &mut [IBig]) -> Result<bool, Fault> {
        match constraint {
            Nonlinear::Quadratic { form, line } => {
                let own = self.values.guarded_part(form.rows().iter().map(|row| row.0), self.guard)?;
                let (gradient, curved) = form.at(&own, scratch, self.guard)?;
                let value = self.numerator(&line.terms)?.over(line.terms.denominator()).plus(curved, self.guard)?;
                // Along a ray with no gradient, the form keeps the value that it has at any point.
                Ok((self.origin.is_none() || gradient.is_empty()) && self.is_within(line, &value, &UBig::ONE))
            }
            Nonlinear::Cone { bound, arguments } => self.meets_cone(bound, arguments),
            Nonlinear::Indicator { variable, on_zero, line } => {
                let switch = &self.origin.unwrap_or(self.values).0[*variable as usize];
                let order = switch.compare(&RBig::from_parts(IBig::ONE, 2u8.into()), &UBig::ONE);
                let is_on = order == if *on_zero { Ordering::Less } else { Ordering::Greater };
                let is_still = self.origin.is_none() || self.values.0[*variable as usize].is_zero();
                Ok(is_still && (!is_on || self.meets_line(line)?))
            }
            Nonlinear::Set { width, members } => self.meets_set(*width, members),
        }
    }

    /// By squares: `bound >= 0` and `sum of argument^2 <= bound^2`.
    fn meets_cone(self, bound: &Affine, arguments: &[Affine]) -> Result<bool, Fault> {
        let all = [bound].into_iter().chain(arguments).map(|expression| self.value(expression));
        let all = Values(all.collect::<Result<_, _>>()?).guarded_part(0..=arguments.len() as u32, self.guard)?;
        let mut room = IBig::ZERO;
        for (place, numerator) in all.entries() {
            self.guard.spend(words(numerator), words(numerator))?;
            room += numerator * numerator * if *place == 0 { 1 } else { -1 };
        }
        Ok(room >= IBig::ZERO && all.numerator(0).is_none_or(|bound| *bound > IBig::ZERO))
    }

    /// A ray moves only the members that are not zero at its point.
    fn meets_set(self, width: usize, members: &[Affine]) -> Result<bool, Fault> {
        let mut first = None;
        for (place, member) in members.iter().enumerate() {
            let is_allowed = match self.origin {
                _ if self.value(member)?.is_zero() => true,
                Some(point) => !Self { values: point, origin: None, ..self }.value(member)?.is_zero(),
                None => place < *first.get_or_insert(place) + width,
            };
            if !is_allowed {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
