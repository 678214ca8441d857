//! The bounds of a node in floating point, and what the rows make of them. Each new bound keeps its cause.

use std::{collections::VecDeque, sync::Arc};

use optverify_proof::Premise;
use optverify_sparse::Sparse;

use crate::{
    logic::Logic,
    program::{Program, side_of, sides_of},
};

const TOLERANCE: f64 = 1e-6;
const LARGEST_BOUND: f64 = 1e9;
/// A continuous variable's new bound must take this share off its range, so that the steps come to an end.
const LEAST_GAIN: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    Assumed,
    /// This side of a row, with the bounds of its other variables.
    Row(Premise),
    /// The reduced costs of a node, by the place of its pin.
    Pin(u32),
    /// An indicator constraint that is on, by its place among the switches.
    Switch(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tightening {
    pub side: Premise,
    pub value: f64,
    pub cause: Cause,
    /// False if the linear program implies it, and so has no use for it.
    pub binds: bool,
}

impl Tightening {
    pub fn assumed(line: usize, is_upper: bool, value: f64) -> Self {
        Self { side: side_of(line, is_upper), value, cause: Cause::Assumed, binds: true }
    }

    /// The other case, for an integer.
    pub fn negated(self) -> Self {
        Self::assumed(
            self.side.line as usize,
            !self.side.is_upper,
            self.value + if self.side.is_upper { 1.0 } else { -1.0 },
        )
    }
}

#[derive(Debug)]
struct Shape {
    rows: Sparse,
    columns: Sparse,
    is_integer: Vec<bool>,
    /// By row, the most that one term can vary. With more slack than that, a row bounds nothing.
    widest: Vec<f64>,
    logic: Arc<Logic>,
}

/// The least value of a row, or of its negative for the lower side.
#[derive(Clone, Copy, Debug, Default)]
struct Least {
    finite: f64,
    infinite_terms: i32,
    is_queued: bool,
}

impl Least {
    #[inline(always)]
    fn add(&mut self, term: f64, count: i32) {
        if term.is_finite() { self.finite += f64::from(count) * term } else { self.infinite_terms += count }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    shape: Arc<Shape>,
    /// By line, and by row: the lower side, then the upper.
    bounds: Vec<[f64; 2]>,
    least: Vec<[Least; 2]>,
    trail: Vec<Tightening>,
    replaced: Vec<f64>,
    queue: VecDeque<Premise>,
    /// Switches that may have come on.
    triggered: Vec<usize>,
}

fn sign(side: Premise) -> f64 {
    if side.is_upper { 1.0 } else { -1.0 }
}

impl Domain {
    /// Of the program's first `lines`. All of their rows are yet to be looked at.
    pub fn new(program: &Program, lines: usize, is_integer: &[bool]) -> Self {
        let mut rows = program.rows.clone();
        rows.truncate(lines - program.width);
        let bounds: Vec<[f64; 2]> = (0..lines).map(|line| program.simplex.bounds(line).into()).collect();
        let variation = |(j, value): (usize, f64)| value.abs() * (bounds[j][1] - bounds[j][0]);
        let widest = (0..rows.lines()).map(|row| rows.line(row).iter().map(variation).fold(0.0, f64::max)).collect();
        let columns = rows.transposed(program.width);
        let logic = program.logic.clone();
        let shape = Shape { columns, rows, is_integer: is_integer.to_vec(), widest, logic };
        let least = vec![[Least::default(); 2]; lines - program.width];
        let mut domain = Self {
            shape: shape.into(),
            bounds,
            least,
            trail: Vec::new(),
            replaced: Vec::new(),
            queue: VecDeque::new(),
            triggered: (0..program.logic.switches.len()).collect(),
        };
        for side in (program.width..lines).flat_map(sides_of) {
            *domain.least_mut(side) = domain.measure(side);
            domain.enqueue(side);
        }
        domain
    }

    fn width(&self) -> usize {
        self.shape.is_integer.len()
    }

    pub fn bounds(&self, line: usize) -> [f64; 2] {
        self.bounds[line]
    }

    pub fn is_binary(&self, variable: usize) -> bool {
        self.shape.is_integer[variable] && self.bounds[variable][1] - self.bounds[variable][0] == 1.0
    }

    /// The tightenings in force, in order.
    pub fn trail(&self) -> &[Tightening] {
        &self.trail
    }

    fn least_mut(&mut self, side: Premise) -> &mut Least {
        let row = side.line as usize - self.width();
        &mut self.least[row][usize::from(side.is_upper)]
    }

    fn limit(&self, side: Premise) -> f64 {
        sign(side) * self.bounds[side.line as usize][usize::from(side.is_upper)]
    }

    fn measure(&self, side: Premise) -> Least {
        let mut least = Least::default();
        for (j, value) in self.shape.rows.line(side.line as usize - self.width()).iter() {
            let value = sign(side) * value;
            least.add(value * self.bounds[j][usize::from(value < 0.0)], 1);
        }
        least
    }

    /// Unless it has too much slack to bound anything.
    #[inline(always)]
    fn enqueue(&mut self, side: Premise) {
        let limit = self.limit(side);
        let widest = self.shape.widest[side.line as usize - self.width()];
        let least = self.least_mut(side);
        if !least.is_queued && limit.is_finite() && least.infinite_terms <= 1 && limit - least.finite < widest {
            least.is_queued = true;
            self.queue.push_back(side);
        }
    }

    /// Gives the bound that it replaces.
    fn set(&mut self, side: Premise, value: f64, is_news: bool) -> f64 {
        let line = side.line as usize;
        let width = self.width();
        let old = std::mem::replace(&mut self.bounds[line][usize::from(side.is_upper)], value);
        if line >= width {
            if is_news {
                self.enqueue(side);
            }
            return old;
        }
        if is_news && !self.shape.logic.switches.is_empty() {
            self.triggered.extend(self.shape.logic.triggered_by(side).map(|(place, _)| place));
        }
        for place in self.shape.columns.starts[line] as usize..self.shape.columns.starts[line + 1] as usize {
            let row = self.shape.columns.indices[place] as usize;
            let entry = self.shape.columns.coefficients[place];
            let affected = side_of(width + row, (entry > 0.0) != side.is_upper);
            let least = &mut self.least[row][usize::from(affected.is_upper)];
            least.add(sign(affected) * entry * old, -1);
            least.add(sign(affected) * entry * value, 1);
            if is_news {
                self.enqueue(affected);
            }
        }
        old
    }

    /// Without `is_news`, its consequences are known, or are of no interest.
    pub fn tighten(&mut self, tightening: Tightening, is_news: bool) {
        let old = self.set(tightening.side, tightening.value, is_news);
        self.trail.push(tightening);
        self.replaced.push(old);
    }

    /// Takes back all tightenings but this many.
    pub fn undo_to(&mut self, length: usize) {
        while self.trail.len() > length
            && let Some((tightening, old)) = self.trail.pop().zip(self.replaced.pop())
        {
            self.set(tightening.side, old, false);
        }
    }

    /// Makes the tightenings so far the bounds that it starts from.
    pub fn commit(&mut self) {
        self.trail.clear();
        self.replaced.clear();
    }

    pub fn forget_news(&mut self) {
        self.triggered.clear();
        while let Some(side) = self.queue.pop_front() {
            self.least_mut(side).is_queued = false;
        }
    }

    /// Draws the consequences of the news. Gives the side of a row that cannot be met, if it finds one.
    pub fn propagate(&mut self) -> Option<Premise> {
        // Integers with no bounds can push each other for ever.
        let most = self.trail.len() + 100 + 4 * self.width();
        let mut conflict = None;
        self.switch_on();
        while let Some(side) = self.queue.pop_front() {
            self.least_mut(side).is_queued = false;
            if conflict.is_none() && self.trail.len() < most && !self.infer(side) {
                conflict = Some(side);
            }
            self.switch_on();
        }
        conflict
    }

    /// Gives the rows of the indicator constraints that have come on their sides.
    fn switch_on(&mut self) {
        while let Some(place) = self.triggered.pop() {
            let switch = &self.shape.logic.switches[place];
            let is_on = switch.is_on(sign(switch.trigger) * self.limit(switch.trigger));
            let sides = switch.sides;
            for (side, value) in sides_of(switch.line).into_iter().zip(sides) {
                if is_on && sign(side) * value < self.limit(side) {
                    self.tighten(Tightening { side, value, cause: Cause::Switch(place as u32), binds: true }, true);
                }
            }
        }
    }

    /// A line whose bounds have crossed since a place in the trail. Only switches and sets can make them.
    pub fn crossing(&self, start: usize) -> Option<usize> {
        let mut lines = self.trail[start..].iter().map(|step| step.side.line as usize);
        lines.find(|&line| self.bounds[line][0] > self.bounds[line][1] + 1e-3 * TOLERANCE)
    }

    /// With each other term at its least, a term may take all the slack. False if there is none.
    fn infer(&mut self, side: Premise) -> bool {
        let least = self.measure(side);
        *self.least_mut(side) = least;
        let slack = self.limit(side) - least.finite;
        if least.infinite_terms == 0 && slack < -TOLERANCE * (1.0 + 1e-3 * least.finite.abs()) {
            return false;
        }
        let row = side.line as usize - self.width();
        for place in self.shape.rows.starts[row] as usize..self.shape.rows.starts[row + 1] as usize {
            let j = self.shape.rows.indices[place] as usize;
            let value = sign(side) * self.shape.rows.coefficients[place];
            let [lower, upper] = self.bounds[j];
            let start = if value > 0.0 { lower } else { upper };
            let bound = match least.infinite_terms {
                0 if value.abs() * (upper - lower) > slack => start + slack.max(0.0) / value,
                1 if !start.is_finite() => slack / value,
                _ => continue,
            };
            if let Some(tightening) = self.improvement(side_of(j, value > 0.0), bound, Cause::Row(side)) {
                self.tighten(tightening, true);
            }
        }
        true
    }

    /// None if it is not worth having.
    fn improvement(&self, side: Premise, bound: f64, cause: Cause) -> Option<Tightening> {
        let [lower, upper] = self.bounds[side.line as usize];
        let old = self.limit(side);
        let new = sign(side) * bound;
        let (value, least_gain) = match self.shape.is_integer[side.line as usize] {
            true => ((new + TOLERANCE).floor(), 0.5),
            false if (upper - lower).is_finite() => (new, (LEAST_GAIN * (upper - lower)).max(1e3 * TOLERANCE)),
            false => (new, 0.05 * new.abs().max(1.0)),
        };
        let binds = new - value > TOLERANCE;
        (value.abs() < LARGEST_BOUND && old - value > least_gain).then_some(Tightening {
            side,
            value: sign(side) * value,
            cause,
            binds,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{model, program};

    #[test]
    fn it_rounds_follows_chains_finds_conflicts_and_forgets() {
        let model = model("0 0 0", "int 0 9, int 0 9, 0 inf", "2 3 0 -inf 10, 0 -4 1 -inf 0, 1 0 1 6 inf");
        let mut domain = Domain::new(&program(&model), 6, &model.is_integer);
        assert_eq!(domain.propagate(), None);
        assert_eq!([0, 1, 2].map(|j| domain.bounds(j)[1]), [5.0, 3.0, 12.0]);
        let binding: Vec<_> = domain.trail().iter().filter(|step| step.binds).map(|step| step.side).collect();
        assert!(binding.contains(&side_of(1, true)) && !binding.contains(&side_of(2, true)));
        let (length, before) = (domain.trail().len(), domain.bounds.clone());
        domain.tighten(Tightening::assumed(1, true, 0.0), true);
        assert!(domain.propagate().is_some());
        domain.undo_to(length);
        assert_eq!(domain.bounds, before);
    }
}
