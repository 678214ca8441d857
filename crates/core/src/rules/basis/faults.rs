//! The rules that a basis's entries can break one by one.

use optverify_proto::v1::{Code, Diagnostic};

use super::statuses::Statuses;
use crate::{
    arithmetic::exact::{Allowance, Miss, Range},
    context::Context,
    model::{DotProduct, Item, Kind, Product, Terms},
    report::{Breaches, Place},
    rules::{
        causes::{explained, imprecision},
        dual::Multipliers,
    },
    spelling::Figure,
};

#[derive(Clone, Copy)]
pub(super) enum Rule<'a> {
    /// Each status fits its entry's bounds.
    Status,
    /// Each entry that is said to be at a bound is there, at this point.
    AtBound(&'a [f64]),
    /// Each basic entry has a zero multiplier.
    Complementary(&'a Multipliers<'a>),
    /// Each nonbasic entry's multiplier has the sign that its status calls for.
    DualFeasible(&'a Multipliers<'a>),
}

/// A basis's own reduced costs keep an error near `EPSILON^2` times their scale, which is not its fault.
fn allowance(cx: &Context<'_>, multipliers: &Multipliers<'_>) -> Allowance {
    Allowance::new(cx.tolerances.dual, if multipliers.implied.lost.is_some() { 1e-24 } else { 0.0 })
}

impl Rule<'_> {
    pub fn code(self) -> Code {
        match self {
            Self::Status => Code::BasisStatus,
            Self::AtBound(_) => Code::BasisPrimalMismatch,
            Self::Complementary(_) => Code::BasisDualMismatch,
            Self::DualFeasible(_) => Code::BasisDualInfeasible,
        }
    }

    fn range(self, statuses: Statuses<'_>, item: Item) -> Range {
        match self {
            Self::Status | Self::AtBound(_) => statuses.resting_value(item).map_or(Range::ALL, Range::point),
            Self::Complementary(_) => statuses.complementary_multipliers(item),
            Self::DualFeasible(_) => statuses.feasible_multipliers(item),
        }
    }

    /// Every rule but `Status` needs statuses that pass `Status`.
    pub fn scan(self, cx: &Context<'_>, statuses: Statuses<'_>, kind: Kind) -> Breaches {
        let count = cx.model.labels(kind).len();
        let item = |index| Item::new(kind, index);
        let range = |item| self.range(statuses, item);
        match self {
            Self::Status => cx.scan(count, |index| Miss::when(!statuses.fits_bounds(item(index)))),
            Self::AtBound(x) if kind == Kind::Variable => {
                cx.scan(count, |j| range(item(j)).judge_value(x[j], &cx.primal_allowance))
            }
            Self::AtBound(x) => cx.scan(count, |i| {
                range(item(i)).judge(&cx.model.matrix.line(i).dot(Kind::Variable, x), &cx.primal_allowance)
            }),
            Self::Complementary(multipliers) | Self::DualFeasible(multipliers) => {
                multipliers.scan(kind, &allowance(cx, multipliers), range)
            }
        }
    }

    pub fn holds(self, cx: &Context<'_>, statuses: Statuses<'_>) -> bool {
        Statuses::KINDS.into_iter().all(|kind| self.scan(cx, statuses, kind).is_empty())
    }

    pub fn describe(self, cx: &Context<'_>, statuses: Statuses<'_>, place: Place<'_>, item: Item) -> Diagnostic {
        let status = statuses.name(item);
        match self {
            Self::Status => place.about(item, |name| {
                let Range { lower, upper } = statuses.bounds(item);
                format!("{name} has status {status}, but its bounds are [{}, {}]", Figure(lower), Figure(upper))
            }),
            Self::AtBound(x) if item.kind == Kind::Variable => {
                self.describe_activity(cx, statuses, place, item, &Product::linear(item, 1.0, x[item.index]))
            }
            Self::AtBound(x) => {
                let activity = cx.model.matrix.line(item.index).dot(Kind::Variable, x);
                self.describe_activity(cx, statuses, place, item, &activity)
            }
            Self::Complementary(multipliers) | Self::DualFeasible(multipliers) => {
                let multiplier = multipliers.get(item);
                let measurement = self.range(statuses, item).measure(&multiplier, &allowance(cx, multipliers));
                place.measured(item, &measurement, &multiplier, |name, figures| match self {
                    Self::Complementary(_) => format!("{name} is basic, but its multiplier is {}", figures.value),
                    _ => format!(
                        "the basis is called dual feasible, but {name} has status {status} and multiplier {}",
                        figures.value
                    ),
                })
            }
        }
    }

    fn describe_activity(
        self,
        cx: &Context<'_>,
        statuses: Statuses<'_>,
        place: Place<'_>,
        item: Item,
        activity: &impl Terms,
    ) -> Diagnostic {
        let measurement = self.range(statuses, item).measure(activity, &cx.primal_allowance);
        let diagnostic = place.measured(item, &measurement, activity, |name, figures| {
            let status = statuses.name(item);
            format!("{name} has status {status}, which means {}, but is {} at the point", figures.limit, figures.value)
        });
        explained(diagnostic, imprecision(&measurement, activity, "relative"))
    }
}
