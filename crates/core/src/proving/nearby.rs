//! The rows that lie near one another: those that share a variable, then those that share one with them, and so on.

use std::collections::HashSet;

use optverify_proof::Model as ExactModel;

/// Lines are numbered as the model's are, variables first.
pub(super) struct Neighbourhood<'a> {
    model: &'a ExactModel,
    /// Nearest first.
    pub variables: Vec<u32>,
    pub rows: Vec<u32>,
    members: HashSet<u32>,
}

impl<'a> Neighbourhood<'a> {
    pub fn of(model: &'a ExactModel, line: u32) -> Self {
        let mut near = Self { model, variables: Vec::new(), rows: Vec::new(), members: HashSet::new() };
        near.add(line);
        near
    }

    fn variables_of(&self, line: u32) -> impl Iterator<Item = u32> + use<'a> {
        self.model.lines[line as usize].terms.entries().iter().map(|&(variable, _)| variable)
    }

    fn add(&mut self, line: u32) {
        if line as usize >= self.model.variables() && self.members.insert(line) {
            self.rows.push(line);
        }
        let variables = self.variables_of(line);
        self.variables.extend(variables.filter(|&variable| self.members.insert(variable)));
    }

    /// Takes in each row that has one of its variables, in one pass over the matrix. False if there is none.
    pub fn grow(&mut self) -> bool {
        let touches = |row: u32| self.variables_of(row).any(|variable| self.members.contains(&variable));
        let rows = self.model.variables() as u32..self.model.lines.len() as u32;
        let ring: Vec<u32> = rows.filter(|&row| !self.members.contains(&row) && touches(row)).collect();
        ring.iter().for_each(|&row| self.add(row));
        !ring.is_empty()
    }
}
