//! The sections on variables: bounds, and the lists of integers, binaries and semi-continuous variables.

use super::{parser::Parser, scanner::Relation, section::Section};
use crate::{
    model::Doubt,
    text::{Problem, number},
};

/// A word, with its sign if it has one.
type Operand<'a> = (Option<f64>, &'a str);

impl<'a> Parser<'a> {
    fn operand(&mut self) -> Result<Operand<'a>, Problem> {
        Ok((self.scanner.sign(), self.scanner.operand()?))
    }

    fn variable(&mut self, (sign, name): Operand<'a>) -> Result<u32, Problem> {
        if sign.is_some() {
            return Err(self.scanner.text.problem(name, "a bound is on a variable alone, with no sign or coefficient"));
        }
        self.has_numeric_name |= name.starts_with(|first: char| first.is_ascii_digit());
        Ok(self.column(name))
    }

    fn bounds(&mut self, relation: Relation, (sign, word): Operand<'a>) -> Result<(Option<f64>, Option<f64>), Problem> {
        let value = self.model.doubts.limit(word).map_err(|cause| self.scanner.text.problem(word, cause))?;
        Ok(relation.bounds(sign.unwrap_or(1.0) * value.value))
    }

    /// `x free`, `x <= 4`, `1 <= x` or `1 <= x <= 4`, with any relations.
    pub fn bound(&mut self) -> Result<(), Problem> {
        let first = self.operand()?;
        let place = self.scanner.rest();
        let Some(relation) = self.scanner.relation() else {
            if !self
                .scanner
                .rest()
                .get(..self.scanner.name_length(false))
                .is_some_and(|word| word.eq_ignore_ascii_case("free"))
            {
                return Err(self.scanner.expected("`<=`, `>=`, `=` or `free`"));
            }
            self.scanner.advance("free".len());
            let column = self.variable(first)?;
            if self.model.columns[column as usize].upper.is_some_and(f64::is_finite) {
                self.model.doubts.add(Doubt::FreeKeepsUpper, place);
            }
            self.model.bound(column, (Some(f64::NEG_INFINITY), None), place);
            return Ok(());
        };
        let second = self.operand()?;
        let third =
            self.scanner.relation().map(|relation| self.operand().map(|operand| (relation, operand))).transpose()?;
        let is_known = |(sign, word): Operand<'_>| sign.is_none() && self.model.find_column(word).is_some();
        let is_number = |(_, word): Operand<'_>| {
            word.starts_with(|first: char| matches!(first, '0'..='9' | '.' | 'i' | 'I'))
                && number::parse(word).is_some()
        };
        let is_name_first =
            third.is_none() && (!is_number(first) || (is_number(second) && (is_known(first) || !is_known(second))));
        let (name, near) =
            if is_name_first { (first, (relation, second)) } else { (second, (relation.reversed(), first)) };
        let column = self.variable(name)?;
        for (relation, value) in [near].into_iter().chain(third) {
            let bounds = self.bounds(relation, value)?;
            self.model.bound(column, bounds, place);
        }
        Ok(())
    }

    /// One name of a list. Xpress puts a semi-continuous variable's threshold after it.
    pub fn listed_variable(&mut self) -> Result<(), Problem> {
        let starts_line = self.scanner.starts_line();
        let name = self.scanner.name(false)?;
        if starts_line && !self.is_column(name) && Section::is_nearly_keyword(name) {
            self.model.doubts.add(Doubt::NearlyKeyword, name);
        }
        let index = self.variable((None, name))?;
        let column = &mut self.model.columns[index as usize];
        column.is_integer |= self.section != Section::Semi { is_integer: false };
        column.is_semi |= matches!(self.section, Section::Semi { .. });
        if self.section == Section::Binaries {
            self.binaries.push((index, name));
        } else if self.section == Section::Integers {
            self.plain_integers.extend(self.heading.starts_with(['i', 'I']).then_some((index, name)));
        } else if let Some(relation) = self.scanner.relation() {
            let threshold = self.operand()?;
            let (lower, upper) = self.bounds(relation, threshold)?;
            self.thresholds.extend(lower.map(|lower| (index, lower, name)));
            self.model.bound(index, (None, upper), name);
        }
        Ok(())
    }

    /// A threshold leaves a variable's own lower bound in force.
    pub fn apply_thresholds(&mut self) -> Result<(), Problem> {
        for &(index, threshold, place) in &self.thresholds {
            let column = &mut self.model.columns[index as usize];
            let own = column.lower.unwrap_or(0.0);
            if own < 0.0 {
                let cause = "a semi-continuous variable with a threshold cannot have a negative lower bound too";
                return Err(self.scanner.text.problem(place, cause));
            }
            column.lower = Some(threshold.max(own));
            if own > 0.0 {
                column.is_semi = false;
                self.model.doubts.add(Doubt::ThresholdWithLowerBound, place);
            }
        }
        Ok(())
    }

    pub fn note_unbounded_integers(&mut self) {
        for &(index, place) in &self.plain_integers {
            if self.model.columns[index as usize].upper.is_none() {
                self.model.doubts.add(Doubt::IntegersSection, place);
            }
        }
    }

    pub fn bound_binaries(&mut self) {
        for &(index, place) in &self.binaries {
            let column = &mut self.model.columns[index as usize];
            let bounds = (column.lower.unwrap_or(0.0).max(0.0), column.upper.unwrap_or(1.0).min(1.0));
            if column.lower.is_some_and(|lower| lower < 0.0) || column.upper.is_some_and(|upper| upper > 1.0) {
                self.model.doubts.add(Doubt::BinaryWithWiderBounds, place);
            }
            if bounds != (0.0, 1.0) {
                self.model.doubts.add(Doubt::BinaryWithBounds, place);
            }
            (column.lower, column.upper) = (Some(bounds.0), Some(bounds.1));
        }
    }
}
