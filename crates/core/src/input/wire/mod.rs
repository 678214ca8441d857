//! Reads serialized requests: what they hold, what decoding will cost, and their large arrays in place.

mod packed;
mod schema;
mod survey;

pub(crate) use packed::{Joined, Varints, doubles};
pub(crate) use schema::{MATHOPT, OPTVERIFY, Schema};
pub(crate) use survey::{Survey, malformed, survey, survey_field, unknown_fields};
