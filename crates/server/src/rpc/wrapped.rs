//! The `VerifyRequest` inside another message.

use bytes::{Bytes, BytesMut};
use optverify_proto::wire::{Field, Fields};
use prost::encoding::WireType;

use crate::failure::Failure;

pub(super) fn wrong_type() -> Failure {
    Failure::bad_request("request", "has a field of the wrong wire type")
}

/// Reduces a message, in place, to its field `number`. Repeated pieces merge, end to end. `other` sees the rest.
pub(super) fn request(
    message: Bytes,
    number: u32,
    mut other: impl FnMut(Field<'_>) -> Result<(), Failure>,
) -> Result<BytesMut, Failure> {
    let mut bytes = BytesMut::from(message);
    let mut read = 0;
    let mut written = 0;
    let malformed = |cause| Failure::bad_request("request", format!("not valid protobuf: {cause}"));
    loop {
        let mut fields = Fields(&bytes[read..]);
        let Some(field) = fields.next().transpose().map_err(malformed)? else { break };
        read = bytes.len() - fields.0.len();
        if field.number != number {
            other(field)?;
            continue;
        }
        if field.wire_type != WireType::LengthDelimited {
            return Err(wrong_type());
        }
        // A piece must be whole by itself, or the next one could complete it.
        Fields(field.payload).try_for_each(|inner| inner.map(drop)).map_err(malformed)?;
        let length = field.payload.len();
        bytes.copy_within(read - length..read, written);
        written += length;
    }
    bytes.truncate(written);
    Ok(bytes)
}
