//! A model in rational numbers. Each double stands for the decimal that its author typed.
//!
//! Each block of a quadratic objective gets a variable after the model's own, and an equality that defines it.

use std::{collections::BTreeMap, convert::identity, rc::Rc};

use dashu_ratio::RBig;
use optverify_decimal::{Decimal, ten_to};
use optverify_proof::{Affine, Form, Line, Model as ExactModel, Nonlinear, Vector};
use optverify_search::{Limit, Watch};

use crate::{
    Model,
    model::{Bounded, Function, Item, Kind, QuadraticTerm},
};

/// The exact model, its facts, and the search's copies of it.
pub(super) const BYTES_PER_TERM: u64 = 220;
pub(super) const BYTES_PER_LINE: u64 = 1300;
const LINES_PER_POLL: usize = 256;

/// None if it is infinite.
pub(super) fn number(value: f64) -> Option<RBig> {
    value.is_finite().then(|| Decimal::of(value).to_ratio())
}

pub(super) fn vector(terms: impl Iterator<Item = (usize, f64)>) -> Rc<Vector> {
    let terms: Vec<_> = terms.map(|(index, value)| (index as u32, Decimal::of(value))).collect();
    let places = terms.iter().map(|(_, decimal)| decimal.places).max().unwrap_or(0);
    let entries = terms.iter().map(|(index, decimal)| (*index, decimal.digits_at(places))).collect();
    Rc::new(Vector::new(entries, ten_to(places)).expect("a well-formed model repeats no variable in a row"))
}

/// Gives a variable its place in the exact model.
pub(super) type Numbering<'a> = &'a dyn Fn(usize) -> usize;

fn form(terms: &[QuadraticTerm], place: Numbering<'_>) -> Form {
    let decimals: Vec<_> = terms.iter().map(|term| Decimal::of(term.coefficient)).collect();
    let places = decimals.iter().map(|decimal| decimal.places).max().unwrap_or(0);
    let place = |variable: u32| place(variable as usize) as u32;
    let terms = terms
        .iter()
        .zip(decimals)
        .map(|(term, decimal)| (place(term.first), place(term.second), decimal.digits_at(places)));
    Form::new(terms, &ten_to(places)).expect("a well-formed model repeats no pair of variables in a form")
}

pub(super) fn line(terms: Rc<Vector>, sides: &Bounded, index: usize) -> Line {
    Line { terms, lower: number(sides.lower[index]), upper: number(sides.upper[index]) }
}

pub(super) fn placed(terms: impl Iterator<Item = (usize, f64)>, place: Numbering<'_>) -> Rc<Vector> {
    vector(terms.map(|(variable, value)| (place(variable), value)))
}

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
        let (first, second) = (find(&mut leaders, term.first), find(&mut leaders, term.second));
        leaders[second as usize] = first;
    }
    let mut blocks = BTreeMap::<u32, Vec<_>>::new();
    terms().for_each(|&term| blocks.entry(find(&mut leaders, term.first)).or_default().push(term));
    blocks.into_values().collect()
}

impl Model {
    /// The other constraints and the objective's blocks count twice, for their tangents and links.
    pub(super) fn exact_memory(&self) -> u64 {
        let functions = [&self.quadratic_functions, &self.indicator_functions];
        let groups = [&self.cones, &self.sos1, &self.sos2].map(|groups| &groups.expressions);
        let products = self.objective.quadratic.len();
        let terms = products + functions.into_iter().chain(groups).map(|own| own.terms() + own.len()).sum::<usize>();
        let lines = self.other_constraints() + products.min(self.variables.len());
        BYTES_PER_TERM * (self.matrix.nonzeros() + 2 * terms) as u64
            + BYTES_PER_LINE * (self.variables.len() + self.rows.len() + 2 * lines) as u64
    }

    pub(super) fn exact_constraint(&self, Item { kind, index }: Item, place: Numbering<'_>) -> Nonlinear {
        let terms = |function: Function<'_>| placed(function.linear.iter(), place);
        let affine = |function: Function<'_>| Affine {
            terms: terms(function),
            offset: number(function.offset).unwrap_or_default(),
        };
        match kind {
            Kind::QuadraticConstraint => {
                let function = self.quadratic_functions.get(index);
                let line = line(terms(function), &self.quadratics, index);
                Nonlinear::Quadratic { form: form(function.quadratic, place), line }
            }
            Kind::ConeConstraint => {
                let mut members = self.cones.members(index).map(affine);
                Nonlinear::Cone { bound: members.next().unwrap_or_default(), arguments: members.collect() }
            }
            Kind::Sos1Constraint => {
                Nonlinear::Set { width: 1, members: self.sos1.members(index).map(affine).collect() }
            }
            Kind::Sos2Constraint => {
                Nonlinear::Set { width: 2, members: self.sos2.members(index).map(affine).collect() }
            }
            _ => match self.triggers[index] {
                Some(trigger) => {
                    let line = line(terms(self.indicator_functions.get(index)), &self.indicators, index);
                    Nonlinear::Indicator {
                        variable: place(trigger.variable as usize) as u32,
                        on_zero: trigger.on_zero,
                        line,
                    }
                }
                // With no indicator it asks for nothing, as does an empty set.
                None => Nonlinear::Set { width: 1, members: Vec::new() },
            },
        }
    }

    pub(super) fn to_exact(&self, watch: &Watch<'_>) -> Result<ExactModel, Limit> {
        let poll = |count: usize| if count.is_multiple_of(LINES_PER_POLL) { watch.poll() } else { Ok(()) };
        let (own, blocks) = (self.variables.len(), blocks(self.objective().quadratic, self.variables.len()));
        let (width, mut lines, mut nonlinear) = (own + blocks.len(), Vec::new(), Vec::new());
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
            nonlinear.push(self.exact_constraint(item, &identity));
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
