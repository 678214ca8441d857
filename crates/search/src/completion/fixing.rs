//! The convex problem that is left once a point's discrete choices are made, and its nonconvex parts are held in place.

use std::{
    hash::{BuildHasher, Hash, Hasher},
    rc::Rc,
};

use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Affine, Fault, Form, Line, Model, Nonlinear, Values, Vector};

use crate::{
    curved::Shapes,
    number::{Grid, approximate, approximate_terms, combination, whole},
};

/// The digits at which a continuous variable is held.
const HELD_DIGITS: i32 = 10;

/// The first of the `width` neighbours that have the most of a set's mass.
fn window(members: &[Affine], width: usize, x: &[f64]) -> usize {
    let value = |member: &Affine| approximate_terms(&member.terms).map(|(j, value)| value * x[j]).sum::<f64>();
    let sizes: Vec<f64> = members.iter().map(|member| (value(member) + approximate(&member.offset)).abs()).collect();
    let masses = sizes.windows(width).map(|window| window.iter().sum::<f64>()).enumerate();
    masses.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(first, _)| first)
}

/// The same for two points that make the same discrete choices.
pub(crate) fn signature(model: &Model, x: &[f64]) -> u64 {
    let mut hasher = foldhash::fast::FixedState::default().build_hasher();
    x.iter().zip(&model.is_integer).filter(|own| *own.1).for_each(|own| (own.0.round() as i64).hash(&mut hasher));
    for constraint in &model.nonlinear {
        if let Nonlinear::Set { width, members } = constraint {
            window(members, *width, x).hash(&mut hasher);
        }
    }
    hasher.finish()
}

pub(super) struct Fixing<'a> {
    model: &'a Model,
    x: &'a [f64],
    pub lines: Vec<Line>,
}

impl<'a> Fixing<'a> {
    /// With the integers, the indicators and the sets as the point has them.
    pub fn discrete(model: &'a Model, x: &'a [f64]) -> Self {
        let mut fixing = Self { model, x, lines: model.lines.clone() };
        (0..model.variables()).filter(|&j| model.is_integer[j]).for_each(|j| fixing.hold(j));
        for constraint in &model.nonlinear {
            match constraint {
                Nonlinear::Indicator { variable, on_zero, line } => {
                    let twice = fixing.rounded(*variable as usize) * IBig::from(2);
                    fixing.hold(*variable as usize);
                    let is_on = if *on_zero { twice < RBig::ONE } else { twice > RBig::ONE };
                    fixing.lines.extend(is_on.then(|| line.clone()));
                }
                Nonlinear::Set { width, members } => {
                    let first = window(members, *width, x);
                    let others =
                        members.iter().enumerate().filter(|(place, _)| !(first..first + width).contains(place));
                    others.for_each(|(_, member)| fixing.equate(&member.terms, -&member.offset));
                }
                _ => {}
            }
        }
        fixing
    }

    /// An integer is rounded, and any other variable is also brought within its bounds.
    fn rounded(&self, j: usize) -> RBig {
        if self.model.is_integer[j] {
            return whole(self.x[j]).into();
        }
        let grid = Grid::new([self.x[j], 1.0].into_iter(), HELD_DIGITS);
        let line = &self.model.lines[j];
        let value = RBig::from_parts(whole(grid.scaled(self.x[j])), grid.denominator());
        line.upper.iter().fold(line.lower.iter().fold(&value, Ord::max), Ord::min).clone()
    }

    fn equate(&mut self, terms: &Rc<Vector>, value: RBig) {
        let Some(j) = terms.as_unit() else {
            return self.lines.push(Line { terms: terms.clone(), lower: Some(value.clone()), upper: Some(value) });
        };
        let line = &mut self.lines[j as usize];
        line.lower = line.lower.take().max(Some(value.clone()));
        line.upper = line.upper.take().into_iter().chain([value]).min();
    }

    fn hold(&mut self, j: usize) {
        self.equate(&self.model.lines[j].terms, self.rounded(j));
    }

    fn is_held(&self, j: usize) -> bool {
        self.lines[j].lower.is_some() && self.lines[j].lower == self.lines[j].upper
    }

    /// The gradient of a form at the point, and its value there.
    fn linearized(&self, form: &Form) -> Result<(Vector, RBig), Fault> {
        let z: Vec<RBig> = form.rows().iter().map(|&(j, _)| self.rounded(j as usize)).collect();
        let gradient = combination(z.iter().zip(form.rows().iter().map(|row| &row.1)))?;
        let products = gradient.fractions().filter_map(|(j, slope)| Some(slope * &z[form.place(j)?]));
        let value = products.fold(RBig::ZERO, |sum, product| sum + product) / IBig::from(2);
        Ok((gradient, value))
    }

    /// Each nonconvex side becomes its tangent, which implies it once one factor of each product is held, and each square
    /// that bends outwards. `holds_first` picks the factor.
    pub fn flatten(&mut self, shapes: &Shapes, holds_first: bool) -> Result<(), Fault> {
        for ridge in &shapes.ridges {
            let squares = ridge.variables.iter().zip(ridge.diagonal()).filter(|&(_, own)| own > 0.0);
            squares.for_each(|(&j, _)| self.hold(j));
        }
        for ridge in &shapes.ridges {
            for (place, &i) in ridge.variables.iter().enumerate() {
                for j in ridge.hessian.line(place).iter().map(|(other, _)| ridge.variables[other]) {
                    if i < j && !self.is_held(i) && !self.is_held(j) {
                        self.hold(if holds_first { i } else { j });
                    }
                }
            }
            let (form, line) = ridge.exact(self.model);
            let (gradient, value) = self.linearized(form)?;
            let terms = combination([(&RBig::ONE, &gradient), (&RBig::ONE, &line.terms)])?.into();
            let side = line.constraint(ridge.side.is_upper).map(|rest| rest.side + value);
            let (lower, upper) = if ridge.side.is_upper { (None, side) } else { (side, None) };
            self.lines.push(Line { terms, lower, upper });
        }
        Ok(())
    }

    /// The model's cost with each nonconvex part replaced by its slope at the point. Since that holds only nearby, the
    /// variables of those parts are kept within `reach` of it.
    pub fn flattened_cost(&mut self, shapes: &Shapes, reach: f64) -> Result<Rc<Vector>, Fault> {
        let costs = Values::of(&self.model.cost, self.x.len());
        let mut parts = Vec::new();
        for (saddle, defined) in &shapes.saddles {
            let (form, line) = saddle.exact(self.model);
            let own = line.terms.numerator(defined.variable as u32).ok_or(Fault::OutOfRange)?;
            let weight = -costs.0[defined.variable].to_ratio() * line.terms.denominator() / own;
            parts.extend([(weight.clone(), self.linearized(form)?.0), (weight, Vector::clone(&line.terms))]);
            for &j in &saddle.variables {
                let [low, high] = [self.x[j] - reach, self.x[j] + reach].map(|end| RBig::from(whole(end)));
                self.lines[j].lower.get_or_insert(low);
                self.lines[j].upper.get_or_insert(high);
            }
        }
        let parts = parts.iter().map(|(weight, terms)| (weight, terms));
        Ok(combination(parts.chain([(&RBig::ONE, &*self.model.cost)]))?.into())
    }
}
