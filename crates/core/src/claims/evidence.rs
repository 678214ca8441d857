//! All that an answer's numbers have shown, and the strongest conclusion that follows.

use optverify_proto::v1::Conclusion;

use crate::{
    dual::DualEvidence,
    exact::Exact,
    gap::Gap,
    primal::{PointEvidence, SurePoint},
};

#[derive(Debug, Default)]
pub(crate) struct Evidence {
    /// The first solution's primal.
    pub point: Option<PointEvidence>,
    pub later_points: Vec<PointEvidence>,
    pub witnesses: Vec<PointEvidence>,
    /// Those that hold.
    pub duals: Vec<DualEvidence>,
    /// The path of the first that holds, for each kind.
    pub primal_ray: Option<String>,
    pub dual_ray: Option<String>,
}

impl Evidence {
    pub(super) fn own_points(&self) -> impl Iterator<Item = &PointEvidence> {
        self.point.iter().chain(&self.later_points)
    }

    /// With their paths. Those of witnesses are among them.
    pub(super) fn sure_points(&self) -> impl Iterator<Item = (&str, &SurePoint)> {
        self.own_points().chain(&self.witnesses).filter_map(|point| Some((point.path.as_str(), point.sure.as_ref()?)))
    }

    /// The proven bounds, with their paths.
    pub(super) fn bounds(&self) -> impl Iterator<Item = (&str, &Exact)> {
        self.duals.iter().filter_map(|dual| Some((dual.path.as_str(), dual.proven_bound.as_ref()?)))
    }

    pub fn conclusion(&self, gap: Gap) -> Conclusion {
        let point = self.point.as_ref().filter(|point| point.is_feasible);
        match point {
            _ if self.dual_ray.is_some() => Conclusion::Infeasible,
            Some(_) if self.primal_ray.is_some() => Conclusion::Unbounded,
            None if self.primal_ray.is_some() => Conclusion::InfeasibleOrUnbounded,
            Some(point) if self.bounds().any(|(_, bound)| gap.passes(&point.objective, bound)) => Conclusion::Optimal,
            Some(_) => Conclusion::Feasible,
            None if self.bounds().next().is_some() => Conclusion::Bounded,
            None => Conclusion::None,
        }
    }
}
