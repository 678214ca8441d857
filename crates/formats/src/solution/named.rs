//! Values by the name of a variable or a row.

use optverify_proto::mathopt::SparseDoubleVectorProto;

use crate::{Problem, directory::Directory, problem::quoted, text::Text};

pub(super) struct Named<'a, T> {
    text: &'a Text<'a>,
    pub directory: &'a Directory,
    /// By index, each with the place of its name.
    values: Vec<Option<(T, &'a str)>>,
    next: usize,
}

impl<'a, T: Copy> Named<'a, T> {
    pub fn new(text: &'a Text<'a>, directory: &'a Directory) -> Self {
        Self { text, directory, values: vec![None; directory.len()], next: 0 }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.directory.find(name, self.next)
    }

    /// `name` is a slice of the file.
    pub fn set(&mut self, name: &'a str, value: T) -> Result<(), Problem> {
        let index = self.find(name).ok_or_else(|| self.text.problem(name, self.directory.unknown(name)))?;
        self.set_at(index, name, value)
    }

    pub fn set_at(&mut self, index: usize, place: &'a str, value: T) -> Result<(), Problem> {
        self.next = index + 1;
        match self.values[index].replace((value, place)) {
            None => Ok(()),
            Some((_, earlier)) => {
                let (noun, line) = (self.directory.noun, self.text.line_number(earlier));
                Err(self
                    .text
                    .problem(place, format!("{noun} {} is repeated: it is on line {line} already", quoted(place))))
            }
        }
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
    /// Otherwise it is left out, and the checker warns of it.
    pub fn into_vector(self, omits_zeros: bool) -> SparseDoubleVectorProto {
        let directory = self.directory;
        let is_dropped = |index| directory.noun == "constraint" && directory.is_free(index);
        let (ids, values) = self.into_lists(|index| (omits_zeros || is_dropped(index)).then_some(0.0));
        SparseDoubleVectorProto { ids, values }
    }
}
