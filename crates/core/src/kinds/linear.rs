//! Linear constraints: `lower <= a'x <= upper`.

use optverify_proto::v1::Code;

use super::{Ability, Activity, Constraint, ExactConstraint, Trial};
use crate::{
    Model, ModelError,
    arithmetic::exact::Measurement,
    input::load::Loader,
    model::{DotProduct, Function, Kind},
    rational::{Numbering, line, placed},
    report::{Breaches, Figures},
    spelling::Named,
};

pub(super) struct Linear;

impl Constraint for Linear {
    fn kind(&self) -> Kind {
        Kind::LinearConstraint
    }

    fn code(&self) -> Code {
        Code::LinearConstraint
    }

    fn plural(&self) -> &'static str {
        "linear constraints"
    }

    fn has(&self, _: Ability) -> bool {
        true
    }

    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError> {
        loader.rows();
        loader.poll()?;
        Ok(loader.matrix()?)
    }

    fn scan(&self, trial: &Trial<'_>) -> Breaches {
        let Trial { cx, at, allowance, .. } = trial;
        let model = cx.model;
        // A basis's own point has more digits than the quick sweep takes.
        if at.lost.is_some() {
            return cx.scan(model.rows.len(), |i| model.rows.range(i).judge(&self.activity(trial, i), allowance));
        }
        let x = at.x;
        cx.scan_rows(x, move |i, rough| {
            model.rows.range(i).judge_from(rough, || model.matrix.line(i).dot(Kind::Variable, x), allowance)
        })
    }

    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a> {
        let row = Function { linear: trial.cx.model.matrix.line(index), quadratic: &[], offset: 0.0 };
        Activity::of([row], trial.at)
    }

    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement {
        trial.cx.model.rows.range(index).measure(&self.activity(trial, index), &trial.allowance)
    }

    fn describe(&self, _: &Trial<'_>, _: usize, name: Named<'_>, figures: Figures) -> String {
        format!("{name} has activity {}", figures.against_bound())
    }

    fn exact(&self, model: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint {
        ExactConstraint::Row(line(placed(model.matrix.line(index).iter(), place), &model.rows, index))
    }

    fn largest_scale(&self, model: &Model, largest_value: f64) -> f64 {
        largest_value * model.largest_row_norm()
    }
}
