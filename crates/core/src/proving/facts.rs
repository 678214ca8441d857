//! The strongest of what a certificate and a search have proven.

use dashu_ratio::RBig;
use optverify_proof::{Conflict, Model as ExactModel, Point, Proven, Values};
use optverify_proto::v1::Conclusion;

use crate::arithmetic::{exact::Exact, gap::Gap};

#[derive(Clone, Copy, Debug)]
pub(super) struct Facts<'a> {
    pub point: Option<&'a Point>,
    pub ray: Option<&'a Values>,
    pub bound: Option<&'a RBig>,
    pub conflict: Option<&'a Conflict>,
}

impl<'a> Facts<'a> {
    /// Both are about one model.
    pub fn of(given: &'a Proven, found: &'a Proven) -> Self {
        let both = [found, given];
        let conflict = both.into_iter().find_map(Proven::conflict);
        Self {
            point: both.into_iter().filter_map(Proven::point).min_by_key(|point| &point.cost),
            ray: found.ray().filter(|_| conflict.is_none()),
            bound: both.into_iter().filter_map(Proven::bound).max().filter(|_| conflict.is_none()),
            conflict,
        }
    }

    /// A linear program is optimal only with no gap at all.
    pub fn conclusion(&self, model: &ExactModel, gap: f64) -> Conclusion {
        let objective = |cost| Exact::near(&model.objective(cost));
        let allows_gap = gap > 0.0 && (model.is_integer.contains(&true) || !model.nonlinear.is_empty());
        match (self.point.map(|point| &point.cost), self.bound) {
            _ if self.conflict.is_some() => Conclusion::Infeasible,
            (Some(_), _) if self.ray.is_some() => Conclusion::Unbounded,
            (Some(cost), Some(bound)) if cost == bound => Conclusion::Optimal,
            (Some(cost), Some(bound)) if allows_gap && Gap(gap).passes(&objective(cost), &objective(bound)) => {
                Conclusion::Optimal
            }
            (Some(_), _) => Conclusion::Feasible,
            (None, Some(_)) => Conclusion::Bounded,
            (None, None) => Conclusion::None,
        }
    }
}
