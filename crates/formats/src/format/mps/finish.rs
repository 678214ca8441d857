//! From a whole file's draft to its model.

use super::{
    draft::{Draft, Row, RowType},
    fields::Fields,
};
use crate::{
    Model, Problem,
    model::{self, Digits, Doubt, RowForm},
    text::{Places, quoted},
};

impl<'a> Draft<'a> {
    /// With the warnings about the file. `has_sense` is whether the caller overrides the sense.
    pub(super) fn into_model(mut self, text: &impl Places, has_sense: bool) -> Result<(Model, Vec<Problem>), Problem> {
        if let (Some(name), None) = (self.objective_name, self.model.objective) {
            return Err(text.problem(name, format!("ROWS has no N row named {}", quoted(name))));
        }
        if let Some(&row) = self.model.indicators.keys().find(|&&row| self.quadratic.contains_key(&Some(row))) {
            let cause = "this row is quadratic and has an indicator, which MathOpt cannot express";
            return Err(text.problem(self.rows[row as usize].name, cause.into()));
        }
        self.add_quadratic_parts();
        self.open_marker.inspect(|marker| self.doubt(Doubt::OpenMarker, marker));
        if let (Some(comment), None, false) = (self.maximizing_comment, self.maximize, has_sense) {
            self.doubt(Doubt::SenseInComment, comment);
        }
        let model = &mut self.model;
        for column in
            model.columns.iter_mut().filter(|column| column.is_integer && column.lower.or(column.upper).is_none())
        {
            column.upper = Some(1.0);
            model.doubts.add(Doubt::IntegerWithoutBounds, column.name);
        }
        model.maximize = self.maximize == Some(true);
        model.offset = model.objective.map_or(0.0, |row| -self.rows[row as usize].side());
        // The model is at its largest as it is built.
        drop((std::mem::take(&mut self.row_indices), std::mem::take(&mut model.column_indices)));
        model.rows = std::mem::take(&mut self.rows).iter().map(|row| row.bounded(&mut model.doubts.digits)).collect();
        model.has_distinct_rows = true;
        model.frees_negative_columns = true;
        let (mut built, repeats) = model.build();
        built.lost_digits = model.doubts.digits.warning(text);
        if let Some(repeats) = repeats {
            let whole =
                self.whole.ok_or_else(|| Problem::new("", "only the whole text shows where an entry is repeated"))?;
            let place = self.second_entry(whole, repeats.row, repeats.column);
            self.model.doubts.add_many(Doubt::RepeatedEntry, place, repeats.count);
        }
        Ok((built, self.model.doubts.warnings(text).collect()))
    }

    /// Entries keep no line, to save memory, so a repeat is searched for.
    fn second_entry(&self, whole: &'a str, row: u32, column: u32) -> &'a str {
        let row = self.model.rows[row as usize].name;
        let column = self.model.columns[column as usize].name;
        let mentions = |fields: &[&str]| match fields {
            [first, pairs @ ..] if *first == column => pairs.iter().step_by(2).filter(|&&name| name == row).count(),
            _ => 0,
        };
        let mut seen = 0;
        let repeat = crate::text::lines_of(whole).filter(|line| line.contains(column)).find(|line| {
            seen += mentions(&Fields::free(line)).max(Fields::fixed(line).map_or(0, |fields| mentions(&fields)));
            seen > 1
        });
        repeat.unwrap_or(column)
    }
}

impl<'a> Row<'a> {
    fn side(&self) -> f64 {
        self.right_hand_side.map_or(0.0, |side| side.value)
    }

    fn bounded(&self, digits: &mut Digits<'a>) -> model::Row<'a> {
        let side = self.side();
        // The end of the range on one side of the right-hand side. With no range, or an infinite one, that side is open.
        let mut end = |sign: f64| match self.range.filter(|range| range.value.is_finite()) {
            None => sign * f64::INFINITY,
            Some(_) if !side.is_finite() => side,
            Some(range) => {
                let width = range.times(sign * range.value.signum()).exact();
                digits.round(&(self.right_hand_side.map(|side| side.exact()).unwrap_or_default() + width), range.word)
            }
        };
        let (lower, upper, form) = match (self.row_type, self.range) {
            (RowType::Free, _) => (f64::NEG_INFINITY, f64::INFINITY, RowForm::Less),
            (RowType::Less, _) => (end(-1.0), side, RowForm::Less),
            (RowType::Greater, _) => (side, end(1.0), RowForm::Greater),
            (RowType::Equal, None) => (side, side, RowForm::EqualUpwards),
            (RowType::Equal, Some(range)) if range.value < 0.0 => (end(-1.0), side, RowForm::Less),
            (RowType::Equal, Some(_)) => (side, end(1.0), RowForm::EqualUpwards),
        };
        model::Row { name: self.name, lower, upper, form }
    }
}
