//! A report's contradiction, as plain Rust values.

use optverify_proto::v1::{self, Entity};

use crate::{Model, Submission};

/// Bounds of the model that add up to `0 >= gain`, with `gain` positive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contradiction {
    /// Largest multiplier first, scaled so that this one has magnitude 1.
    pub premises: Vec<Premise>,
    /// How many there are in all.
    pub premise_count: usize,
    /// The right side of the sum.
    pub gain: f64,
}

/// `multiplier * entity >= multiplier * bound`: a lower bound if the multiplier is positive, else an upper one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Premise {
    /// The variable or constraint whose bound this is.
    pub entity: Entity,
    /// Its factor in the sum.
    pub multiplier: f64,
    /// The bound's value.
    pub bound: f64,
}

impl Model {
    /// What the first dual ray that holds proves, with up to `max_diagnostics` of its premises. This runs the whole
    /// check, whose report has the same in its `contradiction`.
    pub fn contradiction(&self, submission: &Submission) -> Option<Contradiction> {
        let found = self.verify(submission).contradiction?;
        let premise = |premise: v1::Premise| {
            Some(Premise { entity: premise.entity?, multiplier: premise.multiplier?, bound: premise.bound })
        };
        let premises = found.premises.into_iter().map(premise).collect::<Option<_>>()?;
        Some(Contradiction { premises, premise_count: found.premise_count as usize, gain: found.gain? })
    }
}
