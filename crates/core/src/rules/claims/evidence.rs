//! All that an answer's numbers and a proof have shown, ranked where it conflicts, and the conclusion that follows.
//!
//! From the strongest to the weakest:
//!
//! 1. the proof, which is exact;
//! 2. an *exact point* of the answer's, which is feasible with no tolerance;
//! 3. the answer's rays and dual bounds, each of which holds for some nearby model;
//! 4. a *sure point*, which is feasible within the tolerances even once it is rounded.
//!
//! Evidence that something stronger contradicts is void.

use std::cmp::Ordering;

use optverify_proto::v1::Conclusion;

use super::{
    parts::Evidence,
    proof::{PROOF, PROOF_POINT, PROOF_RAY, ProofEvidence},
};
use crate::{
    arithmetic::{exact::Exact, gap::Gap},
    context::Context,
    rules::{
        dual::ProvenBound,
        primal::{PointEvidence, SurePoint},
    },
};

/// A shortcut has left a comparison open. Only a thorough check can settle it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooClose;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Answer,
    Proof,
}

/// A piece of evidence, with the words that name it.
pub(super) struct Cited<'a, T> {
    pub name: &'a str,
    pub source: Source,
    pub value: &'a T,
}

impl<T> Clone for Cited<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Cited<'_, T> {}

impl<'a> Cited<'a, SurePoint> {
    fn objective(self) -> Cited<'a, Exact> {
        Cited { name: self.name, source: self.source, value: &self.value.objective }
    }
}

/// The evidence that is left once the stronger has voided the weaker.
pub(crate) struct Ranked<'a> {
    cx: &'a Context<'a>,
    pub(super) all: &'a Evidence,
    pub(super) proof: &'a ProofEvidence<'a>,
    /// The objective of the best exact point, where that matters.
    pub(super) exact_point: Option<Cited<'a, Exact>>,
    pub(super) primal_ray: Option<&'a str>,
    pub(super) dual_ray: Option<&'a str>,
    /// The strongest first.
    pub(super) bounds: Vec<Cited<'a, ProvenBound>>,
    /// The positions of the solutions whose bound is void.
    pub voided_bounds: Vec<usize>,
    /// The objective of the best point that may be held against a claim.
    pub(super) sure_point: Option<Cited<'a, Exact>>,
    /// The distance of the answer's rounded point from the nearest bound that passes the gap test against it.
    pub optimality_gap: Option<Exact>,
}

impl<'a> Ranked<'a> {
    /// Settles each rank in turn, against those above it.
    pub fn new(cx: &'a Context<'a>, all: &'a Evidence, proof: &'a ProofEvidence<'a>) -> Result<Self, TooClose> {
        let mut ranked = Self {
            cx,
            all,
            proof,
            exact_point: None,
            primal_ray: None,
            dual_ray: None,
            bounds: Vec::new(),
            voided_bounds: Vec::new(),
            sure_point: None,
            optimality_gap: None,
        };
        let sure_points = ranked.sure_points();
        ranked.rank_exact_points(&sure_points);
        ranked.rank_rays();
        ranked.rank_bounds()?;
        ranked.rank_sure_points(&sure_points)?;
        ranked.measure_optimality()?;
        Ok(ranked)
    }

    /// Those of the answer and the witnesses, the best first.
    fn sure_points(&self) -> Vec<Cited<'a, SurePoint>> {
        let points = self.all.point.iter().chain(&self.all.later_points).chain(&self.all.witnesses);
        let cite = |point: &'a PointEvidence| {
            Some(Cited { name: &point.path, source: Source::Answer, value: point.sure.as_ref()? })
        };
        let mut sure: Vec<_> = points.filter_map(cite).collect();
        sure.sort_by_cached_key(|point| self.cost(&point.value.objective));
        sure
    }

    fn rank_exact_points(&mut self, sure_points: &[Cited<'a, SurePoint>]) {
        let gap = self.gap_against(Source::Proof);
        let is_disproved = |objective: &Exact| {
            let beats = |bound: &ProvenBound| gap.beats(self.cx.model.sense(), objective, &bound.safe);
            self.proof.is_infeasible || self.proof.bound.as_ref().is_some_and(beats)
        };
        let own =
            sure_points.iter().find(|one| one.value.is_exact == Some(true) && !is_disproved(&one.value.objective));
        self.exact_point = self.best([self.proof_point(), own.map(|point| point.objective())]);
    }

    fn rank_rays(&mut self) {
        self.primal_ray = match self.all.primal_rays.first() {
            Some(own) if !self.voids_primal_rays() => Some(own),
            _ => self.proof.has_ray.then_some(PROOF_RAY),
        };
        if self.proof.is_infeasible && self.proof.excused.is_none() {
            self.dual_ray = Some(PROOF);
        } else if !self.voids_dual_rays() {
            self.dual_ray = self.all.dual_rays.first().map(String::as_str);
        }
    }

    fn rank_bounds(&mut self) -> Result<(), TooClose> {
        if let Some(bound) = &self.proof.bound {
            self.bounds.push(Cited { name: PROOF, source: Source::Proof, value: bound });
        }
        for (position, dual) in &self.all.duals {
            let Ok(bound) = &dual.proven_bound else { continue };
            let bound = Cited { name: &dual.path, source: Source::Answer, value: bound };
            let is_void = match self.exact_point {
                _ if self.proof.has_ray => true,
                Some(point) => self.order(point.value, point.source, bound)?.is_lt(),
                None => false,
            };
            if is_void {
                self.voided_bounds.push(*position);
            } else {
                self.bounds.push(bound);
            }
        }
        // Bounds that are known only to within an interval may be in another order.
        self.require_settled(self.bounds.len() < 2 || self.bounds.iter().all(|one| one.value.safe == one.value.best))?;
        let sense = self.cx.model.sense();
        self.bounds.sort_by_cached_key(|bound| &bound.value.safe * -sense);
        Ok(())
    }

    fn rank_sure_points(&mut self, sure_points: &[Cited<'a, SurePoint>]) -> Result<(), TooClose> {
        let mut own = None;
        for &point in sure_points {
            if !self.is_contradicted(point.value)? {
                own = Some(point.objective());
                break;
            }
            // If this point is exact, it is the evidence against it that is void.
            self.require_settled(point.value.is_exact.is_some())?;
        }
        self.sure_point = self.best([own, self.proof_point()]);
        Ok(())
    }

    fn is_contradicted(&self, point: &SurePoint) -> Result<bool, TooClose> {
        if self.dual_ray.is_some() || self.proof.is_infeasible {
            return Ok(true);
        }
        let Some(bound) = self.bound() else { return Ok(false) };
        Ok(self.order(&point.objective, Source::Answer, bound)?.is_lt())
    }

    fn measure_optimality(&mut self) -> Result<(), TooClose> {
        let Some(rounded) = self.all.point.as_ref().and_then(|point| point.sure.as_ref()) else { return Ok(()) };
        let mut distances = Vec::new();
        for &bound in &self.bounds {
            if self.order(&rounded.objective, Source::Answer, bound)?.is_eq() {
                distances.push((&rounded.objective - &bound.value.safe).abs());
            }
        }
        self.optimality_gap = distances.into_iter().min();
        Ok(())
    }

    /// An objective value, signed so that less is better.
    fn cost(&self, objective: &Exact) -> Exact {
        objective * self.cx.model.sense()
    }

    /// The first of the best.
    fn best(&self, points: [Option<Cited<'a, Exact>>; 2]) -> Option<Cited<'a, Exact>> {
        points.into_iter().flatten().min_by_key(|point| self.cost(point.value))
    }

    pub(super) fn proof_point(&self) -> Option<Cited<'a, Exact>> {
        self.proof.value.map(|value| Cited { name: PROOF_POINT, source: Source::Proof, value })
    }

    /// A thorough check takes no shortcuts, so it leaves nothing open.
    fn require_settled(&self, is_settled: bool) -> Result<(), TooClose> {
        if is_settled || self.cx.is_thorough { Ok(()) } else { Err(TooClose) }
    }

    /// Whether an exact point refutes the dual rays.
    pub fn voids_dual_rays(&self) -> bool {
        self.exact_point.is_some()
    }

    /// Whether a proof's bound refutes the primal rays.
    pub fn voids_primal_rays(&self) -> bool {
        self.proof.bound.is_some()
    }

    /// The test between one of the answer's figures and a figure from this source.
    pub(super) fn gap_against(&self, source: Source) -> Gap {
        match source {
            Source::Answer => self.cx.gap(),
            Source::Proof => self.cx.gap().across_kinds(),
        }
    }

    /// How a value from this source stands to a bound by the gap test. It is `Less` if it beats the bound.
    pub(super) fn order(
        &self,
        value: &Exact,
        source: Source,
        bound: Cited<'_, ProvenBound>,
    ) -> Result<Ordering, TooClose> {
        let gap = self.gap_against(if source == Source::Proof { source } else { bound.source });
        let sense = self.cx.model.sense();
        let order = gap.order(sense, value, &bound.value.safe);
        self.require_settled(order == gap.order(sense, value, &bound.value.best))?;
        Ok(order)
    }

    /// The strongest.
    pub(super) fn bound(&self) -> Option<Cited<'a, ProvenBound>> {
        self.bounds.first().copied()
    }

    pub(super) fn feasible_points(&self) -> impl Iterator<Item = &PointEvidence> {
        self.all.point.iter().chain(&self.all.later_points).filter(|point| point.is_feasible)
    }

    /// The distance of the proof's own point from its bound.
    pub fn proof_gap(&self) -> Option<Exact> {
        Some((self.proof.value? - &self.proof.bound.as_ref()?.safe).abs())
    }

    pub fn conclusion(&self) -> Conclusion {
        let point = self.all.point.as_ref();
        if self.proof.excused.is_some() {
            Conclusion::Feasible
        } else if self.dual_ray.is_some() {
            Conclusion::Infeasible
        } else if self.primal_ray.is_some() {
            let has_point = self.proof.value.is_some() || point.is_some_and(|point| point.sure.is_some());
            if has_point { Conclusion::Unbounded } else { Conclusion::InfeasibleOrUnbounded }
        } else if self.optimality_gap.is_some() {
            Conclusion::Optimal
        } else if point.is_some_and(|point| point.is_feasible) {
            Conclusion::Feasible
        } else if self.bound().is_some() {
            Conclusion::Bounded
        } else {
            Conclusion::None
        }
    }
}
