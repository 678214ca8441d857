//! Protobuf's wire format, one field at a time and without copying.
//!
//! Shared by optverify's own crates, and not part of the stable interface.

use std::fmt;

use prost::encoding::{self, WireType};

use crate::fields::{extended_model, verify_request};

/// As deep as prost follows groups.
const MAX_GROUP_DEPTH: u32 = 100;

/// Why bytes are not a protobuf message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    Truncated,
    Varint,
    Key,
    Group,
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Truncated => "the bytes end inside a field",
            Self::Varint => "an integer is longer than 64 bits",
            Self::Key => "a field has an invalid number or wire type",
            Self::Group => "a group is unbalanced or nested too deeply",
        })
    }
}

impl std::error::Error for Malformed {}

/// One occurrence of a field.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub number: u32,
    pub wire_type: WireType,
    /// The value with no key and no length. For a scalar this is also a packed array of one.
    pub payload: &'a [u8],
}

/// The fields of a serialized message. Ends after its first error.
#[derive(Clone, Debug)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Iterator for Fields<'a> {
    type Item = Result<Field<'a>, Malformed>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.0.is_empty() {
            return None;
        }
        let field = read_key(&mut self.0).and_then(|(number, wire_type)| {
            Ok(Field { number, wire_type, payload: read_payload(&mut self.0, number, wire_type)? })
        });
        if field.is_err() {
            self.0 = &[];
        }
        Some(field)
    }
}

/// A serialized `ExtendedModel`, from a `ModelProto` and the extended model's other fields.
pub fn extended(model: &[u8], extension: &[u8]) -> Vec<u8> {
    [&field_header(extended_model::MODEL, model.len()), model, extension].concat()
}

/// The fields of a serialized `VerifyRequest`, each with its key, but for those that hold or name its model.
pub fn without_model(request: &[u8]) -> impl Iterator<Item = &[u8]> {
    without(request, &[verify_request::MODEL, verify_request::MODEL_ID, verify_request::EXTENDED_MODEL])
}

/// The fields of a serialized message, each with its key, but for those with these numbers.
pub fn without<'a>(message: &'a [u8], numbers: &'a [u32]) -> impl Iterator<Item = &'a [u8]> {
    let mut fields = Fields(message);
    let all = std::iter::from_fn(move || {
        let (before, field) = (fields.0, fields.next()?.ok()?);
        Some((field.number, &before[..before.len() - fields.0.len()]))
    });
    all.filter(|(number, _)| !numbers.contains(number)).map(|(_, field)| field)
}

/// Takes one varint off the front.
#[inline(always)]
pub fn read_varint(bytes: &mut &[u8]) -> Result<u64, Malformed> {
    let mut value = 0;
    for (place, &byte) in bytes.iter().enumerate() {
        if place == 9 && byte > 1 {
            return Err(Malformed::Varint);
        }
        value |= u64::from(byte & 0x7f) << (7 * place);
        if byte < 0x80 {
            *bytes = &bytes[place + 1..];
            return Ok(value);
        }
    }
    Err(Malformed::Truncated)
}

/// The key and length that go before `length` bytes of a string or sub-message.
pub fn field_header(number: u32, length: usize) -> Vec<u8> {
    let mut header = Vec::new();
    encoding::encode_key(number, WireType::LengthDelimited, &mut header);
    encoding::encode_varint(length as u64, &mut header);
    header
}

#[inline(always)]
fn read_key(bytes: &mut &[u8]) -> Result<(u32, WireType), Malformed> {
    let key = u32::try_from(read_varint(bytes)?).map_err(|_| Malformed::Key)?;
    let wire_type = match key & 7 {
        _ if key < 8 => return Err(Malformed::Key),
        0 => WireType::Varint,
        1 => WireType::SixtyFourBit,
        2 => WireType::LengthDelimited,
        3 => WireType::StartGroup,
        4 => WireType::EndGroup,
        5 => WireType::ThirtyTwoBit,
        _ => return Err(Malformed::Key),
    };
    Ok((key >> 3, wire_type))
}

#[inline(always)]
fn read_payload<'a>(bytes: &mut &'a [u8], number: u32, wire_type: WireType) -> Result<&'a [u8], Malformed> {
    let start = *bytes;
    let length = match wire_type {
        WireType::SixtyFourBit => 8,
        WireType::ThirtyTwoBit => 4,
        WireType::LengthDelimited => usize::try_from(read_varint(bytes)?).map_err(|_| Malformed::Truncated)?,
        WireType::Varint => return read_varint(bytes).map(|_| &start[..start.len() - bytes.len()]),
        WireType::StartGroup => return skip_group(bytes, number, 1).map(|()| &start[..start.len() - bytes.len()]),
        WireType::EndGroup => return Err(Malformed::Group),
    };
    let (payload, rest) = bytes.split_at_checked(length).ok_or(Malformed::Truncated)?;
    *bytes = rest;
    Ok(payload)
}

#[cold]
fn skip_group(bytes: &mut &[u8], group: u32, depth: u32) -> Result<(), Malformed> {
    if depth > MAX_GROUP_DEPTH {
        return Err(Malformed::Group);
    }
    loop {
        match read_key(bytes)? {
            (number, WireType::EndGroup) if number == group => return Ok(()),
            (number, WireType::StartGroup) => skip_group(bytes, number, depth + 1)?,
            (number, wire_type) => drop(read_payload(bytes, number, wire_type)?),
        }
    }
}
