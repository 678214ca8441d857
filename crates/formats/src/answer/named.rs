//! Values by the name of a variable or a row.

use optverify_proto::mathopt::SparseDoubleVectorProto;

use crate::{
    Problem,
    model::Directory,
    text::{Text, quoted},
};

/// Gurobi adds a column of this name for each ranged row that it reads from MPS. Its value follows from the others.
pub(crate) const GUROBI_RANGE_PREFIX: &str = "MPS_Rg";

/// Whether the text starts with the name of a column that only some files of a model have: Gurobi's for a range, or
/// Pyomo's for the objective's constant.
pub(crate) fn is_added_column(text: &str) -> bool {
    let ends_name = |rest: &str| !rest.starts_with(|next: char| next.is_alphanumeric() || "_([".contains(next));
    text.starts_with(GUROBI_RANGE_PREFIX) || text.strip_prefix("ONE_VAR_CONSTANT").is_some_and(ends_name)
}

pub(crate) struct Named<'a, T> {
    text: &'a Text<'a>,
    pub directory: &'a Directory,
    /// By index, each with the place of its name.
    values: Vec<Option<(T, &'a str)>>,
    next: usize,
    /// Whether the file has named a row that the model holds in two halves.
    pub has_joined_halves: bool,
}

impl<'a, T: Copy> Named<'a, T> {
    pub fn new(text: &'a Text<'a>, directory: &'a Directory) -> Self {
        Self { text, directory, values: vec![None; directory.len()], next: 0, has_joined_halves: false }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.directory.find(name, self.next)
    }

    /// `name` is a slice of the file.
    pub fn set(&mut self, name: &'a str, value: T) -> Result<(), Problem> {
        self.set_named(name, name, value)
    }

    /// `place` is a slice of the file.
    pub fn set_named(&mut self, name: &str, place: &'a str, value: T) -> Result<(), Problem> {
        let Some(index) = self.find(name).or_else(|| self.directory.find_rewritten(name, None)) else {
            let is_added = !self.directory.is_of_rows() && is_added_column(name);
            return if is_added { Ok(()) } else { Err(self.text.problem(place, self.directory.unknown(name))) };
        };
        self.has_joined_halves |= self.directory.is_split_row(index, name);
        self.set_at(index, place, value)
    }

    pub fn get(&self, index: usize) -> Option<T> {
        self.values[index].map(|(value, _)| value)
    }

    /// Whether all have a value but helpers, and the rows with no bounds that solvers drop.
    pub fn is_whole(&self) -> bool {
        (0..self.values.len())
            .all(|index| self.values[index].is_some() || self.directory.is_helper(index) || self.is_dropped(index))
    }

    fn is_dropped(&self, index: usize) -> bool {
        self.directory.is_of_rows() && self.directory.is_free(index)
    }

    pub fn set_at(&mut self, index: usize, place: &'a str, value: T) -> Result<(), Problem> {
        self.next = index + 1;
        match self.values[index].replace((value, place)) {
            None => Ok(()),
            Some((_, earlier)) => {
                let noun = self.directory.noun;
                let line = self.text.line_number(earlier);
                Err(self.text.problem(
                    place,
                    format!(
                        "{noun} {} is repeated: it is on line {line} already",
                        quoted(&self.directory.names[index])
                    ),
                ))
            }
        }
    }

    /// The index after the last one set.
    pub fn next(&self) -> usize {
        self.next
    }

    pub fn is_empty(&self) -> bool {
        self.next == 0
    }

    /// The ids and values, with `default` deciding on those that the file leaves out.
    pub fn into_lists(self, default: impl Fn(usize) -> Option<T>) -> (Vec<i64>, Vec<T>) {
        let value = |(index, given): (usize, Option<(T, &str)>)| {
            Some((self.directory.ids[index], given.map(|(value, _)| value).or_else(|| default(index))?))
        };
        self.values.into_iter().enumerate().filter_map(value).unzip()
    }
}

impl Named<'_, f64> {
    /// What the file leaves out is listed as zero if its format omits zeros, or if it is a free row, which solvers drop.
    /// Otherwise it is left out, and the checker warns of it. Helpers are left to be completed.
    pub fn into_vector(self, omits_zeros: bool) -> SparseDoubleVectorProto {
        let directory = self.directory;
        let is_zero = |index| {
            (omits_zeros || (directory.is_of_rows() && directory.is_free(index))) && !directory.is_helper(index)
        };
        let (ids, values) = self.into_lists(|index| is_zero(index).then_some(0.0));
        SparseDoubleVectorProto { ids, values }
    }
}
