//! The part of a draft that COLUMNS changes, apart from the rows that it only reads.

use std::iter::Peekable;

use super::{
    draft::Draft,
    plain::{Item, Rows},
};
use crate::model::{Builder, Entry};

/// Their slots in the table of names are fetched together.
const COLUMNS_PER_PASS: usize = 64;

pub(super) struct Columns<'d, 'a> {
    model: &'d mut Builder<'a>,
    current: &'d mut u32,
    are_integer: bool,
}

impl<'a> Draft<'a> {
    #[inline]
    pub(super) fn rows_and_columns(&mut self) -> (Rows<'_, 'a>, Columns<'_, 'a>) {
        let are_integer = self.open_marker.is_some();
        let columns = Columns { model: &mut self.model, current: &mut self.current_column, are_integer };
        ((&self.rows, &self.row_indices), columns)
    }
}

impl<'a> Columns<'_, 'a> {
    /// A column's lines mostly follow each other, but need not.
    #[inline]
    pub fn declare(&mut self, name: &'a str) -> u32 {
        if self.model.columns.get(*self.current as usize).is_none_or(|column| column.name != name) {
            *self.current = self.model.declare_column(name);
        }
        self.model.columns[*self.current as usize].is_integer |= self.are_integer;
        *self.current
    }

    /// Takes items for as long as they are plain.
    pub fn add_plain<'c>(&mut self, items: &mut Peekable<impl Iterator<Item = Option<Item<'a, 'c>>>>) {
        let is_plain = |item: &Option<Item<'_, '_>>| item.as_ref().is_some_and(|item| !item.entries.is_empty());
        let mut pass = Vec::with_capacity(COLUMNS_PER_PASS);
        while items.peek().is_some_and(is_plain) {
            pass.extend(std::iter::from_fn(|| items.next_if(is_plain).flatten()).take(COLUMNS_PER_PASS));
            let names = &self.model.column_indices;
            names.warm(pass.iter().map(|item| names.key(item.text)));
            for item in pass.drain(..) {
                let column = self.declare(item.text);
                self.model.entries.extend(item.entries.iter().map(|&entry| Entry { column, ..entry }));
            }
        }
    }
}
