//! Rows, indicator constraints and special ordered sets.

use optverify_decimal::Decimal;

use super::{
    parser::Parser,
    scanner::{Relation, Scanner},
};
use crate::{
    model::{Doubt, Implication, Indicator, Row, RowForm, Set, Written},
    text::{Problem, number},
};

/// Whether the word here is `S2`. None, and nothing taken, unless it is that or `S1`.
fn set_type(scanner: &mut Scanner<'_>) -> Option<bool> {
    let word =
        scanner.rest().get(..2).filter(|word| ["S1", "S2"].iter().any(|kind| word.eq_ignore_ascii_case(kind)))?;
    let is_whole = scanner.rest()[2..].bytes().next().is_none_or(|next| next <= b' ' || next == b':');
    is_whole.then(|| scanner.advance(word.len()).ends_with('2'))
}

/// None, and nothing taken, if there is no arrow here.
fn arrow(scanner: &mut Scanner<'_>) -> Option<Implication> {
    let arrows = [("->", Implication::If), ("<->", Implication::Both), ("<- ", Implication::OnlyIf)];
    arrows.into_iter().find(|(mark, _)| scanner.accept(mark)).map(|(_, implication)| implication)
}

impl<'a> Parser<'a> {
    pub fn add_row(&mut self) -> u32 {
        let name = self.scanner.label().unwrap_or(&self.scanner.rest()[..0]);
        self.model.rows.push(Row::free(name));
        self.model.rows.len() as u32 - 1
    }

    /// A signed number or infinity. None, and nothing taken, if there is none here.
    fn limit(&mut self) -> Option<Written<'a>> {
        let mut ahead = self.scanner;
        let sign = ahead.sign().unwrap_or(1.0);
        let value = self.model.doubts.limit(ahead.operand().ok()?).ok()?;
        self.scanner = ahead;
        Some(value.times(sign))
    }

    /// The row's constant moves to the other side.
    fn bound_row(&mut self, row: u32, relation: Relation, limit: Written<'a>, constant: Option<&Decimal>) {
        let value = match constant.filter(|_| limit.value.is_finite()) {
            Some(constant) => self.model.doubts.digits.round(&(limit.exact() + -constant.clone()), limit.word),
            None => limit.value,
        };
        let row = &mut self.model.rows[row as usize];
        let (lower, upper) = relation.bounds(value);
        (row.lower, row.upper) = (lower.unwrap_or(row.lower), upper.unwrap_or(row.upper));
        row.form = if relation == Relation::AtLeast { RowForm::Greater } else { RowForm::Less };
    }

    pub fn constraint(&mut self) -> Result<(), Problem> {
        let row = self.add_row();
        loop {
            let start = self.scanner.rest();
            let first_entry = self.model.entries.len();
            let left = self.left_limit();
            let constant = self.expression(row)?;
            let relation =
                self.scanner.relation().ok_or_else(|| self.scanner.expected("`+`, `-`, `<=`, `>=` or `=`"))?;
            let is_plain = left.is_none()
                && constant.is_none()
                && relation == Relation::Equal
                && !self.model.indicators.contains_key(&row);
            if is_plain && let Some(is_type_two) = set_type(&mut self.scanner) {
                self.settle();
                // Xpress writes a set as a row whose coefficients are its weights.
                let members =
                    self.model.entries.drain(first_entry..).map(|entry| (entry.column, Some(entry.value))).collect();
                let name = self.model.rows.pop().map_or("", |row| row.name);
                self.model.sets.push(Set { is_type_two, name, members });
                return self.end_row(row, start, true);
            }
            let limit =
                self.limit().ok_or_else(|| self.scanner.expected("a number, since variables belong on the left"))?;
            if let Some(implication) = arrow(&mut self.scanner) {
                self.settle();
                match self.model.entries[first_entry..] {
                    [entry]
                        if is_plain
                            && entry.value == 1.0
                            && (limit.value == 0.0 || limit.value == 1.0)
                            && !self.model.quadratic.contains_key(&Some(row)) =>
                    {
                        self.model
                            .indicators
                            .insert(row, Indicator { column: entry.column, on_zero: limit.value == 0.0, implication });
                        self.model.entries.pop();
                        continue;
                    }
                    _ => {
                        return Err(self
                            .scanner
                            .text
                            .problem(start, "an arrow such as `->` must follow a variable that equals 0 or 1"));
                    }
                }
            }
            if left.is_some_and(|(_, first)| first != relation || relation == Relation::Equal) {
                return Err(self
                    .scanner
                    .text
                    .problem(start, "the two relations of a range must both be `<=`, or both `>=`"));
            }
            if constant.is_some() {
                self.model.doubts.add(Doubt::ConstantInRow, start);
            }
            if let Some((limit, relation)) = left {
                self.bound_row(row, relation.reversed(), limit, constant.as_ref());
            }
            self.bound_row(row, relation, limit, constant.as_ref());
            return self.end_row(row, start, self.model.indicators.contains_key(&row));
        }
    }

    /// The `2 <=` of `2 <= x + y <= 8`, as against the `0 <=` of the empty row `0 <= 8`.
    fn left_limit(&mut self) -> Option<(Written<'a>, Relation)> {
        let mut ahead = self.scanner;
        ahead.sign();
        let word = ahead.operand().ok().filter(|_| matches!(ahead.peek(), Some(b'<' | b'>' | b'=')))?;
        let relation = ahead
            .relation()
            .filter(|_| number::parse(word).is_some() && !(self.allows_numeric_names && self.is_column(word)))?;
        let mut beyond = ahead;
        beyond.sign();
        let is_number = beyond.operand().is_ok_and(|word| number::parse(word).is_some());
        if is_number && (beyond.starts_line() || arrow(&mut { beyond }).is_some() || beyond.label().is_some()) {
            return None;
        }
        let value = self.model.doubts.limit(word).ok()?.times(self.scanner.sign().unwrap_or(1.0));
        self.scanner = ahead;
        Some((value, relation))
    }

    /// Only another labelled row may follow on the same line. Anything else was meant as part of this one.
    fn end_row(&self, row: u32, start: &str, must_be_linear: bool) -> Result<(), Problem> {
        if must_be_linear && self.model.quadratic.contains_key(&Some(row)) {
            return Err(self
                .scanner
                .text
                .problem(start, "an indicator constraint or a set cannot have quadratic terms"));
        }
        if !self.scanner.starts_line() && { self.scanner }.label().is_none() {
            return Err(self.scanner.expected("the end of the constraint after its one number on the right"));
        }
        Ok(())
    }

    /// A set's head, `name: S1::`, or one of its members, `x:1`.
    pub fn set_item(&mut self) -> Result<(), Problem> {
        let head =
            |mut scanner: Scanner<'a>| set_type(&mut scanner).filter(|_| scanner.accept("::")).zip(Some(scanner));
        let before = self.scanner;
        let name = if head(before).is_some() { Some("") } else { self.scanner.label() };
        let name = name.ok_or_else(|| before.expected("a set's name or a member, and a colon"))?;
        if let Some((is_type_two, after)) = head(self.scanner) {
            self.model.sets.push(Set { is_type_two, name, members: Vec::new() });
            self.scanner = after;
            return Ok(());
        }
        let member = (self.column(name), Some(self.scanner.number()?));
        self.model.sets.last_mut().ok_or_else(|| before.expected("`S1::` or `S2::`"))?.members.push(member);
        Ok(())
    }
}
