//! The sections that make up a linear program's objective, rows and matrix.

use super::{
    draft::{Draft, Row, RowType},
    section::Section,
};
use crate::{
    model::{Doubt, Written},
    text::quoted,
};

impl<'a> Draft<'a> {
    pub(super) fn sense(&mut self, fields: &[&str]) -> Result<(), String> {
        let maximize = match fields.join(" ").to_ascii_uppercase().as_str() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => true,
            "MIN" | "MINIMIZE" | "MINIMISE" => false,
            other => return Err(format!("the objective's sense is MAX or MIN, not {}", quoted(other))),
        };
        match self.maximize.replace(maximize) {
            Some(earlier) if earlier != maximize => Err("the objective has two senses".into()),
            _ => Ok(()),
        }
    }

    pub(super) fn choose_objective(&mut self, name: &'a str) -> Result<(), String> {
        if !self.rows.is_empty() || self.objective_name.replace(name).is_some() {
            return Err("OBJNAME gives one name, before ROWS".into());
        }
        Ok(())
    }

    pub(super) fn row(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let (letter, name) = match *fields {
            [letter, name] => (letter, name),
            ["N" | "n", _, _, _, _, _] => {
                return Err(
                    "this row has a priority and a weight, but files with several objectives are not read".into()
                );
            }
            _ => return Err("expected a row's type and its name".into()),
        };
        let row_type = match letter {
            "N" | "n" => RowType::Free,
            "L" | "l" => RowType::Less,
            "G" | "g" => RowType::Greater,
            "E" | "e" => RowType::Equal,
            _ => return Err(format!("a row's type is N, L, G or E, not {}", quoted(letter))),
        };
        let index = self.rows.len() as u32;
        if let Some(earlier) = self.row_indices.insert(name, index, |known| self.rows[known].name) {
            let line = self.line_number(self.rows[earlier as usize].name);
            return Err(format!("row {} is declared twice, first on line {line}", quoted(name)));
        }
        if row_type == RowType::Free && self.objective_name.is_none_or(|chosen| chosen == name) {
            self.model.objective.get_or_insert(index);
        }
        self.rows.push(Row { name, row_type, right_hand_side: None, range: None });
        Ok(())
    }

    #[inline]
    pub(super) fn column(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let is_marker = |word: &str| {
            word.eq_ignore_ascii_case("'MARKER'")
                || word.eq_ignore_ascii_case("MARKER") && self.find_row(word).is_none()
        };
        match *fields {
            [.., marker, kind] if is_marker(marker) => self.marker(kind),
            [name, ref pairs @ ..] if pairs.len() == 2 || pairs.len() == 4 => {
                let column = self.rows_and_columns().1.declare(name);
                for &[row, value] in pairs.as_chunks().0 {
                    let row = self.row_index(row)?;
                    let value = self.model.doubts.finite(value)?;
                    self.model.add_entry(row, column, value);
                }
                Ok(())
            }
            _ => Err("expected a column's name, and then one or two pairs of a row and a value".into()),
        }
    }

    fn marker(&mut self, kind: &'a str) -> Result<(), String> {
        self.open_marker = match kind.trim_matches('\'').to_ascii_uppercase().as_str() {
            "INTORG" => Some(kind),
            "INTEND" => None,
            _ => return Err(format!("marker {} is not read: only 'INTORG' and 'INTEND' are", quoted(kind))),
        };
        Ok(())
    }

    /// A line of RHS or RANGES, whose set's name may be left out.
    pub(super) fn row_values(&mut self, section: Section, line: &'a str, fields: &[&'a str]) -> Result<(), String> {
        let (set, pairs) = fields.split_at(fields.len() % 2);
        if pairs.len() != 2 && pairs.len() != 4 {
            return Err("expected a set's name, and then one or two pairs of a row and a value".into());
        }
        let is_read = self.is_in_first_set(section, set.first().copied());
        for &[name, word] in pairs.as_chunks().0 {
            // Rows mostly come in their own order here, which saves the look-up.
            let is_next = self.rows.get(self.next_row as usize).is_some_and(|row| row.name == name);
            let index = if is_next { self.next_row } else { self.row_index(name)? };
            self.next_row = index + 1;
            let is_constant = section == Section::RightHandSides && Some(index) == self.model.objective;
            let value =
                if is_constant { self.model.doubts.finite(word)? } else { self.model.doubts.limit(word)?.value };
            if !is_read {
                continue;
            }
            let row = &mut self.rows[index as usize];
            let (slot, noun) = if section == Section::Ranges {
                (&mut row.range, "range")
            } else {
                (&mut row.right_hand_side, "right-hand side")
            };
            if slot.replace(Written { value, word }).is_some_and(|earlier| earlier.value != value) {
                return Err(format!("row {} has a second {noun}", quoted(name)));
            }
            if row.row_type == RowType::Free && !is_constant && value != 0.0 && value.is_finite() {
                self.doubt(Doubt::ValueOnFreeRow, line);
            }
        }
        Ok(())
    }
}
