//! Indicator constraints and special ordered sets, by the lines of a program, and the splits that enforce them.

use std::rc::Rc;

use optverify_proof::{Line, Model, Nonlinear, Premise, Vector};

use crate::number::approximate;

/// An indicator constraint. Its row is a line with no sides, until it is switched on.
#[derive(Debug)]
pub(crate) struct Switch {
    /// The constraint's number in the model.
    pub number: u32,
    /// It is on once this bound of its variable is past 1/2.
    pub trigger: Premise,
    pub is_integer: bool,
    pub line: usize,
    pub sides: [f64; 2],
}

#[derive(Debug)]
pub(crate) struct Set {
    pub number: u32,
    pub width: usize,
    /// Each member's line, and the value of that at which the member is zero.
    pub members: Vec<(usize, f64)>,
}

#[derive(Debug, Default)]
pub(crate) struct Logic {
    /// By rising variable.
    pub switches: Vec<Switch>,
    pub sets: Vec<Set>,
    /// The lines that it has added. They are a program's first rows, and stay so.
    pub rows: usize,
}

/// One bound that holds where the member at this place is zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Zero {
    pub place: usize,
    pub side: Premise,
    pub value: f64,
}

impl Switch {
    /// For a value of its variable, or of the trigger.
    pub fn is_on(&self, value: f64) -> bool {
        if self.trigger.is_upper { value < 0.5 } else { value > 0.5 }
    }

    /// By how much a point misses it, given the value of each line.
    fn miss(&self, value: &impl Fn(usize) -> f64) -> f64 {
        let own = value(self.line);
        if self.is_on(value(self.trigger.line as usize)) { (self.sides[0] - own).max(own - self.sides[1]) } else { 0.0 }
    }
}

impl Set {
    fn sizes<'a>(
        &'a self,
        value: &'a impl Fn(usize) -> f64,
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.members.iter().map(move |&(line, zero)| (value(line) - zero).abs())
    }

    /// The places of the first and the last member that is not zero, if they are too far apart.
    fn span(&self, value: &impl Fn(usize) -> f64, tolerance: f64) -> Option<(usize, usize)> {
        let first = self.sizes(value).position(|size| size > tolerance)?;
        let last = self.sizes(value).rposition(|size| size > tolerance)?;
        (last - first >= self.width).then_some((first, last))
    }

    /// Beale and Tomlin's split at the members' centre of mass: the later ones are zero, or the earlier ones are. It cuts
    /// off a point that misses the set. Bounds that the lines have already are left out.
    pub fn split(
        &self,
        value: &impl Fn(usize) -> f64,
        bounds: &impl Fn(usize) -> [f64; 2],
        tolerance: f64,
    ) -> [Vec<Zero>; 2] {
        let (first, last) = self.span(value, tolerance).unwrap_or((0, self.members.len() - 1));
        let moment: f64 = self.sizes(value).enumerate().map(|(place, size)| place as f64 * size).sum();
        let centre = moment / self.sizes(value).sum::<f64>() + (self.width - 1) as f64 / 2.0;
        let end = (centre as usize + 1).min(last).max(first + self.width);
        let zeros = |places: std::ops::Range<usize>| {
            let sides = places.flat_map(|place| [false, true].map(|is_upper| (place, is_upper)));
            let zeros = sides.filter_map(|(place, is_upper)| {
                let (line, zero) = self.members[place];
                let is_beyond = |own: f64| if is_upper { own > zero } else { own < zero };
                let is_needed = is_beyond(bounds(line)[usize::from(is_upper)]) || is_beyond(value(line));
                is_needed.then_some(Zero { place, side: Premise { line: line as u32, is_upper }, value: zero })
            });
            zeros.collect()
        };
        [zeros(end..self.members.len()), zeros(0..end + 1 - self.width)]
    }
}

impl Logic {
    /// With the rows that it adds.
    pub fn of(model: &Model) -> (Self, Vec<Line>) {
        let mut logic = Self::default();
        let mut rows = Vec::new();
        let mut add = |terms: &Rc<Vector>| {
            rows.push(Line { terms: terms.clone(), lower: None, upper: None });
            model.variables() + rows.len() - 1
        };
        for (number, constraint) in model.numbered() {
            match constraint {
                Nonlinear::Indicator { variable, on_zero, line } => logic.switches.push(Switch {
                    number,
                    trigger: Premise { line: *variable, is_upper: *on_zero },
                    is_integer: model.is_integer[*variable as usize],
                    line: add(&line.terms),
                    sides: [
                        line.lower.as_ref().map_or(f64::NEG_INFINITY, approximate),
                        line.upper.as_ref().map_or(f64::INFINITY, approximate),
                    ],
                }),
                Nonlinear::Set { width, members } if members.len() > *width => {
                    let mut line = |terms: &Rc<Vector>| terms.as_unit().map_or_else(|| add(terms), |j| j as usize);
                    let members = members.iter().map(|own| (line(&own.terms), -approximate(&own.offset))).collect();
                    logic.sets.push(Set { number, width: *width, members });
                }
                _ => {}
            }
        }
        logic.switches.sort_by_key(|switch| switch.trigger);
        (Self { rows: rows.len(), ..logic }, rows)
    }

    pub fn is_empty(&self) -> bool {
        self.switches.is_empty() && self.sets.is_empty()
    }

    /// Those that this bound triggers, with their places.
    pub fn triggered_by(&self, bound: Premise) -> impl Iterator<Item = (usize, &Switch)> {
        let first = self.switches.partition_point(|switch| switch.trigger < bound);
        self.switches.iter().enumerate().skip(first).take_while(move |(_, switch)| switch.trigger == bound)
    }

    /// The integer variables of the indicator constraints that a point misses, given the value of each line.
    pub fn missed_switches(&self, value: &impl Fn(usize) -> f64, tolerance: f64) -> impl Iterator<Item = usize> {
        let missed = self.switches.iter().filter(move |switch| switch.is_integer && switch.miss(value) > tolerance);
        missed.map(|switch| switch.trigger.line as usize)
    }

    /// The places of the sets that it misses.
    pub fn missed_sets(&self, value: &impl Fn(usize) -> f64, tolerance: f64) -> impl Iterator<Item = usize> {
        (0..self.sets.len()).filter(move |&place| self.sets[place].span(value, tolerance).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_cases_of_a_split_cut_the_point_off_and_only_a_pair_shares_a_member() {
        let places = |width, values: [f64; 5]| {
            let set = Set { number: 0, width, members: (0..5).map(|line| (line, 0.0)).collect() };
            let cases = set.split(&|line| values[line], &|line| [0.0, f64::from(line != 4)], 1e-9);
            cases.map(|case| case.iter().map(|zero| zero.place).collect::<Vec<_>>())
        };
        assert_eq!(places(1, [0.0, 9.0, 0.0, 1e-3, 0.0]), [vec![2, 3], vec![0, 1]]);
        assert_eq!(places(2, [0.0, 9.0, 0.0, 1e-3, 0.0]), [vec![3], vec![0, 1]]);
        assert_eq!(places(2, [1e-3, 0.0, 0.0, 9.0, 0.0]), [vec![3], vec![0, 1]]);
    }
}
