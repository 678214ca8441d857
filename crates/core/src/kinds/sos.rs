//! Special ordered sets: at most one nonzero member, or at most two that are adjacent.

use std::fmt::Display;

use optverify_proof::Nonlinear;
use optverify_proto::{
    fields::model::{SOS1_CONSTRAINTS, SOS2_CONSTRAINTS},
    mathopt::SosConstraintProto,
    v1::Code,
};

use super::{Ability, Activity, Constraint, ExactConstraint, Trial};
use crate::{
    Model, ModelError,
    arithmetic::exact::{Allowance, Measurement, Miss, Range},
    input::{
        form::{Form, Number},
        load::Loader,
    },
    model::{Function, Groups, Kind},
    rational::{Numbering, affine},
    report::{Breaches, Figures},
    spelling::{Brief, Figure, Named},
};

/// Its value is how many members may be nonzero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sos {
    One = 1,
    Two = 2,
}

impl Sos {
    fn sets(self, model: &Model) -> &Groups {
        match self {
            Self::One => &model.sos1,
            Self::Two => &model.sos2,
        }
    }

    fn tally(self, trial: &Trial<'_>, index: usize) -> Tally {
        let mut tally = Tally { sos: self, nonzeros: 0, largest: [Member { miss: Miss::NONE, position: 0 }; 3] };
        for (position, member) in self.sets(trial.cx.model).members(index).enumerate() {
            tally.add(Member { miss: Range::ZERO.judge(&member.at(trial.at.x), &trial.nonzero), position });
        }
        tally
    }
}

impl Constraint for Sos {
    fn kind(&self) -> Kind {
        match self {
            Self::One => Kind::Sos1Constraint,
            Self::Two => Kind::Sos2Constraint,
        }
    }

    fn code(&self) -> Code {
        match self {
            Self::One => Code::Sos1Constraint,
            Self::Two => Code::Sos2Constraint,
        }
    }

    fn plural(&self) -> &'static str {
        "special ordered sets"
    }

    fn has(&self, ability: Ability) -> bool {
        ability == Ability::DualRay
    }

    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError> {
        match self {
            Self::One => loader.model.sos1 = load_sets(loader, SOS1_CONSTRAINTS)?,
            Self::Two => loader.model.sos2 = load_sets(loader, SOS2_CONSTRAINTS)?,
        }
        Ok(())
    }

    fn scan(&self, trial: &Trial<'_>) -> Breaches {
        trial.cx.scan(self.sets(trial.cx.model).len(), |k| self.tally(trial, k).excess().miss)
    }

    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a> {
        Activity::of(self.sets(trial.cx.model).members(index), trial.at)
    }

    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement {
        let excess = self.activity(trial, index).functions[self.tally(trial, index).excess().position];
        Range::ZERO.measure(&excess.at(trial.at.x), &trial.nonzero)
    }

    fn describe(&self, trial: &Trial<'_>, index: usize, name: Named<'_>, figures: Figures) -> String {
        let fault = match (self, self.tally(trial, index).nonzeros) {
            (Self::Two, 2) => "2 nonzero members that are not adjacent in the order of their weights".into(),
            (_, nonzeros) => format!("{nonzeros} nonzero members, but allows {}", *self as usize),
        };
        format!("{name} has {fault}; the largest in excess is {}", Brief(figures.value.0))
    }

    fn exact(&self, model: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint {
        let members = self.sets(model).members(index).map(|member| affine(member, place)).collect();
        ExactConstraint::Other(Nonlinear::Set { width: *self as usize, members })
    }

    /// Neither a relative tolerance nor more digits would make a member zero.
    fn is_numerical(&self) -> bool {
        false
    }
}

fn load_sets(loader: &mut Loader<'_>, field: u32) -> Result<Groups, ModelError> {
    let mut sets = Groups::default();
    sets.labels = loader.map(field, |loader, path, set: SosConstraintProto| {
        for index in weight_order(&mut loader.form, path, &set) {
            let field = format_args!("{path}.expressions[{index}]");
            loader.expression(field, &set.expressions[index], &mut sets.expressions);
        }
        sets.ends.push(sets.expressions.len() as u32);
        set.name
    })?;
    Ok(sets)
}

/// The positions of a set's expressions by increasing weight.
fn weight_order(form: &mut Form, path: &dyn Display, set: &SosConstraintProto) -> Vec<usize> {
    let weights = &set.weights;
    let members = set.expressions.len();
    if !weights.is_empty() {
        form.length(path, ("weights", weights.len()), ("expressions", members));
    }
    form.numbers(format_args!("{path}.weights"), weights, Number::Finite);
    let mut order: Vec<usize> = (0..weights.len()).collect();
    order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
    for pair in order.windows(2).filter(|pair| weights[pair[0]] == weights[pair[1]]) {
        let message = format_args!("is {}, and so is weights[{}]", Figure(weights[pair[1]]), pair[0]);
        form.error(Code::Duplicate, format_args!("{path}.weights[{}]", pair[1]), message);
    }
    if order.len() == members { order } else { (0..members).collect() }
}

#[derive(Clone, Copy)]
struct Member {
    /// Its distance from zero.
    miss: Miss,
    /// In the order of the weights.
    position: usize,
}

/// A set's members at a point.
struct Tally {
    sos: Sos,
    nonzeros: usize,
    /// Those of greatest magnitude, the greatest first.
    largest: [Member; 3],
}

impl Tally {
    fn add(&mut self, mut member: Member) {
        if member.miss.amount == 0.0 {
            return;
        }
        self.nonzeros += usize::from(member.miss.violated);
        // One step of an insertion sort.
        for held in &mut self.largest {
            if (member.miss.violated, member.miss.amount) > (held.miss.violated, held.miss.amount) {
                std::mem::swap(held, &mut member);
            }
        }
    }

    /// The largest member that has to be zero, once the largest of all is allowed not to be.
    fn excess(&self) -> Member {
        let [first, second, third] = self.largest;
        if self.sos == Sos::Two && first.position.abs_diff(second.position) == 1 { third } else { second }
    }
}

/// The variables that make up a set's member alone, where that is not zero but passes for it.
pub(crate) fn tiny_members(model: &Model, x: &[f64], nonzero: &Allowance) -> Vec<usize> {
    let tiny_variable = |member: Function<'_>| {
        let mut variables = member.linear.iter().filter(|&(_, a)| a != 0.0).map(|(j, _)| j);
        let variable = variables.next()?;
        let is_alone = variables.next().is_none() && member.offset == 0.0;
        let is_tiny = || x[variable] != 0.0 && !Range::ZERO.judge(&member.at(x), nonzero).violated;
        (is_alone && is_tiny()).then_some(variable)
    };
    let members = [&model.sos1.expressions, &model.sos2.expressions];
    members.into_iter().flat_map(|all| (0..all.len()).map(|at| all.get(at))).filter_map(tiny_variable).collect()
}
