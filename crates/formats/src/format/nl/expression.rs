//! Expressions in prefix form, one node on each line. They are read with a stack, so they may be of any depth.

use super::lines::Lines;
use crate::{
    model::{Algebraic, Allowance, FREE, Implication, Indicator, Operator, Polynomial, inexpressible},
    text::{Problem, quoted},
};

const IMPLIES: &str = "o72";

#[rustfmt::skip]
const OTHER_OPERATORS: &[(u32, &str)] = &[
    (4, "mod"), (6, "less"), (11, "min"), (12, "max"), (13, "floor"), (14, "ceil"), (15, "abs"), (20, "or"), (21, "and"),
    (22, "<"), (23, "<="), (24, "=="), (28, ">="), (29, ">"), (30, "!="), (34, "not"), (35, "if"), (37, "tanh"), (38, "tan"),
    (39, "sqrt"), (40, "sinh"), (41, "sin"), (42, "log10"), (43, "log"), (44, "exp"), (45, "cosh"), (46, "cos"), (47, "atanh"),
    (48, "atan2"), (49, "atan"), (50, "asinh"), (51, "asin"), (52, "acosh"), (53, "acos"), (55, "div"), (57, "round"),
    (58, "trunc"), (59, "count"), (60, "numberof"), (62, "atleast"), (63, "atmost"), (64, "piecewise-linear"), (66, "exactly"),
    (70, "forall"), (71, "exists"), (72, "==>"), (73, "<==>"), (74, "alldiff"), (78, "a power with a variable exponent"),
];

/// An operator that waits for its operands.
struct Open<'a> {
    operator: Operator,
    place: &'a str,
    count: usize,
    operands: Vec<Polynomial>,
    /// One that the operator implies.
    last: Option<Polynomial>,
}

pub(super) struct Expressions {
    variables: usize,
    /// AMPL's defined variables, which count on from the others.
    pub defined: foldhash::HashMap<usize, Polynomial>,
    allowance: Allowance,
}

fn refusal(node: &str) -> String {
    let code = node.strip_prefix('o').and_then(|code| code.parse().ok());
    match (OTHER_OPERATORS.iter().find(|&&(known, _)| Some(known) == code), node.chars().next()) {
        (Some((_, name)), _) => inexpressible(&format!("the operator `{name}`")),
        (None, Some('o')) => inexpressible(&format!("the operator {}", quoted(node))),
        (None, Some('f' | 'h')) => inexpressible("an imported function"),
        (None, _) => format!("expected a number, a variable or an operator, found {}", quoted(node)),
    }
}

impl Expressions {
    pub fn new(variables: usize, text_bytes: usize) -> Self {
        Self { variables, defined: Default::default(), allowance: Allowance::for_text(text_bytes) }
    }

    /// `word` is its index.
    pub fn variable(&mut self, word: &str, lines: &Lines<'_>) -> Result<Polynomial, Problem> {
        match self.defined.get(&lines.count(word)?) {
            Some(known) => self
                .allowance
                .take(known.len())
                .map(|()| known.clone())
                .map_err(|cause| lines.text.problem(word, cause)),
            None => Ok(Polynomial::variable(lines.index(word, self.variables, "variable")? as u32)),
        }
    }

    pub fn read<'a>(&mut self, lines: &mut Lines<'a>, model: &mut Algebraic<'a>) -> Result<Polynomial, Problem> {
        let text = lines.text;
        let mut stack = Vec::<Open<'a>>::new();
        loop {
            let place = lines.need()?;
            let mut value = match place.split_at_checked(1).unwrap_or_default() {
                ("n" | "l" | "s", number) => {
                    Some(Polynomial::number(model.finite(number.trim()).map_err(|cause| text.problem(place, cause))?))
                }
                ("v", index) => Some(self.variable(index, lines)?),
                _ => None,
            };
            if value.is_none() {
                let (operator, count) = match place {
                    "o0" => (Operator::Sum, 2),
                    "o1" => (Operator::Difference, 2),
                    "o2" => (Operator::Product, 2),
                    "o3" => (Operator::Quotient, 2),
                    "o5" | "o76" => (Operator::Power, 2),
                    "o77" => (Operator::Power, 1),
                    "o16" => (Operator::Difference, 1),
                    "o54" => (Operator::Sum, lines.need().and_then(|count| lines.count(count))?),
                    _ => return Err(text.problem(place, refusal(place))),
                };
                let last = (place == "o77").then(|| Polynomial::number(2.0));
                stack.push(Open { operator, place, count, operands: Vec::new(), last });
            }
            loop {
                let Some(open) = stack.last_mut() else { return Ok(value.unwrap_or_default()) };
                open.operands.extend(value.take());
                let Some(mut open) = stack.pop_if(|open| open.operands.len() == open.count) else { break };
                open.operands.extend(open.last);
                let applied = Polynomial::apply(open.operator, open.operands, &mut self.allowance);
                value = Some(applied.map_err(|cause| text.problem(open.place, cause))?);
            }
        }
    }

    /// `left <= right`, `==` or `>=`, as their difference and its bounds.
    fn relation<'a>(
        &mut self,
        lines: &mut Lines<'a>,
        model: &mut Algebraic<'a>,
    ) -> Result<(Polynomial, (f64, f64)), Problem> {
        let bounds = match lines.need()? {
            "o23" => (FREE.0, 0.0),
            "o24" => (0.0, 0.0),
            "o28" => (0.0, FREE.1),
            other => return Err(lines.text.problem(other, refusal(other))),
        };
        Ok((self.read(lines, model)?.minus(self.read(lines, model)?).merged(), bounds))
    }

    /// Of logical constraints, only `binary = 0 or 1 ==> relation`, with or without an `else`, can be expressed.
    pub fn read_implication<'a>(
        &mut self,
        name: &str,
        lines: &mut Lines<'a>,
        model: &mut Algebraic<'a>,
    ) -> Result<(), Problem> {
        let text = lines.text;
        let place = lines.need()?;
        let refused = || {
            text.problem(
                place,
                format!("the logical constraint {} is no indicator constraint, and cannot be expressed", quoted(name)),
            )
        };
        if place != IMPLIES {
            return Err(refused());
        }
        let (condition, bounds) = self.relation(lines, model)?;
        let on_zero = condition.constant.is(0.0);
        let variable = condition.plus(Polynomial::number(if on_zero { 0.0 } else { 1.0 })).as_variable();
        let column = variable.filter(|_| bounds == (0.0, 0.0)).ok_or_else(refused)?;
        for on_zero in [on_zero, !on_zero] {
            // A branch that is left out is the constant for true.
            if lines.next_if(|node| node.strip_prefix(['n', 'l', 's']) == Some("1")).is_none() {
                let indicator = Indicator { column, on_zero, implication: Implication::If };
                let row = self.relation(lines, model)?;
                model.add_indicator(name.into(), indicator, row, place).map_err(|cause| text.problem(place, cause))?;
            }
        }
        Ok(())
    }
}
