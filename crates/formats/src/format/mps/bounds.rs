//! The BOUNDS section.

use super::{draft::Draft, section::Section};
use crate::{
    model::Doubt,
    text::{number, quoted},
};

const INFINITY: f64 = f64::INFINITY;

impl<'a> Draft<'a> {
    pub(super) fn bound(&mut self, line: &'a str, fields: &[&'a str]) -> Result<(), String> {
        let kind = fields[0].to_ascii_uppercase();
        let is_semi = matches!(kind.as_str(), "SC" | "SI");
        let takes_value = match kind.as_str() {
            "LO" | "UP" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            // Their upper bound may be left out.
            "SC" | "SI" => {
                fields.len() > 2
                    && number::parse(fields[fields.len() - 1]).is_some()
                    && (fields.len() > 3 || self.find_column(fields[1]).is_some())
            }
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
        // Anything else where the value belongs shows that the line has been split wrongly.
        if self.find_column(name).is_none() && value.is_none_or(|value| number::parse(value).is_some()) {
            self.model.declare_column(name);
            self.doubt(Doubt::ColumnOnlyInBounds, name);
        }
        let value = value.filter(|_| takes_value).map(|value| self.model.doubts.limit(value)).transpose()?;
        let index = self.column_index(name)?;
        let value = value.map(|written| written.value);
        if !self.is_in_first_set(Section::Bounds, set) {
            return Ok(());
        }
        let (lower, upper) = match kind.as_str() {
            "LO" | "LI" => (value, None),
            "UP" | "UI" => (None, value),
            "FX" => (value, value),
            "FR" => (Some(-INFINITY), Some(INFINITY)),
            "MI" => (Some(-INFINITY), None),
            // lp_solve writes 0 for no upper bound.
            _ if is_semi => (None, value.filter(|&upper| upper != 0.0).or(Some(INFINITY))),
            "PL" => (None, Some(INFINITY)),
            _ => (Some(0.0), Some(1.0)),
        };
        self.model.bound(index, (lower, upper), line);
        let column = &mut self.model.columns[index as usize];
        column.is_integer |= matches!(kind.as_str(), "LI" | "UI" | "BV" | "SI");
        column.is_semi |= is_semi;
        Ok(())
    }
}
