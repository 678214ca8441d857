//! What the checker has proven, as the report's messages.

use std::time::Duration;

use dashu_base::{Abs, Signed};
use dashu_ratio::RBig;
use optverify_proof::{Conflict, Model as ExactModel};
use optverify_proto::v1::{Contradiction, ExactNumber, Premise, Statistic};
use optverify_search::{Obstacle, Statistics, ratio};

use crate::{
    Model,
    model::{Item, Kind},
    report::premise_groups,
    spelling::Named,
};

pub(super) fn number(value: &RBig) -> ExactNumber {
    ExactNumber { fraction: value.to_string(), nearest: value.to_f64().value() }
}

pub(super) fn statistics(statistics: &Statistics) -> Vec<Statistic> {
    let message = |(name, count, time): (&str, _, Option<Duration>)| Statistic {
        name: name.into(),
        count,
        time: time.and_then(|time| time.try_into().ok()),
    };
    statistics.entries().map(message).collect()
}

pub(super) fn contradiction(
    (model, exact): (&Model, &ExactModel),
    conflict: &Conflict,
    irreducible: bool,
    max_listed: usize,
) -> Contradiction {
    // A helper's bounds are a part of its definition, and no premise. Without them the others make no plain sum.
    let is_authors =
        |&position: &usize| !model.origins.is_helper(model.item_of(exact, conflict.premises[position].line));
    let mut order: Vec<usize> = (0..conflict.premises.len()).filter(is_authors).collect();
    let sum = conflict.sum.as_ref().filter(|_| order.len() == conflict.premises.len());
    let numerators = sum.map(|(multipliers, _)| multipliers.spread(conflict.premises.len()));
    numerators.iter().for_each(|numerators| order.sort_by_cached_key(|&position| -(&numerators[position]).abs()));
    let largest = numerators
        .as_ref()
        .zip(order.first())
        .and_then(|(numerators, &first)| (&numerators[first]).abs().try_into().ok());
    let items: Vec<_> = order.iter().map(|&position| model.item_of(exact, conflict.premises[position].line)).collect();
    let premise = |rank: usize| {
        let item = items[rank];
        let position = order[rank];
        let upper = conflict.premises[position].is_upper;
        let sides = model.sides(item.kind).map(|sides| if upper { &sides.upper } else { &sides.lower });
        let multiplier = numerators
            .as_ref()
            .zip(largest.as_ref())
            .map(|(numerators, largest)| ratio(&numerators[position], largest));
        Premise {
            entity: Some(model.entity(item)),
            upper,
            bound: sides.map_or(0.0, |sides| sides[item.index]),
            multiplier,
        }
    };
    let gain =
        sum.zip(largest.as_ref()).filter(|((_, gain), _)| gain.is_positive()).map(|((multipliers, gain), largest)| {
            ratio(&(gain.numerator() * multipliers.denominator()), &(gain.denominator() * largest))
                .max(f64::MIN_POSITIVE)
        });
    Contradiction {
        premises: (0..order.len().min(max_listed)).map(premise).collect(),
        premise_count: order.len() as u64,
        gain,
        irreducible,
        groups: premise_groups(model, &items, premise),
    }
}

/// What kept a proof from settling the model, and what that means for it.
pub(super) fn obstacle(model: &Model, item: Item, obstacle: Obstacle, others: usize) -> String {
    let is_objective = item.kind == Kind::Objective;
    let subject = if is_objective { "the objective".into() } else { Named(&model.entity(item)).to_string() };
    let shape = if is_objective && model.maximize { "concave" } else { "convex" };
    let fault = match obstacle {
        Obstacle::NotConvex => format!("is not {shape}"),
        Obstacle::NotShownConvex => format!("is too near to singular to be shown {shape}"),
        Obstacle::ContinuousIndicator => "has an indicator that is no integer".into(),
    };
    let effect = if is_objective { "so the proof has no bound" } else { "so the proof's bound leaves it out" };
    let more = if others > 0 { format!(", and {others} more like it") } else { String::new() };
    format!("{subject} {fault}, {effect}{more}")
}
