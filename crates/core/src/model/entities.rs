//! The variables and constraints of each kind: their ids, names and bounds.

use std::ops::Range as Span;

use super::{Function, Functions, Ids, Names, bytes_of};
use crate::arithmetic::exact::Range;

#[derive(Debug, Default)]
pub(crate) struct Labels {
    pub ids: Ids,
    pub names: Names,
}

impl Labels {
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn storage<'a>(&'a self, functions: &'a Functions) -> Storage<'a> {
        Storage { labels: self, sides: None, functions: Some(functions), ends: None }
    }
}

/// Entities that each have a lower and an upper bound.
#[derive(Debug, Default)]
pub(crate) struct Bounded {
    pub labels: Labels,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Bounded {
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    #[inline(always)]
    pub fn range(&self, index: usize) -> Range {
        Range { lower: self.lower[index], upper: self.upper[index] }
    }

    /// In a form that compiles to vector instructions.
    #[inline(always)]
    pub fn ranges(&self, span: Span<usize>) -> impl ExactSizeIterator<Item = Range> {
        self.lower[span.clone()].iter().zip(&self.upper[span]).map(|(&lower, &upper)| Range { lower, upper })
    }

    /// Whether `test` holds of each entity in the span, with its value.
    #[inline(always)]
    pub fn all(&self, span: Span<usize>, values: &[f64], test: impl Fn(Range, f64) -> bool) -> bool {
        self.ranges(span.clone()).zip(&values[span]).fold(true, |all, (range, &value)| all & test(range, value))
    }

    pub(super) fn storage<'a>(&'a self, functions: Option<&'a Functions>) -> Storage<'a> {
        Storage { labels: &self.labels, sides: Some(self), functions, ends: None }
    }
}

/// Constraints that each hold a list of linear expressions.
#[derive(Debug, Default)]
pub(crate) struct Groups {
    pub labels: Labels,
    pub expressions: Functions,
    pub ends: Vec<u32>,
}

impl Groups {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn members(&self, index: usize) -> impl Iterator<Item = Function<'_>> + Clone {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        (start..self.ends[index]).map(|member| self.expressions.get(member as usize))
    }

    pub(super) fn storage(&self) -> Storage<'_> {
        Storage { ends: Some(&self.ends), ..self.labels.storage(&self.expressions) }
    }
}

/// What switches an indicator constraint on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trigger {
    pub variable: u32,
    pub on_zero: bool,
}

impl Trigger {
    pub fn is_on(self, x: &[f64]) -> bool {
        let value = x[self.variable as usize];
        if self.on_zero { value < 0.5 } else { value > 0.5 }
    }
}

/// Where a model keeps the entities of one kind.
#[derive(Clone, Copy)]
pub(super) struct Storage<'a> {
    pub labels: &'a Labels,
    /// None for a kind that has no lower and upper bounds.
    pub sides: Option<&'a Bounded>,
    /// None for the variables, and for the linear constraints, whose terms are the matrix.
    pub functions: Option<&'a Functions>,
    /// Where each entity's functions end, if it has several.
    pub ends: Option<&'a Vec<u32>>,
}

impl Storage<'_> {
    pub fn memory(self) -> usize {
        let sides = self.sides.map_or(0, |sides| bytes_of(&sides.lower) + bytes_of(&sides.upper));
        let labels = self.labels.ids.memory() + self.labels.names.memory();
        labels + sides + self.functions.map_or(0, Functions::memory) + self.ends.map_or(0, bytes_of)
    }

    /// How many functions and terms it has.
    pub fn size(self) -> usize {
        self.functions.map_or(0, |functions| functions.len() + functions.terms())
    }
}
