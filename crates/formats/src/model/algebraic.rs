//! A model whose constraints are expressions, as modelling languages write them, on its way to the builder.

use std::ops::Range;

use optverify_decimal::Decimal;

use super::{
    builder::{Builder, Column, Cone, Entry, Indicator, Row, Set, Setting},
    digits::{Digits, Total},
    message::Model,
    polynomial::Polynomial,
};
use crate::text::{Problem, Text, number, quoted};

pub(crate) const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub bounds: (f64, f64),
    pub is_integer: bool,
    pub is_semi: bool,
}

impl Variable {
    pub fn free(name: String) -> Self {
        Self { name, bounds: FREE, is_integer: false, is_semi: false }
    }

    pub fn restrict(&mut self, (lower, upper): (f64, f64)) {
        self.bounds = (self.bounds.0.max(lower), self.bounds.1.min(upper));
    }
}

pub(crate) struct OrderedSet {
    pub name: String,
    pub is_type_two: bool,
    pub members: Vec<(u32, Option<f64>)>,
}

/// Each `place` is a slice of the file.
#[derive(Default)]
pub(crate) struct Algebraic<'a> {
    pub name: String,
    pub variables: Vec<Variable>,
    pub sets: Vec<OrderedSet>,
    maximize: bool,
    objective: Option<u32>,
    offset: f64,
    rows: Vec<(String, (f64, f64))>,
    entries: Vec<Entry>,
    products: Vec<(u32, (u32, u32), f64)>,
    indicators: Vec<(u32, Indicator)>,
    cones: Vec<(String, Range<u32>)>,
    digits: Digits<'a>,
}

impl<'a> Algebraic<'a> {
    pub fn new(setting: Setting<'_>) -> Self {
        let mut model = Self::default();
        model.digits.is_counting = setting.counts_lost_digits;
        model
    }

    /// It may be infinite.
    pub fn bound(&mut self, word: &'a str) -> Result<f64, String> {
        Ok(self.digits.note(word, number::parse(word).ok_or_else(|| format!("{} is not a number", quoted(word)))?))
    }

    pub fn finite(&mut self, word: &'a str) -> Result<f64, String> {
        Some(self.bound(word)?)
            .filter(|value| value.is_finite())
            .ok_or_else(|| format!("{} is not a finite number", quoted(word)))
    }

    /// The nearest double. `place` gets the warning if that is another number.
    pub fn round(&mut self, exact: &Decimal, place: &'a str) -> f64 {
        self.digits.round(exact, place)
    }

    /// Adds the terms of a merged expression as a row.
    fn add_terms(&mut self, (name, bounds): (String, (f64, f64)), terms: &Polynomial, place: &'a str) -> u32 {
        let row = self.rows.len() as u32;
        self.rows.push((name, bounds));
        for (column, value) in &terms.linear {
            self.entries.push(Entry { row, column: *column, value: self.digits.round(value, place) });
        }
        for (cell, value) in &terms.products {
            self.products.push((row, *cell, self.digits.round(value, place)));
        }
        row
    }

    pub fn set_objective(&mut self, maximize: bool, function: Polynomial, place: &'a str) {
        let function = function.merged();
        (self.maximize, self.offset) = (maximize, self.digits.round(&function.constant, place));
        self.objective = Some(self.add_terms((String::new(), FREE), &function, place));
    }

    /// The expression's constant moves to the bounds. Gives whether the constraint is quadratic.
    pub fn add_constraint(
        &mut self,
        name: String,
        function: Polynomial,
        (lower, upper): (f64, f64),
        place: &'a str,
    ) -> bool {
        let function = function.merged();
        let [lower, upper] = [lower, upper].map(|side| match side.is_finite() && !function.constant.digits.is_zero() {
            true => self.digits.round(&(Decimal::of(side) + -function.constant.clone()), place),
            false => side,
        });
        self.add_terms((name, (lower, upper)), &function, place);
        function.degree() == 2
    }

    pub fn add_indicator(
        &mut self,
        name: String,
        indicator: Indicator,
        (function, bounds): (Polynomial, (f64, f64)),
        place: &'a str,
    ) -> Result<(), String> {
        self.indicators.push((self.rows.len() as u32, indicator));
        match self.add_constraint(name, function, bounds, place) {
            true => Err("an indicator of a quadratic constraint cannot be expressed".into()),
            false => Ok(()),
        }
    }

    /// The first expression bounds the norm of the others.
    pub fn add_cone(&mut self, name: String, functions: Vec<Polynomial>, place: &'a str) -> Result<(), String> {
        let start = self.rows.len() as u32;
        for function in functions.into_iter().map(Polynomial::merged) {
            if function.degree() == 2 {
                return Err("a cone of quadratic expressions cannot be expressed".into());
            }
            let constant = self.digits.round(&function.constant, place);
            self.add_terms((String::new(), (constant, constant)), &function, place);
        }
        self.cones.push((name, start..self.rows.len() as u32));
        Ok(())
    }

    pub fn into_model(self, text: &Text<'_>) -> Result<Model, Problem> {
        for (row, indicator) in &self.indicators {
            let Variable { name, bounds, is_integer, .. } = &self.variables[indicator.column as usize];
            if !is_integer || bounds.0 < 0.0 || bounds.1 > 1.0 {
                let row = quoted(&self.rows[*row as usize].0);
                let name = quoted(name);
                return Err(Problem::new(
                    text.file,
                    format!("constraint {row} has the indicator {name}, which is not binary"),
                ));
            }
        }
        let mut builder =
            Builder { name: &self.name, maximize: self.maximize, offset: self.offset, ..Builder::default() };
        (builder.objective, builder.entries, builder.may_repeat_columns) = (self.objective, self.entries, true);
        for Variable { name, bounds, is_integer, is_semi } in &self.variables {
            let is_integer = *is_integer;
            let is_semi = *is_semi;
            builder.columns.push(Column { name, is_integer, is_semi, lower: Some(bounds.0), upper: Some(bounds.1) });
        }
        builder.rows.extend(self.rows.iter().map(|(name, (lower, upper))| Row::new(name, *lower, *upper)));
        for (row, cell, value) in self.products {
            builder.add_product(Some(row).filter(|_| Some(row) != self.objective), cell, Total::Whole(value));
        }
        builder.indicators.extend(self.indicators);
        builder.cones.extend(self.cones.iter().map(|(name, rows)| Cone { name, rows: rows.clone() }));
        builder.sets.extend(self.sets.iter().map(|set| Set {
            name: &set.name,
            is_type_two: set.is_type_two,
            members: set.members.clone(),
        }));
        let mut model = builder.into_model();
        model.lost_digits = self.digits.warning(text);
        Ok(model)
    }
}
