//! What the checker has proven, as the report's messages.

use std::time::Duration;

use dashu_base::{Abs, Signed};
use dashu_ratio::RBig;
use optverify_proof::Conflict;
use optverify_proto::v1::{Contradiction, ExactNumber, Premise, Statistic};
use optverify_search::{Statistics, ratio};

use crate::{
    Model,
    model::{Item, Kind},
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

pub(super) fn contradiction(model: &Model, conflict: &Conflict, irreducible: bool, max_listed: usize) -> Contradiction {
    let numerators = conflict.sum.as_ref().map(|(multipliers, _)| multipliers.spread(conflict.premises.len()));
    let mut order: Vec<usize> = (0..conflict.premises.len()).collect();
    numerators.iter().for_each(|numerators| order.sort_by_cached_key(|&position| -(&numerators[position]).abs()));
    let largest = numerators
        .as_ref()
        .zip(order.first())
        .and_then(|(numerators, &first)| (&numerators[first]).abs().try_into().ok());
    let premise = |&position: &usize| {
        let (line, upper) = (conflict.premises[position].line as usize, conflict.premises[position].is_upper);
        let (kind, sides, index) = match line.checked_sub(model.variables.len()) {
            Some(row) => (Kind::LinearConstraint, &model.rows, row),
            None => (Kind::Variable, &model.variables, line),
        };
        let multiplier = numerators
            .as_ref()
            .zip(largest.as_ref())
            .map(|(numerators, largest)| ratio(&numerators[position], largest));
        Premise {
            entity: Some(model.entity(Item::new(kind, index))),
            upper,
            bound: if upper { sides.upper[index] } else { sides.lower[index] },
            multiplier,
        }
    };
    let gain = conflict.sum.as_ref().zip(largest.as_ref()).filter(|((_, gain), _)| gain.is_positive()).map(
        |((multipliers, gain), largest)| {
            ratio(&(gain.numerator() * multipliers.denominator()), &(gain.denominator() * largest))
                .max(f64::MIN_POSITIVE)
        },
    );
    Contradiction {
        premises: order.iter().take(max_listed).map(premise).collect(),
        premise_count: order.len() as u64,
        gain,
        irreducible,
    }
}
