//! The smaller coefficient that a leaking big-M row could have, by propagation of the model's bounds.
//!
//! Write the row as `rest + c z <= b` with `z` binary. At one value of `z` it is meant to ask for nothing. If `rest` is
//! at most `r` at every feasible point, then it need give only the room that `r` takes there.

use std::cell::OnceCell;

use optverify_decimal::Decimal;

use crate::{
    arithmetic::directed::{add_up, divide_up, multiply_up},
    context::Context,
    model::{Item, Kind},
    spelling::{Brief, Figure, Named},
};

/// Each carries a bound across at least one more row.
const PASSES: usize = 4;
const ROWS_PER_POLL: usize = 4096;

/// By variable, the most that its negative can be, and the most that it can be.
type Reaches = Vec<[f64; 2]>;

/// The most that `coefficient * x` can be.
fn greatest(reach: [f64; 2], coefficient: f64) -> f64 {
    if coefficient == 0.0 { 0.0 } else { multiply_up(coefficient.abs(), reach[usize::from(coefficient > 0.0)]) }
}

/// Tightens each variable by `terms <= side`.
fn tighten(reaches: &mut Reaches, terms: impl Iterator<Item = (usize, f64)> + Clone, side: f64) -> bool {
    let mut room = side;
    let mut unbounded = 0;
    let mut has_changed = false;
    for (j, a) in terms.clone() {
        match greatest(reaches[j], -a) {
            f64::INFINITY => unbounded += 1,
            most => room = add_up(room, most),
        }
    }
    for (j, a) in terms.filter(|&(_, a)| a != 0.0 && unbounded < 2) {
        let own = match (greatest(reaches[j], -a), unbounded) {
            (f64::INFINITY, _) => room,
            (most, 0) => add_up(room, -most),
            _ => continue,
        };
        let known = &mut reaches[j][usize::from(a > 0.0)];
        let derived = divide_up(own, a.abs());
        has_changed |= derived < *known;
        *known = known.min(derived);
    }
    has_changed
}

/// The least number of six digits that is no less.
fn rounded_up(value: f64) -> f64 {
    let brief = |value: f64| Brief(value).to_string().parse().unwrap_or(value);
    Some(brief(value)).filter(|&short| short >= value).unwrap_or_else(|| brief(value + 6e-6 * value.abs()))
}

pub(super) struct BigM<'a> {
    cx: &'a Context<'a>,
    reaches: OnceCell<Reaches>,
}

impl<'a> BigM<'a> {
    pub fn new(cx: &'a Context<'a>) -> Self {
        Self { cx, reaches: OnceCell::new() }
    }

    fn propagate(&self) -> Reaches {
        let model = self.cx.model;
        let rows = &self.cx.model.rows;
        let mut reaches: Reaches =
            model.variables.lower.iter().zip(&model.variables.upper).map(|(l, &u)| [-l, u]).collect();
        for _ in 0..PASSES {
            let mut has_changed = false;
            let goes_on = |row: &usize| !row.is_multiple_of(ROWS_PER_POLL) || !self.cx.supervisor.is_cancelled();
            for row in (0..rows.len()).take_while(goes_on) {
                for (sign, side) in [(1.0, rows.upper[row]), (-1.0, -rows.lower[row])] {
                    let terms = model.matrix.line(row).iter().map(|(j, a)| (j, sign * a));
                    has_changed |= side.is_finite() && tighten(&mut reaches, terms, side);
                }
            }
            if !has_changed {
                break;
            }
        }
        reaches
    }

    /// For a constraint that holds at `before`, and not at its rounding `after`. None if no smaller M is shown valid.
    pub fn help(&self, item: Item, before: &[f64], after: &[f64]) -> Option<String> {
        let model = self.cx.model;
        let row = Some(item.index).filter(|_| item.kind == Kind::LinearConstraint)?;
        let (sign, side) = match (model.rows.lower[row], model.rows.upper[row]) {
            (f64::NEG_INFINITY, upper) => (1.0, upper),
            (lower, f64::INFINITY) => (-1.0, -lower),
            _ => return None,
        };
        let terms = || model.matrix.line(row).iter().map(|(j, a)| (j, sign * a));
        let leak = |&(j, c): &(usize, f64)| c * (after[j] - before[j]);
        let (z, c) = terms().max_by(|a, b| leak(a).total_cmp(&leak(b)))?;
        let is_binary = model.is_integer(z) && (model.variables.lower[z], model.variables.upper[z]) == (0.0, 1.0);
        if !is_binary || after[z] != f64::from(c > 0.0) {
            return None;
        }
        let reaches = self.reaches.get_or_init(|| self.propagate());
        let rest = terms().filter(|&(j, _)| j != z).map(|(j, a)| greatest(reaches[j], a)).fold(0.0, add_up);
        // What the row asks of the rest where it is meant to hold.
        let asked = -add_up(c.max(0.0), -side);
        let enough = rounded_up(add_up(rest, -asked));
        if !(enough > 0.0 && enough <= c.abs() / 2.0) {
            return None;
        }
        let variable = model.entity(Item::new(Kind::Variable, z));
        let coefficient = sign * enough.copysign(c);
        let new_side = (Decimal::of(side) + Decimal::of(-c) + Decimal::of(enough)).nearest();
        let moved = format!(", and the row's bound {}", Figure(sign * new_side));
        Some(format!(
            "The model's own bounds and rows show that an M of {} is enough here. Make the coefficient of {} {} in place of {}{}: \
             no feasible point is lost, and the leak shrinks with M.",
            Figure(enough),
            Named(&variable),
            Figure(coefficient),
            Figure(sign * c),
            if c > 0.0 { &moved } else { "" },
        ))
    }
}
