//! The objective, the constraints and the bounds of lp_solve's LP format.

use foldhash::HashMap;
use optverify_decimal::Decimal;

use super::tokens::{Kind, Relation, Token, Tokens};
use crate::{
    model::{Algebraic, FREE, Model, Polynomial, Setting, Variable},
    text::{Problem, Text, quoted},
};

/// lp_solve takes a number of this magnitude or more for infinite.
const INFINITE: f64 = 1e30;

/// Whether a label asks for a maximum. None if it is no sense.
pub(super) fn sense(label: &str) -> Option<bool> {
    match label.to_ascii_lowercase().as_str() {
        "max" | "maximize" | "maximise" => Some(true),
        "min" | "minimize" | "minimise" => Some(false),
        _ => None,
    }
}

/// What stands between two relations. An infinite constant is kept apart, since a decimal cannot hold it.
#[derive(Default)]
struct Side {
    sum: Polynomial,
    infinity: Option<f64>,
    is_empty: bool,
}

/// A later statement may still give it a second side.
struct Row<'a> {
    name: String,
    terms: Polynomial,
    sides: [Option<f64>; 2],
    place: &'a str,
}

pub(super) struct Statements<'a> {
    pub tokens: Tokens<'a>,
    pub model: Algebraic<'a>,
    pub columns: HashMap<&'a str, u32>,
    pub warnings: Vec<Problem>,
    rows: Vec<Row<'a>>,
    labels: HashMap<&'a str, usize>,
}

/// The lower and the upper side that `expression relation value` sets.
fn sides(relation: Relation, value: f64) -> [Option<f64>; 2] {
    [(relation != Relation::AtMost).then_some(value), (relation != Relation::AtLeast).then_some(value)]
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a Text<'a>, setting: Setting<'_>) -> Self {
        Self {
            tokens: Tokens::new(text),
            model: Algebraic::new(setting),
            columns: HashMap::default(),
            warnings: Vec::new(),
            rows: Vec::new(),
            labels: HashMap::default(),
        }
    }

    pub fn problem(&self, place: &str, cause: impl Into<String>) -> Problem {
        self.tokens.file.problem(place, cause)
    }

    pub fn column(&mut self, name: &'a str) -> u32 {
        *self.columns.entry(name).or_insert_with(|| {
            self.model.variables.push(Variable { bounds: (0.0, FREE.1), ..Variable::free(name.into()) });
            self.model.variables.len() as u32 - 1
        })
    }

    /// Any run of signs, as their product. None if there is no sign.
    pub fn signs(&mut self) -> Result<Option<f64>, Problem> {
        let mut product = None;
        while let Some(sign) = self.tokens.take(Kind::Sign)? {
            product = Some(product.unwrap_or(1.0) * if sign == "-" { -1.0 } else { 1.0 });
        }
        Ok(product)
    }

    pub fn number(&mut self, word: &'a str) -> Result<f64, Problem> {
        self.model.bound(word).map_err(|cause| self.problem(word, cause))
    }

    /// Terms and constants, between which a plus may be left out: `2 3 x` is 2 + 3x.
    fn side(&mut self) -> Result<Side, Problem> {
        let mut side = Side { is_empty: true, ..Side::default() };
        loop {
            let sign = self.signs()?;
            let number = self.tokens.take(Kind::Number)?;
            let value = sign.unwrap_or(1.0) * number.map_or(Ok(1.0), |word| self.number(word))?;
            let has_times = number.is_some() && self.tokens.take(Kind::Times)?.is_some();
            let name = if has_times {
                Some(self.tokens.need(Kind::Name, "a variable")?)
            } else {
                self.tokens.take(Kind::Name)?
            };
            let is_infinity = |name: &str| ["inf", "infinity"].iter().any(|word| name.eq_ignore_ascii_case(word));
            match (number, name) {
                (None, None) if sign.is_none() => return Ok(side),
                (None, None) => return Err(self.tokens.expected("a number or a variable")),
                (None, Some(name)) if sign.is_some() && is_infinity(name) => side.infinity = Some(value * FREE.1),
                (Some(_), None) if value.abs() >= INFINITE => side.infinity = Some(value * FREE.1),
                (Some(_), None) => side.sum.constant = std::mem::take(&mut side.sum.constant) + Decimal::of(value),
                (_, Some(name)) if value.abs() >= INFINITE => {
                    return Err(self.problem(name, "its coefficient is infinite"));
                }
                (_, Some(name)) => side.sum.linear.push((self.column(name), Decimal::of(value))),
            }
            side.is_empty = false;
        }
    }

    fn start(&self) -> Result<&'a str, Problem> {
        self.tokens.peek()?.map(|Token { text, .. }| text).ok_or_else(|| self.tokens.expected("the objective"))
    }

    /// `has_sense` is whether the user has given the sense.
    pub fn objective(&mut self, has_sense: bool) -> Result<(), Problem> {
        let place = self.start()?;
        let maximize = self.tokens.label()?.map(|label| sense(label).ok_or(label)).transpose();
        let maximize =
            maximize.map_err(|label| self.problem(label, "expected the objective first, after `min:` or `max:`"))?;
        let function = self.side()?;
        self.tokens.need(Kind::Semicolon, "the objective's `;`")?;
        if function.infinity.is_some() {
            return Err(self.problem(place, "the objective has an infinite constant"));
        }
        if maximize.is_none() && !has_sense && !function.sum.linear.is_empty() {
            let cause = "the objective has no `min:` or `max:`, and versions of lp_solve differ on that: give --sense";
            return Err(self.problem(place, cause));
        }
        self.model.set_objective(maximize == Some(true), function.sum, place);
        Ok(())
    }

    /// The number that the terms are compared with, once their own constant has moved over to it.
    fn limit(&mut self, terms: &Side, other: &Side, place: &'a str) -> f64 {
        let infinity = other.infinity.or(terms.infinity.map(|infinity| -infinity));
        infinity.unwrap_or_else(|| self.model.round(&(other.sum.constant.clone() + -terms.sum.constant.clone()), place))
    }

    /// A constraint, a bound, or the second side of an earlier constraint.
    pub fn constraint(&mut self) -> Result<(), Problem> {
        let place = self.start()?;
        let label = self.tokens.label()?;
        let left = self.side()?;
        let relation = self.tokens.relation()?.ok_or_else(|| self.tokens.expected("`<=`, `>=` or `=`"))?;
        let middle = self.side()?;
        let last = self.tokens.relation()?.map(|relation| Ok((relation, self.side()?))).transpose()?;
        if middle.is_empty || last.as_ref().is_some_and(|(_, right)| right.is_empty) {
            return Err(self.tokens.expected("a number or a variable"));
        }
        self.tokens.need(Kind::Semicolon, "`;`")?;

        let has_terms = |side: &Side| !side.sum.linear.is_empty();
        let (terms, limits) = match last {
            None if left.is_empty => return self.add_range(label, relation, &middle, place),
            Some((_, right)) if has_terms(&left) || has_terms(&right) || left.is_empty => {
                return Err(self.problem(place, "between two relations, only the middle may have variables"));
            }
            Some((second, right)) => {
                let limits = [(relation.reversed(), &left), (second, &right)];
                let limits = limits.map(|(relation, other)| (relation, self.limit(&middle, other, place)));
                (middle.sum.linear, limits.to_vec())
            }
            None if has_terms(&left) => {
                let limit = self.limit(&left, &middle, place);
                (left.sum.minus(middle.sum).linear, vec![(relation, limit)])
            }
            None => {
                let limit = self.limit(&middle, &left, place);
                (middle.sum.linear, vec![(relation.reversed(), limit)])
            }
        };
        match (label, &terms[..]) {
            (_, []) => Err(self.problem(place, "this constraint has no variable, and lp_solve would drop it")),
            (None, [term]) => limits.into_iter().try_for_each(|limit| self.add_bound(term, limit, place)),
            _ => self.add_row(label, Polynomial { linear: terms, ..Polynomial::default() }, &limits, place),
        }
    }

    fn add_row(
        &mut self,
        label: Option<&'a str>,
        terms: Polynomial,
        limits: &[(Relation, f64)],
        place: &'a str,
    ) -> Result<(), Problem> {
        let row = self.rows.len();
        self.labels.extend(label.map(|label| (label, row)));
        let name = label.map_or_else(|| format!("R{}", row + 1), String::from);
        self.rows.push(Row { name, terms, sides: [None, None], place });
        limits.iter().try_for_each(|&(relation, value)| self.add_side(row, relation, value, place))
    }

    fn add_side(&mut self, row: usize, relation: Relation, value: f64, place: &str) -> Result<(), Problem> {
        for (side, new) in sides(relation, value).into_iter().enumerate() {
            if new.is_some() && std::mem::replace(&mut self.rows[row].sides[side], new).is_some() {
                return Err(self.problem(place, "this gives a constraint the same side twice"));
            }
        }
        Ok(())
    }

    /// `name: <= 8;`
    fn add_range(
        &mut self,
        label: Option<&str>,
        relation: Relation,
        side: &Side,
        place: &'a str,
    ) -> Result<(), Problem> {
        let row = label.and_then(|label| self.labels.get(label)).copied().filter(|_| side.sum.linear.is_empty());
        let row = row.ok_or_else(|| {
            self.problem(place, "a range is the name of an earlier constraint, a relation and a number")
        })?;
        let value = self.limit(&Side::default(), side, place);
        self.add_side(row, relation, value, place)
    }

    /// A relation with no name and one term replaces a bound of that variable.
    fn add_bound(
        &mut self,
        (column, factor): &(u32, Decimal),
        limit: (Relation, f64),
        place: &'a str,
    ) -> Result<(), Problem> {
        let (relation, side) = limit;
        let divisor = factor.nearest();
        if divisor == 0.0 {
            return Err(self.problem(place, "a bound cannot have the coefficient 0; with a name it is a constraint"));
        }
        let value = side / divisor;
        if value.is_finite() && Decimal::of(value).to_ratio() * factor.to_ratio() != Decimal::of(side).to_ratio() {
            let cause = format!(
                "this is a bound, which is divided out and rounded to {value} as in lp_solve; with a name it is a constraint"
            );
            self.warnings.push(self.problem(place, cause));
        }
        let variable = &self.model.variables[*column as usize];
        if relation == Relation::Equal && !(variable.bounds.0..=variable.bounds.1).contains(&value) {
            let cause = format!(
                "this replaces the bounds of {}; some versions of lp_solve read a constraint",
                quoted(&variable.name)
            );
            self.warnings.push(self.problem(place, cause));
        }
        let [lower, upper] = sides(if divisor < 0.0 { relation.reversed() } else { relation }, value);
        let bounds = &mut self.model.variables[*column as usize].bounds;
        *bounds = (lower.unwrap_or(bounds.0), upper.unwrap_or(bounds.1));
        Ok(())
    }

    pub fn into_model(mut self) -> Result<(Model, Vec<Problem>), Problem> {
        for Row { name, terms, sides: [lower, upper], place } in self.rows {
            self.model.add_constraint(name, terms, (lower.unwrap_or(FREE.0), upper.unwrap_or(FREE.1)), place);
        }
        Ok((self.model.into_model(self.tokens.file)?, self.warnings))
    }
}
