//! A point's values, and the terms of a bound or a constraint at it.

use crate::{
    arithmetic::exact::Products,
    model::{Function, Item, Product},
};

/// A basis's own point is computed to twice the precision of a double, so that our rounding violates no row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values<'a> {
    pub x: &'a [f64],
    /// What each value lost to rounding. Only linear programs have it.
    pub lost: Option<&'a [f64]>,
}

impl<'a> Values<'a> {
    pub fn of(x: &'a [f64]) -> Self {
        Self { x, lost: None }
    }
}

/// All the terms of one bound or constraint.
pub(crate) struct Activity<'a> {
    /// Set for a variable's own bounds.
    pub variable: Option<Item>,
    pub functions: Vec<Function<'a>>,
    pub at: Values<'a>,
}

impl<'a> Activity<'a> {
    pub(super) fn of(functions: impl IntoIterator<Item = Function<'a>>, at: Values<'a>) -> Self {
        Self { variable: None, functions: functions.into_iter().collect(), at }
    }
}

impl Products for Activity<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        if let Some(variable) = self.variable {
            visit(Product::linear(variable, 1.0, self.at.x[variable.index]));
        }
        for function in &self.functions {
            function.at(self.at.x).for_each(&mut visit);
            if let Some(lost) = self.at.lost {
                function.at(lost).for_each(|term| visit(Product { source: None, ..term }));
            }
        }
    }
}
