//! A model's variables or rows by name, for the files that speak in names.

use std::{collections::hash_map::Entry, sync::OnceLock};

use foldhash::HashMap;
use optverify_proto::mathopt::{LinearConstraintsProto, VariablesProto};
use prost::Message;

use crate::problem::{nearest, quoted};

/// Parts of a `ModelProto`. prost skips the rest.
#[derive(Message)]
struct WithVariables {
    #[prost(message, optional, tag = "2")]
    variables: Option<VariablesProto>,
}

#[derive(Message)]
struct WithRows {
    #[prost(message, optional, tag = "4")]
    rows: Option<LinearConstraintsProto>,
}

/// Of a malformed model it lists what it can. The checker reports the model's faults.
#[derive(Debug)]
pub(crate) struct Directory {
    pub noun: &'static str,
    pub ids: Vec<i64>,
    pub has_integers: bool,
    lower: Vec<f64>,
    upper: Vec<f64>,
    names: Vec<String>,
    by_name: OnceLock<HashMap<String, Option<usize>>>,
}

impl Directory {
    pub fn of_variables(model: &[u8]) -> Self {
        let all = WithVariables::decode(model).ok().and_then(|model| model.variables).unwrap_or_default();
        let rest = LinearConstraintsProto {
            ids: all.ids,
            lower_bounds: all.lower_bounds,
            upper_bounds: all.upper_bounds,
            names: all.names,
        };
        Self { has_integers: all.integers.contains(&true), ..Self::new("variable", rest) }
    }

    pub fn of_rows(model: &[u8]) -> Self {
        Self::new("constraint", WithRows::decode(model).ok().and_then(|model| model.rows).unwrap_or_default())
    }

    fn new(noun: &'static str, mut all: LinearConstraintsProto) -> Self {
        all.names.resize(all.ids.len(), String::new());
        all.lower_bounds.resize(all.ids.len(), 0.0);
        all.upper_bounds.resize(all.ids.len(), 0.0);
        let (lower, upper) = (all.lower_bounds, all.upper_bounds);
        Self { noun, ids: all.ids, has_integers: false, lower, upper, names: all.names, by_name: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn bounds(&self, index: usize) -> (f64, f64) {
        (self.lower[index], self.upper[index])
    }

    pub fn is_free(&self, index: usize) -> bool {
        self.bounds(index) == (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Files mostly list names in the model's order, so `expected` is tried before the table is even built.
    pub fn find(&self, name: &str, expected: usize) -> Option<usize> {
        if !name.is_empty() && self.names.get(expected).is_some_and(|known| known == name) {
            return Some(expected);
        }
        self.by_name.get_or_init(|| self.table()).get(name).copied().flatten()
    }

    /// Solvers write a name's spaces as underscores, or drop them. Those spellings count where they are unambiguous.
    fn table(&self) -> HashMap<String, Option<usize>> {
        let named = || self.names.iter().enumerate().filter(|(_, name)| !name.is_empty());
        let mut table = HashMap::default();
        for (index, name) in named().filter(|(_, name)| name.contains(' ')) {
            for spelling in [name.replace(' ', "_"), name.replace(' ', "")] {
                match table.entry(spelling) {
                    Entry::Occupied(mut clash) => drop(clash.insert(None)),
                    Entry::Vacant(slot) => drop(slot.insert(Some(index))),
                }
            }
        }
        table.extend(named().map(|(index, name)| (name.clone(), Some(index))));
        table
    }

    /// Why `find` found nothing.
    pub fn unknown(&self, name: &str) -> String {
        let (noun, nearest) = (self.noun, nearest(name, self.names.iter().map(String::as_str)));
        if self.names.iter().all(String::is_empty) {
            return format!("the model names no {noun}, so {} cannot be found in it", quoted(name));
        }
        format!("the model has no {noun} named {}{nearest}", quoted(name))
    }
}
