//! Indicator constraints: where a binary has a given value, `lower <= a'x <= upper`.

use optverify_proof::Nonlinear;
use optverify_proto::{fields::model::INDICATOR_CONSTRAINTS, mathopt::IndicatorConstraintProto, v1::Code};

use super::{Ability, Activity, Constraint, ExactConstraint, Trial};
use crate::{
    Model, ModelError,
    arithmetic::exact::{Measurement, Miss},
    input::load::Loader,
    model::{Bounded, Functions, Kind, Suspicion, Trigger},
    rational::{Numbering, line, placed},
    report::{Breaches, Figures},
    spelling::Named,
};

pub(super) struct Indicator;

impl Constraint for Indicator {
    fn kind(&self) -> Kind {
        Kind::IndicatorConstraint
    }

    fn code(&self) -> Code {
        Code::IndicatorConstraint
    }

    fn plural(&self) -> &'static str {
        "indicator constraints"
    }

    fn has(&self, ability: Ability) -> bool {
        ability == Ability::DualRay
    }

    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError> {
        let mut bounded = Bounded::default();
        let mut functions = Functions::default();
        bounded.labels = loader.map(INDICATOR_CONSTRAINTS, |loader, path, constraint: IndicatorConstraintProto| {
            let variable = constraint.indicator_id.and_then(|id| {
                let known = &loader.model.variables.labels.ids;
                loader.form.reference(format_args!("{path}.indicator_id"), id, Kind::Variable, known)
            });
            if let Some(variable) = variable
                && loader.form.is_valid
                && !is_binary(&loader.model, variable)
            {
                loader.model.suspicions.push(Suspicion::IndicatorNotBinary { constraint: functions.len(), variable });
            }
            let on_zero = constraint.activate_on_zero;
            loader.model.triggers.push(variable.map(|variable| Trigger { variable: variable as u32, on_zero }));
            loader.linear_terms(format_args!("{path}.expression"), &constraint.expression, &mut functions);
            functions.end_function(0.0);
            loader.bounds(path, constraint.lower_bound, constraint.upper_bound, &mut bounded);
            constraint.name
        })?;
        loader.model.indicators = bounded;
        loader.model.indicator_functions = functions;
        Ok(())
    }

    fn scan(&self, trial: &Trial<'_>) -> Breaches {
        let model = trial.cx.model;
        trial.cx.scan(model.indicators.len(), |k| {
            if !self.applies(model, k, trial.at.x) {
                return Miss::NONE;
            }
            model.indicators.range(k).judge(&model.indicator_functions.get(k).at(trial.at.x), &trial.allowance)
        })
    }

    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a> {
        Activity::of([trial.cx.model.indicator_functions.get(index)], trial.at)
    }

    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement {
        trial.cx.model.indicators.range(index).measure(&self.activity(trial, index), &trial.allowance)
    }

    fn describe(&self, _: &Trial<'_>, _: usize, name: Named<'_>, figures: Figures) -> String {
        format!("{name} is switched on and has activity {}", figures.against_bound())
    }

    fn exact(&self, model: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint {
        let Some(Trigger { variable, on_zero }) = model.triggers[index] else {
            // With no indicator it asks for nothing, as does an empty set.
            return ExactConstraint::Other(Nonlinear::Set { width: 1, members: Vec::new() });
        };
        let line = line(placed(model.indicator_functions.get(index).linear.iter(), place), &model.indicators, index);
        ExactConstraint::Other(Nonlinear::Indicator { variable: place(variable as usize) as u32, on_zero, line })
    }

    fn applies(&self, model: &Model, index: usize, x: &[f64]) -> bool {
        model.triggers[index].is_some_and(|trigger| trigger.is_on(x))
    }
}

fn is_binary(model: &Model, variable: usize) -> bool {
    let range = model.variables.range(variable);
    range.lower >= 0.0 && range.upper <= 1.0 && model.is_integer(variable)
}
