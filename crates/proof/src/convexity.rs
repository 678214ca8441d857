//! Quadratic constraints: the exact test of semidefiniteness, and the tangents that it justifies.

use dashu_base::Abs;
use dashu_int::{IBig, UBig};

use crate::{
    combination::combine,
    constraint::Constraint,
    fact::{Fact, Grounds},
    fault::Fault,
    form::Form,
    kernel::Kernel,
    model::{Nonlinear, Premise},
    transcript::Reason,
    vector::Vector,
};

/// Why a matrix `H` is positive semidefinite. Its vectors go by the model's variables.
#[derive(Clone, Debug, Default)]
pub struct Factor {
    /// Each has `Hn = 0`, is not zero at its own variable, and is zero at those of the ones before it. Moving along them
    /// makes those variables zero and leaves the form as it was, so they drop out.
    pub null: Vec<(u32, Vector)>,
    /// `H` is the sum of `weight * l l'` and a remainder `R`.
    pub squares: Vec<(UBig, Vector)>,
    /// A positive `s` for each row of the form, with `R[i][i] s[i] >= sum of |R[i][j]| s[j]` over the other `j`. By
    /// Gershgorin's theorem, `R` then has no negative eigenvalue.
    pub scales: Vec<UBig>,
}

/// A side of a quadratic constraint that a kernel has shown convex.
#[derive(Clone, Copy, Debug)]
pub struct Convex {
    kernel: u64,
    side: Premise,
}

impl<'a> Kernel<'a> {
    /// The form and the rest of a finite side of a quadratic constraint.
    pub(crate) fn quadratic(&self, side: Premise) -> Result<(&'a Form, Constraint), Fault> {
        let Some(Nonlinear::Quadratic { form, line }) = self.model.nonlinear(side.line) else {
            return Err(Fault::OtherKind);
        };
        Ok((form, line.constraint(side.is_upper).ok_or(Fault::OtherKind)?))
    }

    /// The factor is of the form for an upper side, and of its negative for a lower one.
    pub fn convex(&mut self, side: Premise, factor: &Factor) -> Result<Convex, Fault> {
        let (form, _) = self.quadratic(side)?;
        let width = self.model.variables();
        let mut vectors = factor.null.iter().map(|null| &null.1).chain(factor.squares.iter().map(|square| &square.1));
        if factor.scales.len() != form.rows().len() || !vectors.all(|vector| vector.fits(width)) {
            return Err(Fault::OutOfRange);
        }
        let mut scales: Vec<Option<&UBig>> = factor.scales.iter().map(Some).collect();
        for (variable, null) in &factor.null {
            let is_dropped = |(other, _): &(u32, IBig)| form.place(*other).is_some_and(|place| scales[place].is_none());
            let is_null = form.at(null, &mut self.scratch, self.guard)?.0.is_empty();
            if !is_null || null.numerator(*variable).is_none() || null.entries().iter().any(is_dropped) {
                return Err(Fault::NotSemidefinite);
            }
            scales[form.place(*variable).ok_or(Fault::OutOfRange)?] = None;
        }
        self.check_remainder(form, side.is_upper, &factor.squares, &scales)?;
        Ok(Convex { kernel: self.id, side })
    }

    /// One row at a time. Those with no scale have dropped out.
    fn check_remainder(
        &mut self,
        form: &Form,
        is_upper: bool,
        squares: &[(UBig, Vector)],
        scales: &[Option<&UBig>],
    ) -> Result<(), Fault> {
        // Row `i` of a square is `weight` times the numerator of `l[i]`, times `l` with its denominator squared.
        let mut shrunk = Vec::new();
        let mut by_row = vec![Vec::new(); scales.len()];
        for (count, (_, l)) in squares.iter().enumerate() {
            self.guard.reserve(1, l.words())?;
            shrunk.push(Vector::new(l.entries().to_vec(), l.denominator().sqr())?);
            for (variable, numerator) in l.entries() {
                by_row[form.place(*variable).ok_or(Fault::OutOfRange)?].push((count, numerator));
            }
        }
        let sign = IBig::from(if is_upper { 1 } else { -1 });
        for (((variable, row), own), scale) in form.rows().iter().zip(by_row).zip(scales) {
            let Some(scale) = scale else { continue };
            let weights: Vec<IBig> = own.iter().map(|&(count, numerator)| -(numerator * &squares[count].0)).collect();
            let parts = own.iter().map(|&(count, _)| &shrunk[count]).zip(&weights).chain([(row, &sign)]);
            let mut excess = IBig::ZERO;
            for (other, entry) in combine(parts, &UBig::ONE, &mut self.scratch, self.guard)?.entries() {
                let Some(scale) = form.place(*other).and_then(|place| scales[place]) else { continue };
                excess += if other == variable { -entry * scale } else { entry.abs() * scale };
            }
            self.end_step();
            if scale.is_zero() || excess > IBig::ZERO {
                return Err(Fault::NotSemidefinite);
            }
        }
        Ok(())
    }

    /// A convex `q` is at least `q(z) + (Hz)'(x - z)`, which is `(Hz)'x - q(z)`, for any `z`. A concave one is at most that.
    pub fn tangent(&mut self, convex: Convex, z: &Vector) -> Result<Fact, Fault> {
        if convex.kernel != self.id {
            return Err(Fault::Foreign);
        }
        let (form, rest) = self.quadratic(convex.side)?;
        let one = IBig::ONE;
        let (gradient, value) = form.at(z, &mut self.scratch, self.guard)?;
        let parts = [(&gradient, &one), (&*rest.terms, &one)];
        let terms = combine(parts.into_iter(), &UBig::ONE, &mut self.scratch, self.guard)?.into();
        let tangent = Constraint { terms, sense: rest.sense, side: rest.side + value.to_ratio() };
        Ok(self.derive(tangent, Grounds::of(convex.side), Some(Reason::Unwritable)))
    }
}
