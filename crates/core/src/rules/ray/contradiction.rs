//! A dual ray that holds, spelled out as the contradiction that it proves.

use optverify_proto::v1::{Contradiction, Premise};

use super::{assessment::Ray, dual::DualRay};
use crate::{
    arithmetic::exact::Products,
    context::Context,
    model::{Item, Kind},
    report::premise_groups,
    rules::dual::{Multipliers, Total},
};

/// None if the ray does not hold.
pub(crate) fn spell_out(cx: &Context<'_>, ray: &DualRay<'_>) -> Option<Contradiction> {
    let model = cx.model;
    let y = ray.cleaned_rows(ray.proving_cut(cx.tolerances.ray_perturbation())?);
    let multipliers = Multipliers::new(cx, &y, None, None);
    let weight = |item: Item| multipliers.get(item).sum();
    let mut used = Vec::new();
    for kind in [Kind::LinearConstraint, Kind::Variable] {
        let estimates = cx.tabulate(multipliers.count(kind), |index| weight(Item::new(kind, index)).estimate());
        let all = estimates.into_iter().enumerate().map(|(index, estimate)| (Item::new(kind, index), estimate));
        used.extend(
            all.filter(|&(item, estimate)| estimate != 0.0 && model.valid_multipliers(item).contains(estimate)),
        );
    }
    used.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let items: Vec<Item> = used.into_iter().map(|(item, _)| item).collect();
    let norm = items.first().map(|&item| weight(item).exact().abs()).unwrap_or_default();
    let premise = |position: usize| {
        let item = items[position];
        let weight = weight(items[position]).exact();
        Premise {
            entity: Some(model.entity(item)),
            upper: weight.is_positive() == model.maximize,
            bound: model.priced_bound(item, weight.is_positive()),
            multiplier: Some(model.sense() * weight.over(&norm)),
        }
    };
    Some(Contradiction {
        premises: (0..items.len().min(cx.max_listed)).map(premise).collect(),
        premise_count: items.len() as u64,
        gain: Some(ray.implied_gain(&y, Total::Signed).over(&norm)),
        irreducible: false,
        groups: premise_groups(model, &items, premise),
    })
}
