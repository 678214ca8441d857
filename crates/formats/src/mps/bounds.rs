//! The BOUNDS section, and the bounds that a column ends up with.

use super::{
    draft::{Doubt, Draft},
    section::Section,
};
use crate::{number, problem::quoted};

const INFINITY: f64 = f64::INFINITY;

impl<'a> Draft<'a> {
    pub(super) fn bound(&mut self, line: &'a str, fields: &[&'a str]) -> Result<(), String> {
        let kind = fields[0].to_ascii_uppercase();
        let takes_value = match kind.as_str() {
            "LO" | "UP" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            "SC" => return Err("bound type SC makes a semi-continuous variable, which MathOpt cannot express".into()),
            "SI" => return Err("bound type SI makes a semi-integer variable, which MathOpt cannot express".into()),
            _ => return Err(format!("{} is not a type of bound", quoted(fields[0]))),
        };
        // The set's name may be left out, and a type that takes no value may still have one.
        let (set, name, value) = match fields[1..] {
            [set, name, value] => (Some(set), name, Some(value)),
            [name, value] if takes_value || (self.find_column(value).is_none() && number::parse(value).is_some()) => {
                (None, name, Some(value))
            }
            [set, name] => (Some(set), name, None),
            [name] if !takes_value => (None, name, None),
            _ => return Err("expected a bound's type, a set's name, a column and a value".into()),
        };
        let value = value.filter(|_| takes_value).map(|value| self.limit(value)).transpose()?;
        let index = self.column_index(name)? as usize;
        if !self.is_in_first_set(Section::Bounds, set) {
            return Ok(());
        }
        let (lower, upper) = match kind.as_str() {
            "LO" | "LI" => (value, None),
            "UP" | "UI" => (None, value),
            "FX" => (value, value),
            "FR" => (Some(-INFINITY), Some(INFINITY)),
            "MI" => (Some(-INFINITY), None),
            "PL" => (None, Some(INFINITY)),
            _ => (Some(0.0), Some(1.0)),
        };
        let column = &mut self.columns[index];
        let changes = |old: Option<f64>, new: Option<f64>| old.zip(new).is_some_and(|(old, new)| old != new);
        let is_repeated = changes(column.lower, lower) || changes(column.upper, upper);
        (column.lower, column.upper) = (lower.or(column.lower), upper.or(column.upper));
        column.is_integer |= matches!(kind.as_str(), "LI" | "UI" | "BV");
        if is_repeated {
            self.doubt(Doubt::RepeatedBound, line);
        }
        Ok(())
    }

    pub(super) fn column_bounds(&mut self, index: usize) -> (f64, f64) {
        let column = &self.columns[index];
        match (column.lower, column.upper) {
            (None, None) if column.is_integer => {
                self.doubt(Doubt::IntegerWithoutBounds, column.name);
                (0.0, 1.0)
            }
            (None, Some(upper)) if upper < 0.0 => {
                self.doubt(Doubt::NegativeUpperBound, column.name);
                (-INFINITY, upper)
            }
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(INFINITY)),
        }
    }
}
