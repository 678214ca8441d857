//! Warns of what in a model kept the search from settling it.

use optverify_proto::v1::{Code, Severity};
use optverify_search::Ending;

use super::{facts::Facts, messages, prover::Prover};
use crate::{
    model::Item,
    report::{Findings, Place},
};

/// False if nothing did but a limit.
pub(super) fn report(prover: &Prover<'_>, ending: &Ending, facts: Facts<'_>, findings: &mut Findings) -> bool {
    let model = prover.model;
    let mut warnings = Vec::new();
    if model.has_auxiliaries() && facts.point.is_some() {
        warnings.push("the model has auxiliary objectives, so the proof settles only that it is feasible".into());
    } else {
        let items = ending.obstacles.iter().map(|&(number, why)| (model.item_of(prover.exact, number), why));
        let (of_objective, of_constraints): (Vec<_>, Vec<_>) = items.partition(|(item, _)| *item == Item::OBJECTIVE);
        if let Some(&(item, why)) = of_objective.first() {
            warnings.push(messages::obstacle(model, item, why, 0));
        }
        if let Some((&(item, why), others)) = of_constraints.split_first() {
            warnings.push(messages::obstacle(model, item, why, others.len()));
        }
    }
    for warning in &warnings {
        findings.add(Code::NotChecked, Severity::Warning, || Place { model, field: "options.prove" }.remark(warning));
    }
    !warnings.is_empty()
}
