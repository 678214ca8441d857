//! What an answer offers a search to start from.

use optverify_proto::mathopt::{BasisStatusProto, SparseBasisStatusVector, SparseDoubleVectorProto};
use optverify_search::{Hint, Status};

use crate::{Model, Submission, input::form::dense, model::Ids};

/// A primal ray starts the search from a point this far along it.
const FAR: f64 = 1e6;

fn statuses(sent: Option<&SparseBasisStatusVector>, known: &Ids, absent: Status) -> Vec<Status> {
    let mut all = vec![absent; known.len()];
    for (index, status) in sent
        .iter()
        .flat_map(|sent| sent.ids.iter().zip(sent.values()))
        .filter_map(|(&id, status)| Some((known.index(id)?, status)))
    {
        all[index] = match status {
            BasisStatusProto::Basic => Status::Basic,
            BasisStatusProto::AtUpperBound => Status::Upper,
            _ => Status::Lower,
        };
    }
    all
}

pub(super) fn of(model: &Model, submission: &Submission) -> Hint {
    let variables = &model.variables.labels.ids;
    let rows = &model.rows.labels.ids;
    let first = submission.solutions().next().map(|(_, solution)| solution);
    let scaled = |sent: &Option<SparseDoubleVectorProto>, known, factor: f64| {
        dense(sent.as_ref(), known).iter().map(|value| factor * value).collect()
    };
    let basis = first.and_then(|first| first.basis.as_ref()).map(|basis| {
        [
            statuses(basis.variable_status.as_ref(), variables, Status::Lower),
            statuses(basis.constraint_status.as_ref(), rows, Status::Basic),
        ]
        .concat()
    });
    let point = first.and_then(|first| first.primal_solution.as_ref()).or(submission.witnesses.first());
    let along_ray = || {
        submission
            .primal_rays()
            .next()
            .filter(|_| model.integers.is_empty())
            .map(|(_, ray)| scaled(&ray.variable_values, variables, FAR))
    };
    let point = point.map(|point| scaled(&point.variable_values, variables, 1.0)).or_else(along_ray);
    match submission.dual_rays().next() {
        Some((_, ray)) => Hint {
            basis,
            point,
            multipliers: Some(scaled(&ray.dual_values, rows, model.sense())),
            is_ray: true,
            ..Hint::default()
        },
        None => {
            let dual = first.and_then(|first| first.dual_solution.as_ref());
            Hint {
                basis,
                point,
                multipliers: dual.map(|dual| scaled(&dual.dual_values, rows, model.sense())),
                ..Hint::default()
            }
        }
    }
}
