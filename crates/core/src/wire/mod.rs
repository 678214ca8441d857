//! Reads serialized requests: what they hold, what decoding will cost, and their large arrays in place.

mod packed;
mod request;
mod schema;
mod survey;

pub(crate) use packed::{Joined, Varints, doubles};
pub use request::{EncodedRequest, ModelSource};
pub(crate) use schema::{MATHOPT, Schema};
pub(crate) use survey::{survey, unknown_fields};
