//! The model that everything is proven of.

use std::rc::Rc;

use dashu_ratio::RBig;

use crate::{
    constraint::{Constraint, Sense},
    form::Form,
    vector::Vector,
};

/// `lower <= terms' x <= upper`: a variable's bounds, or a row. None is infinite.
#[derive(Clone, Debug)]
pub struct Line {
    pub terms: Rc<Vector>,
    pub lower: Option<RBig>,
    pub upper: Option<RBig>,
}

/// `terms' x + offset`.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    pub terms: Rc<Vector>,
    pub offset: RBig,
}

/// A constraint of any other kind.
#[derive(Clone, Debug)]
pub enum Nonlinear {
    /// The line holds with the form added to its terms.
    Quadratic { form: Form, line: Line },
    /// The norm of the arguments is at most the bound.
    Cone { bound: Affine, arguments: Vec<Affine> },
    /// The line holds where the variable is above 1/2, or with `on_zero` where it is below.
    Indicator { variable: u32, on_zero: bool, line: Line },
    /// The members that are not zero lie within `width` neighbours.
    Set { width: usize, members: Vec<Affine> },
}

/// One side of one line. The nonlinear constraints are numbered after the lines; a cone and a set count as upper sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Premise {
    pub line: u32,
    pub is_upper: bool,
}

/// It is always minimized: the objective is `cost' x + offset`, or with `maximize` it is `offset - cost' x`. A quadratic
/// objective has variables that quadratic equalities define.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub maximize: bool,
    pub cost: Rc<Vector>,
    pub offset: RBig,
    /// One for each variable.
    pub is_integer: Vec<bool>,
    /// Those of the variables, whose terms are unit vectors, and then the rows.
    pub lines: Vec<Line>,
    pub nonlinear: Vec<Nonlinear>,
}

impl Line {
    /// None if that side is infinite.
    pub fn constraint(&self, is_upper: bool) -> Option<Constraint> {
        let (sense, side) = if is_upper { (Sense::AtMost, &self.upper) } else { (Sense::AtLeast, &self.lower) };
        Some(Constraint { side: side.clone()?, terms: self.terms.clone(), sense })
    }
}

impl Model {
    pub fn variables(&self) -> usize {
        self.is_integer.len()
    }

    /// The objective where the cost is this.
    pub fn objective(&self, cost: &RBig) -> RBig {
        if self.maximize { &self.offset - cost } else { &self.offset + cost }
    }

    /// None if that side is infinite.
    pub fn constraint(&self, premise: Premise) -> Option<Constraint> {
        self.lines.get(premise.line as usize)?.constraint(premise.is_upper)
    }

    /// The nonlinear constraint that has this number.
    pub fn nonlinear(&self, line: u32) -> Option<&Nonlinear> {
        self.nonlinear.get((line as usize).checked_sub(self.lines.len())?)
    }

    /// The nonlinear constraints, with their numbers.
    pub fn numbered(&self) -> impl Iterator<Item = (u32, &Nonlinear)> {
        (self.lines.len() as u32..).zip(&self.nonlinear)
    }

    /// The finite sides of the lines, in order.
    pub fn premises(&self) -> impl Iterator<Item = Premise> {
        (0..self.lines.len() as u32).flat_map(|line| self.premises_of(line))
    }

    pub fn premises_of(&self, line: u32) -> impl Iterator<Item = Premise> {
        let Line { lower, upper, .. } = &self.lines[line as usize];
        let sides = [(false, lower.is_some()), (true, upper.is_some())];
        sides.into_iter().filter(|&(_, is_finite)| is_finite).map(move |(is_upper, _)| Premise { line, is_upper })
    }
}
