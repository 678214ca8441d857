//! What a solver says of how it ended.

use optverify_proto::mathopt::{
    LimitProto, SolutionStatusProto, SolveResultProto, TerminationProto, TerminationReasonProto as Reason,
};

use super::{completion::value_of, message::Answer, wording::Wording};
use crate::{Model, Problem};

/// What a solver said, where its file does not tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// The point is feasible, and no other is better.
    Optimal,
    /// The point is feasible.
    Feasible,
    /// No point is feasible.
    Infeasible,
    /// Feasible points improve the objective without end.
    Unbounded,
    /// One of the last two holds.
    InfeasibleOrUnbounded,
}

impl Claim {
    /// Such as `infeasible_or_unbounded`, with underscores or hyphens.
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Optimal, Self::Feasible, Self::Infeasible, Self::Unbounded, Self::InfeasibleOrUnbounded];
        let wanted = format!("TERMINATION_REASON_{}", name.replace('-', "_"));
        all.into_iter().find(|claim| claim.reason().as_str_name().eq_ignore_ascii_case(&wanted))
    }

    fn reason(self) -> Reason {
        match self {
            Self::Optimal => Reason::Optimal,
            Self::Feasible => Reason::Feasible,
            Self::Infeasible => Reason::Infeasible,
            Self::Unbounded => Reason::Unbounded,
            Self::InfeasibleOrUnbounded => Reason::InfeasibleOrUnbounded,
        }
    }

    /// Whether an answer that says this must have a point.
    pub fn needs_point(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }
}

/// A file's own words, and what they claim. A limit claims nothing.
#[derive(Clone, Debug)]
pub struct Status {
    /// As the solver wrote it.
    pub words: String,
    /// What those words claim, if anything.
    pub claim: Option<Claim>,
}

impl Status {
    /// Reads the claim from a solver's words.
    pub fn of(words: &str) -> Self {
        let wording = Wording::of(words);
        let joined = wording.joined();
        let has = |parts: &[&str]| parts.iter().any(|part| joined.contains(part));
        let claim =
            match (has(&["infeasible", "integerempty", "inforunb"]), has(&["unbounded", "dualinfeasible", "inforunb"]))
            {
                // CBC's "Stopped on time (no integer solution - continuous used)" and the like say why, and no more.
                _ if wording.has_stopped() || wording.has_doubt() || has(&["notinfeasible", "notunbounded"]) => None,
                (true, true) => Some(Claim::InfeasibleOrUnbounded),
                (true, false) => Some(Claim::Infeasible),
                (false, true) => Some(Claim::Unbounded),
                (false, false) => {
                    let is_hedged = wording.leaves_gap()
                        || has(&["suboptimal", "nonoptimal", "notoptimal", "nooptimal", "notproven"]);
                    (has(&["optimal"]) && !is_hedged).then_some(Claim::Optimal)
                }
            };
        Self { words: words.into(), claim }
    }

    /// Gurobi's UNBOUNDED says only that there is a ray, so with no point the model may be infeasible.
    pub fn of_gurobi(code: i64, has_point: bool) -> Self {
        let (words, claim) = match code {
            2 => ("OPTIMAL", Claim::Optimal),
            3 => ("INFEASIBLE", Claim::Infeasible),
            4 => ("INF_OR_UNBD", Claim::InfeasibleOrUnbounded),
            5 => ("UNBOUNDED", if has_point { Claim::Unbounded } else { Claim::InfeasibleOrUnbounded }),
            _ => return Self { words: format!("status {code}"), claim: None },
        };
        Self { words: words.into(), claim: Some(claim) }
    }

    /// The number decides, since words such as "optimal with unscaled infeasibilities" claim less than they seem to.
    /// CPLEX's unbounded statuses too say only that there is a ray.
    pub fn of_cplex(code: i64, has_point: bool) -> Self {
        let claim = match code {
            1 | 101 | 129 | 301 => Some(Claim::Optimal),
            3 | 103 | 302 => Some(Claim::Infeasible),
            2 | 118 | 304 if has_point => Some(Claim::Unbounded),
            2 | 118 | 304 | 4 | 119 | 303 => Some(Claim::InfeasibleOrUnbounded),
            _ => None,
        };
        Self { words: format!("status {code}"), claim }
    }

    /// Words that claim nothing say FEASIBLE with a claimed point, and NO_SOLUTION_FOUND without.
    pub(crate) fn termination(self, has_claimed_point: bool) -> TerminationProto {
        let reason = self
            .claim
            .map_or([Reason::NoSolutionFound, Reason::Feasible][usize::from(has_claimed_point)], Claim::reason);
        let is_limit = matches!(reason, Reason::Feasible | Reason::NoSolutionFound);
        let limit = if is_limit { LimitProto::Undetermined } else { LimitProto::Unspecified };
        TerminationProto { reason: reason.into(), limit: limit.into(), detail: self.words, ..Default::default() }
    }
}

/// A point beside a claim that there is none is not claimed. Under that status its objective value counts as stated, so
/// one that was left out is filled in.
fn disclaim_points(result: &mut SolveResultProto, model: &Model) {
    let is_denied = result
        .termination
        .as_ref()
        .is_some_and(|termination| matches!(termination.reason(), Reason::Infeasible | Reason::InfeasibleOrUnbounded));
    let points = result.solutions.iter_mut().filter_map(|solution| solution.primal_solution.as_mut());
    for point in points.filter(|point| is_denied && point.feasibility_status() == SolutionStatusProto::Unspecified) {
        point.set_feasibility_status(SolutionStatusProto::Undetermined);
        if point.objective_value == 0.0 {
            point.objective_value = model.objective_at(|id| value_of(&point.variable_values, id));
        }
    }
}

impl Answer {
    /// A result that holds nothing but this claim.
    pub fn of_claim(claim: Claim) -> Self {
        let termination = Some(Status { words: String::new(), claim: Some(claim) }.termination(false));
        Self::of(SolveResultProto { termination, ..Default::default() }).expect("it has a termination")
    }

    /// A result that has nothing and claims nothing.
    pub fn of_nothing() -> Self {
        let termination = Some(Status::of("").termination(false));
        Self::of(SolveResultProto { termination, ..Default::default() }).expect("it has a termination")
    }

    /// The answer with no claim that rows which the model lacks could bear out, and whether it had said that the model has
    /// no optimum. Its points are claimed as before.
    #[doc(hidden)]
    pub fn without_claims(&self, file: &str) -> Result<(Self, bool), Problem> {
        let mut result = self.to_result().map_err(|cause| Problem::new(file, cause.to_string()))?;
        let reason = result.termination.take().unwrap_or_default().reason();
        let denies_optimum = !result.dual_rays.is_empty()
            || matches!(reason, Reason::Infeasible | Reason::Unbounded | Reason::InfeasibleOrUnbounded);
        result.dual_rays.clear();
        result.solve_stats = None;
        result.solutions.retain(|solution| solution.primal_solution.is_some());
        for solution in &mut result.solutions {
            (solution.dual_solution, solution.basis) = (None, None);
        }
        let first = result.solutions.first().and_then(|first| first.primal_solution.as_ref());
        let is_claimed = first.is_some_and(|point| {
            matches!(point.feasibility_status(), SolutionStatusProto::Feasible | SolutionStatusProto::Unspecified)
        });
        result.termination = Some(Status::of("").termination(is_claimed));
        Ok((Self::of(result).expect("it has a termination"), denies_optimum))
    }

    /// The answer as a result that makes this claim. Fails if it makes another already. `file` is for the error.
    pub fn with_claim(&self, claim: Claim, model: &Model, file: &str) -> Result<Self, Problem> {
        let mut result = self.to_result().map_err(|cause| Problem::new(file, cause.to_string()))?;
        let stated = result.termination.take().unwrap_or_default();
        let may_stand = match stated.reason() {
            Reason::Optimal | Reason::Infeasible | Reason::Unbounded => stated.reason() == claim.reason(),
            Reason::InfeasibleOrUnbounded => !claim.needs_point(),
            _ => true,
        };
        if !may_stand {
            let name = |reason: Reason| reason.as_str_name().trim_start_matches("TERMINATION_REASON_");
            return Err(Problem::new(
                file,
                format!("says {}, but --claim says {}", name(stated.reason()), name(claim.reason())),
            ));
        }
        let termination = Status { words: stated.detail, claim: Some(claim) }.termination(false);
        // The problem status of a weaker reason would contradict this one.
        let problem_status = stated.problem_status.filter(|_| stated.reason == termination.reason);
        result.solve_stats.iter_mut().for_each(|stats| {
            stats.problem_status = stats.problem_status.filter(|_| stated.reason == termination.reason)
        });
        result.termination =
            Some(TerminationProto { problem_status, objective_bounds: stated.objective_bounds, ..termination });
        disclaim_points(&mut result, model);
        Ok(Self::of(result).expect("it has a termination"))
    }
}
