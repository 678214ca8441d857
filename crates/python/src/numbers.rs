//! Hands an adapter's answer to the assembly that the readers use.

use anyhow::{Context, anyhow, ensure};
use optverify_formats::{
    Claim, Model,
    parts::{Point, Stated, Status, Subject},
};
use optverify_proto::mathopt::{
    BasisProto, DualSolutionProto,
    SolutionStatusProto::{Feasible, Undetermined},
    SolveResultProto, SparseBasisStatusVector, SparseDoubleVectorProto,
};
use pyo3::{
    prelude::*,
    pybacked::{PyBackedBytes, PyBackedStr},
};

use crate::buffers::doubles;

#[derive(FromPyObject)]
enum Key {
    Name(PyBackedStr),
    Id(i64),
}

/// With no keys, they are in the model's order. A key of None is that of a value to leave out.
#[derive(FromPyObject)]
struct Values {
    values: PyBackedBytes,
    keys: Option<Vec<Option<Key>>>,
}

/// As `_answer.py` describes it.
#[derive(FromPyObject)]
pub(crate) struct Numbers {
    status: Option<String>,
    point: Option<Values>,
    objective: Option<f64>,
    is_claimed: bool,
    bound: Option<f64>,
    duals: Option<Values>,
    quadratic_duals: Option<Values>,
    reduced_costs: Option<Values>,
    is_dual_claimed: bool,
    basis: Option<(Values, Values)>,
    primal_ray: Option<Values>,
    dual_ray: Option<Values>,
}

impl Values {
    fn to_vector(&self, model: &Model, subject: Subject) -> anyhow::Result<SparseDoubleVectorProto> {
        let values = doubles(&self.values);
        let Some(keys) = &self.keys else {
            let ids = subject.ids_in_order(model, values.len()).map_err(|cause| anyhow!(cause))?;
            return Ok(SparseDoubleVectorProto { ids, values: values.collect() });
        };
        let mut entries = Vec::with_capacity(keys.len());
        for (position, (key, value)) in keys.iter().zip(values).enumerate() {
            let id = match key {
                Some(Key::Name(name)) => subject.id_of(model, name, position).map_err(|cause| anyhow!(cause))?,
                Some(Key::Id(id)) => Some(*id),
                None => None,
            };
            entries.extend(id.map(|id| (id, value)));
        }
        entries.sort_by_key(|&(id, _)| id);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(anyhow!("the answer has two values for number {} of the model", pair[0].0));
        }
        let (ids, values) = entries.into_iter().unzip();
        Ok(SparseDoubleVectorProto { ids, values })
    }
}

fn vector(values: Option<&Values>, model: &Model, subject: Subject) -> anyhow::Result<Option<SparseDoubleVectorProto>> {
    values.map(|values| values.to_vector(model, subject)).transpose()
}

impl Numbers {
    /// With a warning if the parts that speak of rows are left out. They are, where the answer is to another model whose
    /// rows are not this one's.
    pub fn to_result(&self, model: &Model) -> anyhow::Result<(SolveResultProto, Option<String>)> {
        let mut stated = Stated::default();
        stated.status = self.status.as_deref().map(|name| Status { words: String::new(), claim: Claim::named(name) });
        stated.bound = self.bound;
        stated.point = Point {
            values: vector(self.point.as_ref(), model, Subject::Variables)?,
            objective: self.objective,
            status: (!self.is_claimed).then_some(Undetermined),
        };
        stated.primal_ray = vector(self.primal_ray.as_ref(), model, Subject::Variables)?;
        let warning = match self.add_row_parts(model, &mut stated) {
            Ok(()) => None,
            Err(cause) if self.status.is_some() && self.is_by_name() => {
                Some(format!("the answer's multipliers and basis are left out, since {cause}"))
            }
            Err(cause) => return Err(cause),
        };
        Ok((stated.into_result(model), warning))
    }

    fn is_by_name(&self) -> bool {
        let of_rows = [self.duals.as_ref(), self.dual_ray.as_ref(), self.basis.as_ref().map(|(_, rows)| rows)];
        of_rows.into_iter().flatten().any(|values| values.keys.is_some())
    }

    /// It adds all of them or none.
    fn add_row_parts(&self, model: &Model, stated: &mut Stated<'_>) -> anyhow::Result<()> {
        let dual = match vector(self.duals.as_ref(), model, Subject::Rows)? {
            None => None,
            Some(multipliers) => Some(DualSolutionProto {
                dual_values: Some(multipliers),
                reduced_costs: vector(self.reduced_costs.as_ref(), model, Subject::Variables)?,
                quadratic_dual_values: vector(self.quadratic_duals.as_ref(), model, Subject::QuadraticRows)?,
                feasibility_status: if self.is_dual_claimed { Feasible } else { Undetermined }.into(),
                ..Default::default()
            }),
        };
        let statuses = |values: &Values, subject: Subject| {
            let SparseDoubleVectorProto { ids, values } = values.to_vector(model, subject)?;
            let whole = subject.ids_in_order(model, ids.len()).ok().context("the two models differ in size")?;
            ensure!(whole == ids, "the two models differ");
            Ok(Some(SparseBasisStatusVector { ids, values: values.into_iter().map(|status| status as i32).collect() }))
        };
        let basis = match &self.basis {
            None => None,
            Some((variables, rows)) => Some(BasisProto {
                variable_status: statuses(variables, Subject::Variables)?,
                constraint_status: statuses(rows, Subject::Rows)?,
                ..Default::default()
            }),
        };
        stated.dual_ray = vector(self.dual_ray.as_ref(), model, Subject::Rows)?;
        (stated.dual, stated.basis) = (dual, basis);
        Ok(())
    }
}
