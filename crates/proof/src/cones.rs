//! Cones, and the quadratic rows that spell them: the planes that support them.

use std::rc::Rc;

use dashu_base::Signed;
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::{
    combination::combine,
    constraint::{Constraint, Sense},
    fact::{Fact, Grounds},
    fault::Fault,
    guard::words,
    kernel::Kernel,
    model::{Affine, Nonlinear, Premise},
    transcript::Reason,
    vector::Vector,
};

/// A kernel has shown `sum of weight * u^2 <= t * v`, with `t >= 0` and `v >= 0`.
#[derive(Clone, Debug)]
pub struct Conic {
    kernel: u64,
    grounds: Grounds,
    expressions: Vec<Affine>,
    weights: Vec<RBig>,
}

impl Conic {
    /// `t`, `v`, and then each `u`.
    pub fn expressions(&self) -> &[Affine] {
        &self.expressions
    }

    /// A positive one for each `u`.
    pub fn weights(&self) -> &[RBig] {
        &self.weights
    }
}

impl Kernel<'_> {
    /// A cone of the model, whose bound is both `t` and `v`.
    pub fn cone(&self, line: u32) -> Result<Conic, Fault> {
        let Some(Nonlinear::Cone { bound, arguments }) = self.model.nonlinear(line) else {
            return Err(Fault::OtherKind);
        };
        Ok(Conic {
            kernel: self.id,
            grounds: Grounds::of(Premise { line, is_upper: true }),
            expressions: [bound, bound].into_iter().chain(arguments).cloned().collect(),
            weights: vec![RBig::ONE; arguments.len()],
        })
    }

    /// A side with no linear terms, whose form is squares less the product of two variables. `signs` show those at least
    /// 0. A constant that stands with the squares is the weight of one more, whose `u` is 1.
    pub fn spelled_cone(&self, side: Premise, signs: [&Fact; 2]) -> Result<Conic, Fault> {
        let (form, rest) = self.quadratic(side)?;
        let squares = form.as_squares(!side.is_upper).ok_or(Fault::OtherKind)?;
        let constant = if side.is_upper { -rest.side } else { rest.side } / squares.scale;
        if !rest.terms.is_empty() || constant.is_negative() {
            return Err(Fault::OtherKind);
        }
        let alone = |variable: u32| Affine { terms: Rc::new(Vector::unit(variable)), offset: RBig::ZERO };
        let factors = squares.factors.map(alone);
        let mut grounds = Grounds::of(side);
        for (factor, sign) in factors.iter().zip(signs) {
            sign.implies(&Constraint { terms: factor.terms.clone(), sense: Sense::AtLeast, side: RBig::ZERO })?;
            grounds.add(&self.own(sign)?.grounds, true);
        }
        let one = (!constant.is_zero()).then(|| (constant, Affine { terms: Rc::default(), offset: RBig::ONE }));
        let (weights, arguments): (_, Vec<_>) =
            squares.weights.into_iter().map(|(weight, variable)| (weight, alone(variable))).chain(one).unzip();
        let expressions = factors.into_iter().chain(arguments).collect();
        Ok(Conic { kernel: self.id, grounds: grounds.settled(), expressions, weights })
    }

    /// `a t + b v + g'u >= 0`, where the multipliers are `a >= 0`, `b >= 0` and `g`, with `sum of g^2 / weight <= 4 a b`.
    /// For by Cauchy and Schwarz `|g'u| <= sqrt(4 a b * t v)`, and a geometric mean is at most the arithmetic one.
    pub fn support(&mut self, conic: &Conic, multipliers: &Vector) -> Result<Fact, Fault> {
        if conic.kernel != self.id || !multipliers.fits(conic.expressions.len()) {
            return Err(Fault::Foreign);
        }
        let [a, b] = [0, 1].map(|place| multipliers.numerator(place).cloned().unwrap_or_default());
        let mut room = RBig::from(&a * &b * IBig::from(4));
        let mut offset = RBig::ZERO;
        for (place, numerator) in multipliers.entries() {
            self.guard.spend(words(numerator), words(numerator))?;
            offset += &conic.expressions[*place as usize].offset * numerator;
            if let Some(argument) = place.checked_sub(2) {
                room -= RBig::from(numerator * numerator) / &conic.weights[argument as usize];
            }
        }
        if a.is_negative() || b.is_negative() || room.is_negative() {
            return Err(Fault::TooLong);
        }
        let parts = multipliers.entries().iter().map(|(place, by)| (&*conic.expressions[*place as usize].terms, by));
        let terms = combine(parts, multipliers.denominator(), &mut self.scratch, self.guard)?.into();
        let plane = Constraint { terms, sense: Sense::AtLeast, side: -offset / multipliers.denominator() };
        Ok(self.derive(plane, conic.grounds.clone(), Some(Reason::Unwritable)))
    }
}
