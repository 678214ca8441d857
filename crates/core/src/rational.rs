//! A model's numbers and terms as rationals. Each double stands for the decimal that its author typed.

use std::rc::Rc;

use dashu_ratio::RBig;
use optverify_decimal::{Decimal, ten_to};
use optverify_proof::{Affine, Form, Line, Vector};

use crate::model::{Bounded, Function, QuadraticTerm};

/// None if it is infinite.
pub(crate) fn number(value: f64) -> Option<RBig> {
    value.is_finite().then(|| Decimal::of(value).to_ratio())
}

pub(crate) fn vector(terms: impl Iterator<Item = (usize, f64)>) -> Rc<Vector> {
    let terms: Vec<_> = terms.map(|(index, value)| (index as u32, Decimal::of(value))).collect();
    let places = terms.iter().map(|(_, decimal)| decimal.places).max().unwrap_or(0);
    let entries = terms.iter().map(|(index, decimal)| (*index, decimal.digits_at(places))).collect();
    Rc::new(Vector::new(entries, ten_to(places)).expect("a well-formed model repeats no variable in a row"))
}

/// Gives a variable its place in the exact model.
pub(crate) type Numbering<'a> = &'a dyn Fn(usize) -> usize;

pub(crate) fn form(terms: &[QuadraticTerm], place: Numbering<'_>) -> Form {
    let decimals: Vec<_> = terms.iter().map(|term| Decimal::of(term.coefficient)).collect();
    let places = decimals.iter().map(|decimal| decimal.places).max().unwrap_or(0);
    let place = |variable: u32| place(variable as usize) as u32;
    let terms = terms
        .iter()
        .zip(decimals)
        .map(|(term, decimal)| (place(term.first), place(term.second), decimal.digits_at(places)));
    Form::new(terms, &ten_to(places)).expect("a well-formed model repeats no pair of variables in a form")
}

pub(crate) fn line(terms: Rc<Vector>, sides: &Bounded, index: usize) -> Line {
    Line { terms, lower: number(sides.lower[index]), upper: number(sides.upper[index]) }
}

pub(crate) fn placed(terms: impl Iterator<Item = (usize, f64)>, place: Numbering<'_>) -> Rc<Vector> {
    vector(terms.map(|(variable, value)| (place(variable), value)))
}

pub(crate) fn affine(function: Function<'_>, place: Numbering<'_>) -> Affine {
    Affine { terms: placed(function.linear.iter(), place), offset: number(function.offset).unwrap_or_default() }
}
