//! The ids that an answer's values belong to, for answers that come from no file.

use super::named::is_added_column;
use crate::{Model, model::Directory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Variables,
    Rows,
    QuadraticRows,
}

impl Subject {
    fn of(self, model: &Model) -> &Directory {
        match self {
            Self::Variables => model.variables(),
            Self::Rows => model.rows(),
            Self::QuadraticRows => model.quadratics(),
        }
    }

    pub fn has(self, model: &Model, name: &str) -> bool {
        self.of(model).find(name, 0).is_some()
    }

    /// Whether anything but a helper has a name.
    pub fn has_names(self, model: &Model) -> bool {
        let directory = self.of(model);
        directory.names.iter().enumerate().any(|(index, name)| !name.is_empty() && !directory.is_helper(index))
    }

    /// For this many values in the model's order, which may leave out helpers.
    pub fn ids_in_order(self, model: &Model, count: usize) -> Result<Vec<i64>, String> {
        let directory = self.of(model);
        if count == directory.len() {
            return Ok(directory.ids.clone());
        }
        Ok(directory.in_order(count)?.into_iter().map(|index| directory.ids[index]).collect())
    }

    /// `position` is where the name is likely to be. None for a column that a writer added, and that the model lacks.
    pub fn id_of(self, model: &Model, name: &str, position: usize) -> Result<Option<i64>, String> {
        let directory = self.of(model);
        let is_unnamed = name.is_empty() && directory.names.get(position).is_some_and(String::is_empty);
        let found = is_unnamed.then_some(position).or_else(|| directory.find(name, position));
        let is_range = || name.strip_prefix("Rg").is_some_and(|row| Self::Rows.has(model, row));
        match found.or_else(|| directory.find_rewritten(name, None)) {
            Some(index) => Ok(Some(directory.ids[index])),
            None if self == Self::Variables && (is_range() || is_added_column(name)) => Ok(None),
            None => Err(directory.unknown(name)),
        }
    }
}
