//! What splitting on each variable has brought so far, and the score that this gives it.

/// A variable is tried before it is chosen until each of its cases has been seen this often.
const RELIABLE: u32 = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count = self.count.saturating_add(1);
    }

    fn or(self, other: f64) -> f64 {
        if self.count > 0 { self.sum / f64::from(self.count) } else { other }
    }
}

/// Of one case.
#[derive(Clone, Copy, Debug, Default)]
struct History {
    /// In the objective, for each unit that the variable is moved.
    gain: Mean,
    inferences: Mean,
    /// The share of its nodes that were infeasible.
    closings: Mean,
}

/// One case of a split on a variable with this value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub variable: usize,
    pub value: f64,
    pub is_up: bool,
}

impl Case {
    fn distance(self) -> f64 {
        if self.is_up { self.value.ceil() - self.value } else { self.value - self.value.floor() }
    }
}

#[derive(Debug)]
pub(super) struct Pseudocosts {
    /// Down, then up.
    by_variable: Vec<[History; 2]>,
    overall: History,
}

impl Pseudocosts {
    pub fn new(width: usize) -> Self {
        Self { by_variable: vec![Default::default(); width], overall: History::default() }
    }

    /// `gain` is None if the case is infeasible, and `inferences` if it was not propagated.
    pub fn record(&mut self, case: Case, gain: Option<f64>, inferences: Option<usize>) {
        let rate = gain.map(|gain| gain.max(0.0) / case.distance().max(1e-6)).filter(|rate| rate.is_finite());
        for history in [&mut self.by_variable[case.variable][usize::from(case.is_up)], &mut self.overall] {
            history.closings.add(f64::from(gain.is_none()));
            rate.into_iter().for_each(|rate| history.gain.add(rate));
            inferences.into_iter().for_each(|count| history.inferences.add(count as f64));
        }
    }

    pub fn is_reliable(&self, variable: usize) -> bool {
        self.by_variable[variable].iter().all(|history| history.gain.count >= RELIABLE)
    }

    /// The gains that are expected: down, then up.
    pub fn estimate(&self, variable: usize, value: f64) -> [f64; 2] {
        let rate = |is_up: bool| self.by_variable[variable][usize::from(is_up)].gain.or(self.overall.gain.or(1.0));
        [false, true].map(|is_up| rate(is_up) * Case { variable, value, is_up }.distance())
    }

    /// Achterberg's hybrid: the product of the gains, with ties broken by closings and inferences. Each is measured against
    /// its mean.
    pub fn score(&self, variable: usize, gains: [f64; 2]) -> f64 {
        let share = |[down, up]: [f64; 2], mean: f64| {
            let floor = 1e-6 * mean.max(1e-6);
            let product = down.max(floor) * up.max(floor);
            product / (product + mean.max(1e-6).powi(2))
        };
        let own = &self.by_variable[variable];
        let all = &self.overall;
        let closings = share(own.map(|history| history.closings.or(0.0) + 0.01), all.closings.or(0.0) + 0.01);
        let inferences = share(own.map(|history| history.inferences.or(0.0) + 1.0), all.inferences.or(0.0) + 1.0);
        share(gains, all.gain.or(1.0)) + 1e-4 * (closings + inferences)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_go_by_the_unit_and_inferences_break_ties() {
        let mut costs = Pseudocosts::new(2);
        for (variable, is_up) in (0..4 * RELIABLE as usize).map(|count| (count % 2, count % 4 < 2)) {
            assert!(!costs.is_reliable(1));
            costs.record(Case { variable, value: 2.25, is_up }, Some(3.0), Some(10 * variable));
        }
        assert_eq!((costs.is_reliable(1), costs.estimate(0, 0.5)), (true, [6.0, 2.0]));
        assert!(
            costs.score(1, [0.0; 2]) > costs.score(0, [0.0; 2]) && costs.score(0, [1.0; 2]) > costs.score(1, [0.0; 2])
        );
    }
}
