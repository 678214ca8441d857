//! The model that has only some premises of another, and only the variables that these mention.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use optverify_proof::{Line, Model as ExactModel, Nonlinear, Premise, Vector};

use crate::{Model, kinds::ExactConstraint, rational::line};

pub(super) struct Restriction {
    /// It has no objective.
    pub model: ExactModel,
    /// For each of its lines and other constraints, the number that this has in the whole model.
    pub origins: Vec<u32>,
}

/// `premises` are sorted, and have the numbers of `exact`, which stands for `model`.
pub(super) fn restrict((model, exact): (&Model, &ExactModel), premises: &[Premise]) -> Restriction {
    let keep_sides = |line: &mut Line, number: u32| {
        let has = |is_upper| premises.binary_search(&Premise { line: number, is_upper }).is_ok();
        (line.lower, line.upper) = (line.lower.take().filter(|_| has(false)), line.upper.take().filter(|_| has(true)));
    };
    let places = RefCell::new(HashMap::new());
    let variables = RefCell::new(Vec::new());
    let place = |variable: usize| {
        *places.borrow_mut().entry(variable).or_insert_with(|| {
            variables.borrow_mut().push(variable);
            variables.borrow().len() - 1
        })
    };
    let mut rows = Vec::new();
    let mut nonlinear = Vec::new();
    let mut origins = Vec::new();
    for number in premises.chunk_by(|a, b| a.line == b.line).map(|sides| sides[0].line) {
        match model.exact_constraint(model.item_of(exact, number), &place) {
            // The variable now has a place, and gets its bounds below.
            Some(ExactConstraint::Bounds) => {}
            // A part of the objective only defines a variable that nothing else holds back.
            None => {}
            Some(ExactConstraint::Row(mut row)) => {
                keep_sides(&mut row, number);
                rows.push(row);
                origins.push(number);
            }
            Some(ExactConstraint::Other(mut constraint)) => {
                if let Nonlinear::Quadratic { line, .. } | Nonlinear::Indicator { line, .. } = &mut constraint {
                    keep_sides(line, number);
                }
                nonlinear.push(constraint);
                origins.push(number);
            }
        }
    }
    let variables = variables.into_inner();
    let bounds = (0..).zip(&variables).map(|(place, &variable)| {
        let mut bounds = line(Rc::new(Vector::unit(place)), &model.variables, variable);
        keep_sides(&mut bounds, variable as u32);
        bounds
    });
    let is_integer = variables.iter().map(|&variable| exact.is_integer[variable]).collect();
    Restriction {
        model: ExactModel { is_integer, lines: bounds.chain(rows).collect(), nonlinear, ..ExactModel::default() },
        origins: variables.iter().map(|&variable| variable as u32).chain(origins).collect(),
    }
}
