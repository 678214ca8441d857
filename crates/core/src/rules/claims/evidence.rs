//! All that an answer's numbers and a proof have shown, ranked where it conflicts, and the strongest conclusion that follows.

use std::{cell::Cell, cmp::Ordering};

use optverify_proto::v1::Conclusion;

use super::{
    parts::Evidence,
    proof::{PROOF, PROOF_POINT, PROOF_RAY, ProofEvidence},
};
use crate::{
    arithmetic::{exact::Exact, gap::Gap},
    rules::{
        context::Context,
        dual::ProvenBound,
        primal::{PointEvidence, SurePoint},
    },
};

/// A piece of evidence, with the words that name it.
pub(super) type Cited<'a, T> = (&'a str, &'a T);

/// The evidence that is left once the stronger has voided the weaker.
pub(crate) struct Ranked<'a> {
    cx: &'a Context<'a>,
    pub(super) all: &'a Evidence,
    /// It outranks all of that.
    pub(super) proof: &'a ProofEvidence<'a>,
    /// The best point that needs no tolerance, where that matters.
    pub(super) exact_point: Option<Cited<'a, Exact>>,
    /// The positions of the solutions whose bound that point beats.
    pub voided_bounds: Vec<usize>,
    pub(super) primal_ray: Option<&'a str>,
    pub(super) dual_ray: Option<&'a str>,
    /// The strongest first.
    pub(super) bounds: Vec<Cited<'a, ProvenBound>>,
    /// The best sure point that may be held against a claim, by its objective.
    pub(super) sure_point: Option<Cited<'a, Exact>>,
    is_open: Cell<bool>,
}

impl<'a> Ranked<'a> {
    pub fn new(cx: &'a Context<'a>, all: &'a Evidence, proof: &'a ProofEvidence<'a>) -> Self {
        let sense = cx.model.sense();
        let points = all.point.iter().chain(&all.later_points).chain(&all.witnesses);
        let mut sure: Vec<Cited<'_, SurePoint>> =
            points.filter_map(|point| Some((point.path.as_str(), point.sure.as_ref()?))).collect();
        sure.sort_by_cached_key(|(_, point)| &point.objective * sense);
        let valued = |&(path, point): &Cited<'a, SurePoint>| (path, &point.objective);
        let better = |a: &Cited<'_, Exact>, b: &Cited<'_, Exact>| (a.1 * sense).cmp(&(b.1 * sense));
        let is_disproved = |value: &Exact| {
            proof.is_infeasible
                || proof.bound.as_ref().is_some_and(|bound| cx.gap().across_kinds().beats(sense, value, &bound.safe))
        };
        let proof_point = proof.value.map(|value| (PROOF_POINT, value));
        let own_exact =
            sure.iter().find(|(_, point)| point.is_exact == Some(true) && !is_disproved(&point.objective)).map(valued);
        let exact_point = proof_point.into_iter().chain(own_exact).min_by(better);
        let own_primal_ray = all.primal_rays.first().filter(|_| proof.bound.is_none()).map(String::as_str);
        let own_dual_ray = all.dual_rays.first().filter(|_| exact_point.is_none()).map(String::as_str);
        let mut ranked = Self {
            cx,
            all,
            proof,
            exact_point,
            voided_bounds: Vec::new(),
            primal_ray: own_primal_ray.or(proof.has_ray.then_some(PROOF_RAY)),
            dual_ray: (proof.is_infeasible && proof.excused.is_none()).then_some(PROOF).or(own_dual_ray),
            bounds: proof.bound.iter().map(|bound| (PROOF, bound)).collect(),
            sure_point: None,
            is_open: Cell::new(false),
        };
        for (position, dual) in &all.duals {
            match &dual.proven_bound {
                Ok(bound)
                    if proof.has_ray || exact_point.is_some_and(|(_, value)| ranked.order(value, bound).is_lt()) =>
                {
                    ranked.voided_bounds.push(*position);
                }
                Ok(bound) => ranked.bounds.push((&dual.path, bound)),
                Err(_) => {}
            }
        }
        ranked.bounds.sort_by_cached_key(|(_, bound)| &bound.safe * -sense);
        let is_contradicted = |point: &SurePoint| {
            ranked.dual_ray.is_some()
                || proof.is_infeasible
                || ranked.bound().is_some_and(|(_, bound)| ranked.order(&point.objective, bound).is_lt())
        };
        let voided = sure.iter().take_while(|(_, point)| is_contradicted(point)).count();
        ranked.sure_point = sure.get(voided).map(valued).into_iter().chain(proof_point).min_by(better);

        let is_order_unsure =
            ranked.bounds.len() > 1 && ranked.bounds.iter().any(|(_, bound)| bound.safe != bound.best);
        if is_order_unsure || sure[..voided].iter().any(|(_, point)| point.is_exact.is_none()) {
            ranked.is_open.set(true);
        }
        ranked
    }

    /// Whether a shortcut has left some comparison so far open, which a thorough check must then settle.
    pub fn is_open(&self) -> bool {
        self.is_open.get()
    }

    /// Whether an exact point refutes the dual rays.
    pub fn voids_dual_rays(&self) -> bool {
        self.exact_point.is_some()
    }

    /// Whether a proof's bound refutes the primal rays.
    pub fn voids_primal_rays(&self) -> bool {
        self.proof.bound.is_some()
    }

    /// The test between one of the answer's figures and this value, which may be the proof's.
    pub(super) fn gap_against(&self, value: &Exact) -> Gap {
        let is_of_proof = self.proof.value.is_some_and(|own| std::ptr::eq(own, value));
        if is_of_proof { self.cx.gap().across_kinds() } else { self.cx.gap() }
    }

    /// How a value stands to a bound by the gap test. It is `Less` if it beats the bound.
    pub(super) fn order(&self, value: &Exact, bound: &ProvenBound) -> Ordering {
        let is_of_proof = self.proof.bound.as_ref().is_some_and(|own| std::ptr::eq(own, bound));
        let gap = if is_of_proof { self.cx.gap().across_kinds() } else { self.gap_against(value) };
        let [safe, best] = [&bound.safe, &bound.best].map(|end| gap.order(self.cx.model.sense(), value, end));
        self.is_open.set(self.is_open() || safe != best);
        safe
    }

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

    /// The distance of the rounded point from the nearest bound that passes the gap test against it.
    pub fn optimality_gap(&self) -> Option<Exact> {
        let value = &self.all.point.as_ref()?.sure.as_ref()?.objective;
        let near = self.bounds.iter().filter(|(_, bound)| self.order(value, bound).is_eq());
        near.map(|(_, bound)| (value - &bound.safe).abs()).min()
    }

    pub fn conclusion(&self) -> Conclusion {
        let point = self.all.point.as_ref();
        match self.primal_ray {
            _ if self.proof.excused.is_some() => Conclusion::Feasible,
            _ if self.dual_ray.is_some() => Conclusion::Infeasible,
            Some(_) if self.proof.value.is_some() || point.is_some_and(|point| point.sure.is_some()) => {
                Conclusion::Unbounded
            }
            Some(_) => Conclusion::InfeasibleOrUnbounded,
            None if self.optimality_gap().is_some() => Conclusion::Optimal,
            None if point.is_some_and(|point| point.is_feasible) => Conclusion::Feasible,
            None if self.bound().is_some() => Conclusion::Bounded,
            None => Conclusion::None,
        }
    }
}
