//! A dual ray that holds, spelled out as the contradiction that it proves.

use optverify_proto::v1::Entity;

use super::{DualRay, Ray, norm_of};
use crate::{
    Model, Submission, Unsupervised,
    context::Context,
    dual::{ImpliedCosts, Multipliers},
    exact::{Exact, Products},
    form::{Form, KnownIds, check_submission, dense},
    model::{Item, Kind},
    report::Findings,
};

/// Bounds of the model that add up to `0 >= gain`, with `gain` positive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contradiction {
    /// Largest multiplier first, scaled so that this one has magnitude 1.
    pub premises: Vec<Premise>,
    /// How many there are in all.
    pub premise_count: usize,
    pub gain: f64,
}

/// `multiplier * entity >= multiplier * bound`: a lower bound if the multiplier is positive, else an upper one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Premise {
    pub entity: Entity,
    pub multiplier: f64,
    pub bound: f64,
}

impl Model {
    /// What the first dual ray that holds proves, with up to `max_diagnostics` of its premises.
    pub fn contradiction(&self, submission: &Submission) -> Option<Contradiction> {
        let mut form = Form::new(Findings::new(0, &[]));
        check_submission(&mut form, KnownIds::of(self), submission, &Unsupervised);
        let cx = Context::new(self, submission, &Unsupervised);
        submission.dual_rays().filter(|_| form.is_valid).find_map(|(path, sent)| {
            let y = dense(sent.dual_values.as_ref(), &self.rows.labels.ids);
            let multipliers = Multipliers::new(&cx, &y, None, None);
            let ray = DualRay::new(&cx, &path, &multipliers);
            Some(spell_out(&cx, &ray, ray.proving_cut()?, submission.max_diagnostics() as usize))
        })
    }
}

fn spell_out(cx: &Context<'_>, ray: &DualRay<'_>, cut: f64, listed: usize) -> Contradiction {
    let (model, y) = (cx.model, ray.cleaned_rows(cut));
    let costs = ImpliedCosts::new(cx, &y, None);
    let norm = costs.norm().max(norm_of(&y).into());
    let rows = y.iter().enumerate().map(|(i, &w)| (Item::new(Kind::LinearConstraint, i), Exact::from(w)));
    let variables = (0..model.variables.len()).map(|j| (Item::new(Kind::Variable, j), costs.get(j).exact()));
    let mut weighted: Vec<(Item, f64)> = (rows.chain(variables).filter(|(_, weight)| !weight.is_zero()))
        .map(|(item, weight)| (item, weight.over(&norm)))
        .filter(|&(item, weight)| model.valid_multipliers(item).contains(weight))
        .collect();
    weighted.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let premise = |&(item, weight): &(Item, f64)| Premise {
        entity: model.entity(item),
        multiplier: model.sense() * weight,
        bound: model.priced_bound(item, weight > 0.0),
    };
    Contradiction {
        premises: weighted.iter().take(listed).map(premise).collect(),
        premise_count: weighted.len(),
        gain: ray.gain(&y, costs.priced_total()).over(&norm),
    }
}
