//! Compressed sparse lines: the rows or the columns of a matrix.

use super::{Item, Kind, bytes_of};
use crate::exact::{Product, Products, Rough, Sum};

/// Turns the count of line `k`, held at `k + 1`, into the start of each line.
pub(crate) fn accumulate(starts: &mut [u32]) {
    let mut total = 0;
    for start in starts {
        total += *start;
        *start = total;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Sparse {
    /// Line `k` spans `starts[k]..starts[k + 1]`.
    pub starts: Vec<u32>,
    pub indices: Vec<u32>,
    pub coefficients: Vec<f64>,
}

impl Default for Sparse {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), coefficients: Vec::new() }
    }
}

impl Sparse {
    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nonzeros(&self) -> usize {
        self.coefficients.len()
    }

    #[inline(always)]
    pub fn line(&self, index: usize) -> Line<'_> {
        let span = self.starts[index] as usize..self.starts[index + 1] as usize;
        Line { indices: &self.indices[span.clone()], coefficients: &self.coefficients[span] }
    }

    pub fn push(&mut self, index: usize, coefficient: f64) {
        self.indices.push(index as u32);
        self.coefficients.push(coefficient);
    }

    /// Ends the line that `push` has been adding to.
    pub fn end_line(&mut self) {
        self.starts.push(self.indices.len() as u32);
    }

    /// `width` is above every index.
    pub fn transposed(&self, width: usize) -> Self {
        let mut starts = vec![0; width + 2];
        for &index in &self.indices {
            starts[index as usize + 2] += 1;
        }
        // Shifted by one, `starts` serves as each line's cursor and ends up in place.
        accumulate(&mut starts);
        let (mut indices, mut coefficients) = (vec![0; self.nonzeros()], vec![0.0; self.nonzeros()]);
        for line in 0..self.lines() {
            for (index, coefficient) in self.line(line).iter() {
                let cursor = &mut starts[index + 1];
                indices[*cursor as usize] = line as u32;
                coefficients[*cursor as usize] = coefficient;
                *cursor += 1;
            }
        }
        starts.pop();
        Self { starts, indices, coefficients }
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.starts) + bytes_of(&self.indices) + bytes_of(&self.coefficients)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub indices: &'a [u32],
    pub coefficients: &'a [f64],
}

impl<'a> Line<'a> {
    pub fn len(self) -> usize {
        self.indices.len()
    }

    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = (usize, f64)> + 'a {
        self.indices.iter().zip(self.coefficients).map(|(&index, &coefficient)| (index as usize, coefficient))
    }

    pub fn part(self, span: std::ops::Range<usize>) -> Self {
        Self { indices: &self.indices[span.clone()], coefficients: &self.coefficients[span] }
    }

    /// The line times a dense vector, whose entries belong to entities of `kind`.
    #[inline(always)]
    pub fn dot(self, kind: Kind, values: &'a [f64]) -> Dot<'a> {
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
        let (mut value, mut scale) = (0.0, 0.0);
        for (index, coefficient) in self.line.iter() {
            let term = coefficient * self.values[index];
            value += term;
            scale += term.abs();
        }
        Rough::of_terms(self.sign * value, scale, self.line.len() as u32)
    }
}
