//! What MathOptFormat's functions, sets and nodes have in common.

use crate::text::{Json, Problem, Record, quoted};

/// An object's `type`, which versions before 0.5 call its `head`.
pub(super) fn kind_of<'a>(object: &Record<'a>) -> Result<Json<'a>, Problem> {
    object.get(&["head"]).map_or_else(|| object.need("type"), Ok)
}

/// From an index that counts from 1.
pub(super) fn position(index: Json<'_>, count: usize) -> Result<usize, Problem> {
    let found = index.raw.parse::<usize>().ok().filter(|index| (1..=count).contains(index));
    Ok(found.ok_or_else(|| index.problem(format!("{} is no index from 1 to {count}", quoted(index.raw))))? - 1)
}
