//! Warnings about a model that is legal but looks like a mistake.

use optverify_proto::v1::{Code, Diagnostic, Severity};

use crate::{
    model::{Item, Kind, Model, Suspicion},
    report::Findings,
    spelling::{Figure, Named},
};

pub(crate) fn report_suspicions(model: &Model, findings: &mut Findings) {
    for &suspicion in &model.suspicions {
        findings.add(Code::SuspiciousModel, Severity::Warning, || describe(model, suspicion));
    }
}

fn describe(model: &Model, suspicion: Suspicion) -> Diagnostic {
    let (item, remark) = match suspicion {
        Suspicion::InvertedBounds(item) => {
            let range = model.bounded(item.kind).range(item.index);
            (item, format!("has lower bound {} above its upper bound {}", Figure(range.lower), Figure(range.upper)))
        }
        Suspicion::IndicatorNotBinary { constraint, variable } => {
            let variable = model.entity(Item::new(Kind::Variable, variable));
            let remark = format!("is switched by {}, which is not binary", Named(&variable));
            (Item::new(Kind::IndicatorConstraint, constraint), remark)
        }
        Suspicion::SharedPriority { auxiliary, priority } => (
            Item::new(Kind::AuxiliaryObjective, auxiliary),
            format!("shares priority {priority} with another objective"),
        ),
    };
    let entity = model.entity(item);
    let mut field = format!("model.{}", item.kind.field());
    // The model keeps all others in maps, by id.
    if !matches!(item.kind, Kind::Variable | Kind::LinearConstraint) {
        field += &format!("[{}]", entity.id);
    }
    Diagnostic { message: format!("{} {remark}", Named(&entity)), field, entity: Some(entity), ..Diagnostic::default() }
}
