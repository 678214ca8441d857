//! Orders the points of several answers by the model's objectives.

use std::cmp::Ordering;

use optverify_formats::Model;
use optverify_proto::v1::{Code, Conclusion, Outcome, PrimalReport, Report, Verdict};
use optverify_report::Class;

/// The answer's figures are doubles and a proof's are decimals, so their gap test allows at least this.
const LEAST_GAP: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub(crate) struct Merit {
    pub class: Class,
    /// The objectives by priority, each as one to minimize. Empty unless the point holds.
    pub values: Vec<f64>,
}

impl Merit {
    pub fn order(&self, other: &Self) -> Ordering {
        self.class.cmp(&other.class).then(self.values.partial_cmp(&other.values).unwrap_or(Ordering::Equal))
    }
}

/// Whether some point of it holds only until it is rounded.
fn leaks(report: &Report) -> bool {
    report.tallies.iter().any(|tally| tally.code() == Code::InfeasibleAfterRounding)
}

/// What the model and all the reports say together.
pub(crate) struct Scale {
    /// By priority: each objective's id, which is None for the primary one, and +1 if it is minimized.
    objectives: Vec<(Option<i64>, f64)>,
    /// +1 if the primary objective is minimized.
    sense: f64,
    gap: f64,
    /// The best bound that a proof or any answer's duals show.
    pub bound: Option<f64>,
    is_infeasible: bool,
}

impl Scale {
    /// With no model, which only a server then has, the primary objective alone decides.
    pub fn new(model: Option<&Model>, reports: &[&Report]) -> Self {
        let sign = |maximize: bool| if maximize { -1.0 } else { 1.0 };
        let sense = sign(reports.iter().find_map(|report| report.model.as_ref()).is_some_and(|model| model.maximize));
        let objectives = model.map_or(vec![(None, sense)], |model| {
            model.objectives_by_priority().into_iter().map(|(id, maximize)| (id, sign(maximize))).collect()
        });
        let of_proof = reports.iter().find_map(|report| Some(report.proof.as_ref()?.bound.as_ref()?.nearest));
        let of_duals = reports.iter().flat_map(|report| &report.solutions).filter_map(|one| one.dual?.proven_bound);
        let gap = reports.iter().find_map(|report| report.tolerances?.gap).unwrap_or_default();
        let is_infeasible = |report: &&Report| {
            report.conclusion() == Conclusion::Infeasible
                || report.proof.as_ref().is_some_and(|proof| proof.conclusion() == Conclusion::Infeasible)
        };
        Self {
            objectives,
            sense,
            gap: gap.max(LEAST_GAP),
            bound: of_proof.or_else(|| of_duals.max_by(|a, b| (sense * a).total_cmp(&(sense * b)))),
            is_infeasible: reports.iter().any(is_infeasible),
        }
    }

    /// The same objectives, with nothing that rules a point out.
    pub fn without_facts(self) -> Self {
        Self { bound: None, is_infeasible: false, ..self }
    }

    /// The gap test.
    fn agree(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.gap * (1.0 + a.abs() + b.abs())
    }

    fn rules_out(&self, value: f64) -> bool {
        let beats = |bound: f64| self.sense * value < self.sense * bound && !self.agree(value, bound);
        self.is_infeasible || self.bound.is_some_and(beats)
    }

    fn values(&self, point: &PrimalReport) -> Option<Vec<f64>> {
        let value = |&(id, sign): &(Option<i64>, f64)| match id {
            None => point.objective_value.map(|value| sign * value),
            Some(id) => point.auxiliary_objective_values.get(&id).map(|value| sign * value),
        };
        self.objectives.iter().map(value).collect()
    }

    /// Of one of the report's solutions.
    pub fn merit(&self, outcome: &anyhow::Result<Report>, solution: usize) -> Merit {
        let unranked = |class| Merit { class, values: Vec::new() };
        let Ok(report) = outcome else { return unranked(Class::Unreadable) };
        let point = report.solutions.get(solution).and_then(|solution| solution.primal.as_ref());
        let holding = point.filter(|point| point.outcome() == Outcome::Holds);
        let Some((value, values)) = holding.and_then(|point| point.objective_value.zip(self.values(point))) else {
            return unranked(if report.verdict() == Verdict::InvalidAnswer { Class::Invalid } else { Class::Other });
        };
        let class = match (leaks(report), self.rules_out(value)) {
            (true, _) => Class::Leaks,
            (false, true) => Class::RuledOut,
            (false, false) => Class::Holds,
        };
        Merit { class, values }
    }

    /// The rank of each point, from 1. Those that agree with the best of the rest in one objective are told apart by the
    /// next, and share a rank if there is none.
    pub fn ranks(&self, points: &[&[f64]]) -> Vec<usize> {
        let mut groups = vec![(0..points.len()).collect::<Vec<_>>()];
        for (level, _) in self.objectives.iter().enumerate() {
            let value = |&point: &usize| points[point][level];
            let mut finer: Vec<Vec<usize>> = Vec::new();
            for mut group in groups {
                group.sort_by(|a, b| value(a).total_cmp(&value(b)));
                while let Some(best) = group.first().map(value) {
                    let tied = group.iter().take_while(|point| self.agree(value(point), best)).count();
                    finer.push(group.drain(..tied.max(1)).collect());
                }
            }
            groups = finer;
        }
        let mut ranks = vec![0; points.len()];
        let mut ahead = 0;
        for group in groups {
            for &point in &group {
                ranks[point] = ahead + 1;
            }
            ahead += group.len();
        }
        ranks
    }
}
