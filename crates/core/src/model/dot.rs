//! A sparse line times a dense vector, as terms that can be traced to their entities.

use optverify_sparse::Line;

use super::{Item, Kind, Product};
use crate::arithmetic::exact::{Products, Rough, Sum};

pub(crate) trait DotProduct<'a> {
    /// The vector's entries belong to entities of `kind`.
    fn dot(self, kind: Kind, values: &'a [f64]) -> Dot<'a>;
}

impl<'a> DotProduct<'a> for Line<'a> {
    #[inline(always)]
    fn dot(self, kind: Kind, values: &'a [f64]) -> Dot<'a> {
        Dot { line: self, kind, values, sign: 1.0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dot<'a> {
    line: Line<'a>,
    kind: Kind,
    values: &'a [f64],
    sign: f64,
}

impl Dot<'_> {
    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { sign: -self.sign, ..self }
    }
}

impl Products for Dot<'_> {
    type Source = Item;

    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(Product)) {
        for (index, coefficient) in self.line.iter() {
            visit(Product::linear(Item::new(self.kind, index), self.sign * coefficient, self.values[index]));
        }
    }

    #[inline(always)]
    fn add_to(&self, sum: &mut Sum, factor: f64) {
        for (index, coefficient) in self.line.iter() {
            sum.add_product_of(self.sign * coefficient, self.values[index], 1.0, factor);
        }
    }

    #[inline(always)]
    fn rough(&self) -> Rough {
        let mut value = 0.0;
        let mut scale = 0.0;
        for (index, coefficient) in self.line.iter() {
            let term = coefficient * self.values[index];
            value += term;
            scale += term.abs();
        }
        Rough::of_terms(self.sign * value, scale, self.line.len() as u32)
    }
}
