//! A model in rational numbers.
//!
//! Each block of a quadratic objective gets a variable after the model's own, and an equality that defines it.

use std::{collections::BTreeMap, convert::identity, rc::Rc};

use optverify_proof::{Line, Model as ExactModel, Nonlinear, Vector};
use optverify_search::{Limit, Watch};

use crate::{
    Model,
    kinds::{ExactConstraint, constraint_of},
    model::{Item, Kind, QuadraticTerm},
    rational::{Numbering, form, line, number, vector},
};

/// The exact model, its facts, and the search's copies of it.
pub(super) const BYTES_PER_TERM: u64 = 220;
pub(super) const BYTES_PER_LINE: u64 = 1300;
const LINES_PER_POLL: usize = 256;

/// The terms that are not zero, in groups that share no variable.
fn blocks(terms: &[QuadraticTerm], width: usize) -> Vec<Vec<QuadraticTerm>> {
    let terms = || terms.iter().filter(|term| term.coefficient != 0.0);
    let mut leaders: Vec<u32> = terms().next().map_or(Vec::new(), |_| (0..width as u32).collect());
    let find = |leaders: &mut [u32], mut variable: u32| {
        while leaders[variable as usize] != variable {
            leaders[variable as usize] = leaders[leaders[variable as usize] as usize];
            variable = leaders[variable as usize];
        }
        variable
    };
    for term in terms() {
        let first = find(&mut leaders, term.first);
        let second = find(&mut leaders, term.second);
        leaders[second as usize] = first;
    }
    let mut blocks = BTreeMap::<u32, Vec<_>>::new();
    terms().for_each(|&term| blocks.entry(find(&mut leaders, term.first)).or_default().push(term));
    blocks.into_values().collect()
}

impl Model {
    /// The other constraints and the objective's blocks count twice, for their tangents and links.
    pub(super) fn exact_memory(&self) -> u64 {
        let products = self.objective.quadratic.len();
        let terms = products + self.other_size();
        let lines = self.other_constraints() + products.min(self.variables.len());
        BYTES_PER_TERM * (self.matrix.nonzeros() + 2 * terms) as u64
            + BYTES_PER_LINE * (self.variables.len() + self.rows.len() + 2 * lines) as u64
    }

    /// None for an objective.
    pub(super) fn exact_constraint(&self, item: Item, place: Numbering<'_>) -> Option<ExactConstraint> {
        Some(constraint_of(item.kind)?.exact(self, item.index, place))
    }

    pub(super) fn to_exact(&self, watch: &Watch<'_>) -> Result<ExactModel, Limit> {
        let poll = |count: usize| if count.is_multiple_of(LINES_PER_POLL) { watch.poll() } else { Ok(()) };
        let own = self.variables.len();
        let blocks = blocks(self.objective().quadratic, self.variables.len());
        let width = own + blocks.len();
        let mut lines = Vec::new();
        let mut nonlinear = Vec::new();
        for count in 0..width + self.rows.len() {
            poll(count)?;
            let unit = || Rc::new(Vector::unit(count as u32));
            lines.push(match count.checked_sub(width) {
                Some(row) => line(vector(self.matrix.line(row).iter()), &self.rows, row),
                None if count < own => line(unit(), &self.variables, count),
                None => Line { terms: unit(), lower: None, upper: None },
            });
        }
        for item in (0..).map_while(|place| self.other_constraint(place)) {
            poll(nonlinear.len())?;
            let Some(ExactConstraint::Other(constraint)) = self.exact_constraint(item, &identity) else {
                unreachable!("only the linear constraints and the bounds are lines")
            };
            nonlinear.push(constraint);
        }
        for (variable, block) in (own..).zip(&blocks) {
            poll(nonlinear.len())?;
            let line = Line { terms: vector([(variable, -1.0)].into_iter()), lower: number(0.0), upper: number(0.0) };
            nonlinear.push(Nonlinear::Quadratic { form: form(block, &identity), line });
        }
        let mut is_integer = vec![false; width];
        self.integers.iter().for_each(|&index| is_integer[index as usize] = true);
        let costs = self.objective().linear.iter().chain((own..width).map(|variable| (variable, 1.0)));
        let cost = vector(costs.map(|(index, cost)| (index, self.sense() * cost)));
        let offset = number(self.objective().offset).unwrap_or_default();
        Ok(ExactModel { maximize: self.maximize, cost, offset, is_integer, lines, nonlinear })
    }

    /// The exact model with no objective, and so with none of the variables that stand for one.
    pub(super) fn constraints_of(&self, exact: &ExactModel) -> ExactModel {
        let own = self.variables.len();
        ExactModel {
            is_integer: exact.is_integer[..own].to_vec(),
            lines: [&exact.lines[..own], &exact.lines[exact.variables()..]].concat(),
            nonlinear: exact.nonlinear[..self.other_constraints()].to_vec(),
            ..ExactModel::default()
        }
    }

    /// What a line or a nonlinear constraint of the exact model stands for.
    pub(super) fn item_of(&self, exact: &ExactModel, number: u32) -> Item {
        let number = number as usize;
        match (number.checked_sub(exact.lines.len()), number.checked_sub(exact.variables())) {
            (Some(place), _) => self.other_constraint(place).unwrap_or(Item::OBJECTIVE),
            (_, Some(row)) => Item::new(Kind::LinearConstraint, row),
            _ if number < self.variables.len() => Item::new(Kind::Variable, number),
            _ => Item::OBJECTIVE,
        }
    }

    /// Of a linear model: the variables' names, and then the rows'.
    pub(super) fn line_name(&self, line: usize) -> &str {
        line.checked_sub(self.variables.len())
            .map_or_else(|| self.variables.labels.names.get(line), |row| self.rows.labels.names.get(row))
    }
}
