//! Many small linear or quadratic functions, in flat arrays.

use optverify_sparse::{Line, Sparse};

use super::{DotProduct, Item, Kind, Product, bytes_of};
use crate::arithmetic::exact::Products;

/// `coefficient * x[first] * x[second]`, with `first <= second`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuadraticTerm {
    pub first: u32,
    pub second: u32,
    pub coefficient: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Functions {
    pub linear: Sparse,
    pub quadratic: Vec<QuadraticTerm>,
    quadratic_ends: Vec<u32>,
    offsets: Vec<f64>,
}

impl Functions {
    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    /// Ends the function whose terms were just pushed.
    pub fn end_function(&mut self, offset: f64) {
        self.linear.end_line();
        self.quadratic_ends.push(self.quadratic.len() as u32);
        self.offsets.push(offset);
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Function<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.quadratic_ends[before]);
        Function {
            linear: self.linear.line(index),
            quadratic: &self.quadratic[start as usize..self.quadratic_ends[index] as usize],
            offset: self.offsets[index],
        }
    }

    pub fn terms(&self) -> usize {
        self.linear.nonzeros() + self.quadratic.len()
    }

    pub fn memory(&self) -> usize {
        self.linear.memory() + bytes_of(&self.quadratic) + bytes_of(&self.quadratic_ends) + bytes_of(&self.offsets)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Function<'a> {
    pub linear: Line<'a>,
    pub quadratic: &'a [QuadraticTerm],
    pub offset: f64,
}

impl<'a> Function<'a> {
    pub fn at(self, point: &'a [f64]) -> Evaluated<'a> {
        Evaluated { function: self, point }
    }

    pub fn quadratic_part(self) -> Self {
        Self { linear: self.linear.part(0..0), offset: 0.0, ..self }
    }

    pub fn is_quadratic(self) -> bool {
        self.quadratic.iter().any(|term| term.coefficient != 0.0)
    }
}

/// A function's terms at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evaluated<'a> {
    function: Function<'a>,
    point: &'a [f64],
}

impl Products for Evaluated<'_> {
    type Source = Item;

    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(Product)) {
        self.function.linear.dot(Kind::Variable, self.point).for_each(&mut visit);
        for term in self.function.quadratic {
            let first = term.first as usize;
            let second = term.second as usize;
            let linear = Product::linear(Item::new(Kind::Variable, first), term.coefficient, self.point[first]);
            visit(Product { partner: self.point[second], partner_variable: Some(term.second), ..linear });
        }
        if self.function.offset != 0.0 {
            visit(Product::constant(self.function.offset));
        }
    }
}
