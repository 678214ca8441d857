//! One pass over a serialized message that allocates nothing: is it valid, and what will decoding cost?

use std::fmt::Display;

use optverify_proto::{
    fields::matrix,
    wire::{Field, Fields, Malformed},
};
use prost::encoding::WireType;

use super::{
    Varints,
    schema::{FieldSchema, Kind, Schema},
};
use crate::RequestError;

/// Eight bytes, in a vector that may have grown to twice its length.
const BYTES_PER_NUMBER: u64 = 16;
/// A string's place in an arena and in the table that finds duplicates.
const BYTES_PER_TEXT: u64 = 20;
/// The largest of the repeated messages, while its vector is being moved to one of twice the size.
const BYTES_PER_REPEATED_MESSAGE: u64 = 3 * size_of::<optverify_proto::mathopt::SolutionProto>() as u64;
/// A map's entry, or an expression, with its share of the model's flat arrays.
const BYTES_PER_ENTRY: u64 = 160;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Survey {
    /// An estimate from above of the decoded size.
    pub memory: u64,
    /// Elements of repeated message fields, maps aside.
    pub messages: u64,
}

/// No request has a recursive message, so the schema bounds the depth.
pub(crate) fn survey(schema: &Schema, bytes: &[u8]) -> Result<Survey, RequestError> {
    let mut total = Survey::default();
    let mut seen = 0_u64;
    let mut split = false;
    for field in Fields(bytes) {
        let field = field.map_err(malformed)?;
        let Some(known) = schema.field(field.number) else { continue };
        let cost = survey_field(known, field).map_err(|error| error.inside(&known.name))?;
        total.memory += cost.memory;
        total.messages += cost.messages;
        let joins = match known.kind() {
            Kind::Message(_) => !known.repeated,
            Kind::Varint | Kind::Double => known.repeated,
            Kind::Text | Kind::Bytes => false,
        };
        let bit = u64::from(joins) << (field.number % 64);
        split |= seen & bit != 0;
        seen |= bit;
    }
    if split {
        // The pieces are copied end to end, and so may be the arrays inside them.
        total.memory += 3 * bytes.len() as u64;
    }
    Ok(total)
}

#[inline(always)]
pub(crate) fn survey_field(schema: &FieldSchema, field: Field<'_>) -> Result<Survey, RequestError> {
    let length = field.payload.len() as u64;
    let memory = match (schema.kind(), field.wire_type) {
        (Kind::Varint, WireType::Varint) | (Kind::Double, WireType::SixtyFourBit) => {
            u64::from(schema.repeated) * BYTES_PER_NUMBER
        }
        (Kind::Varint, WireType::LengthDelimited) if schema.repeated => {
            let varints = Varints(field.payload);
            varints.validate().map_err(malformed)?;
            varints.total() as u64 * BYTES_PER_NUMBER
        }
        (Kind::Double, WireType::LengthDelimited) if schema.repeated => {
            if !length.is_multiple_of(8) {
                return Err(malformed(Malformed::Truncated));
            }
            length / 8 * BYTES_PER_NUMBER
        }
        (Kind::Text, WireType::LengthDelimited) => {
            if !field.payload.is_ascii() && str::from_utf8(field.payload).is_err() {
                return Err(malformed("a string is not UTF-8"));
            }
            // Lists of names are copied once. Other strings pass through prost, into an arena that grows by doubling.
            length * if schema.repeated { 1 } else { 3 } + BYTES_PER_TEXT
        }
        (Kind::Bytes, WireType::LengthDelimited) => length,
        (Kind::Message(child), WireType::LengthDelimited) => return survey_child(schema, child, field.payload),
        _ => return Err(malformed("the field has the wrong wire type")),
    };
    Ok(Survey { memory, messages: 0 })
}

fn survey_child(field: &FieldSchema, child: &Schema, bytes: &[u8]) -> Result<Survey, RequestError> {
    let mut cost = survey(child, bytes)?;
    match field.name.as_str() {
        // Three arrays become 12 bytes a cell.
        "linear_constraint_matrix" => {
            let numbers = Fields(bytes).flatten().map(|array| match array.number {
                matrix::ROW_IDS => (Varints(array.payload).total(), 0),
                matrix::COLUMN_IDS => (Varints(array.payload).total(), 4),
                matrix::COEFFICIENTS => (array.payload.len() / 8, 8),
                _ => (0, 0),
            });
            cost.memory -= numbers.map(|(count, kept)| count as u64 * (BYTES_PER_NUMBER - kept)).sum::<u64>();
        }
        "expressions" | "arguments_to_norm" => cost.memory += BYTES_PER_ENTRY,
        // Each id is decoded, listed with its origin, and sorted into the model.
        "origins" => cost.memory = 5 * cost.memory + BYTES_PER_REPEATED_MESSAGE,
        _ if child.is_map_entry => cost.memory += BYTES_PER_ENTRY,
        _ if field.repeated => {
            cost.memory += BYTES_PER_REPEATED_MESSAGE;
            cost.messages += 1;
        }
        _ => {}
    }
    Ok(cost)
}

#[cold]
pub(crate) fn malformed(cause: impl Display) -> RequestError {
    RequestError::new("", format!("not valid protobuf: {cause}"))
}

/// Visits each field that the schema lacks, with the names that lead to it. The bytes have been surveyed.
pub(crate) fn unknown_fields<'s>(
    schema: &'s Schema,
    bytes: &[u8],
    path: &mut Vec<&'s str>,
    visit: &mut impl FnMut(&[&'s str], u32),
) {
    for field in Fields(bytes).flatten() {
        match (schema.field(field.number), schema.child(field.number)) {
            (None, _) => visit(path, field.number),
            (Some(known), Some(child)) => {
                path.push(&known.name);
                unknown_fields(child, field.payload, path, visit);
                path.pop();
            }
            (Some(_), None) => {}
        }
    }
}
