//! How well a binary message fits a type.

use optverify_proto::{mathopt::PrimalRayProto, wire::Fields};
use prost::{Message, encoding::WireType};
use prost_reflect::{Kind, MessageDescriptor};

use super::{
    MessageType,
    types::{is_skipped_number, is_strict},
};
use crate::{Model, model::Directory};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fit {
    /// Top-level fields that the type has.
    pub known: usize,
    /// Fields that it lacks, and vectors whose two arrays differ in length.
    pub misfits: usize,
}

/// None if the bytes cannot be decoded as this type.
pub(super) fn binary_fit(message: &MessageDescriptor, bytes: &[u8]) -> Option<Fit> {
    let mut fit = Fit::default();
    let mut lengths = [0; 2];
    let is_vector = matches!(message.name(), "SparseDoubleVectorProto" | "SparseBasisStatusVector");
    // Long runs of one field, such as names, look its type up once.
    let mut last = (0, None);
    for field in Fields(bytes) {
        let field = field.ok()?;
        if last.0 != field.number {
            last = (field.number, message.get_field(field.number).map(|known| (known.kind(), known.is_list())));
        }
        let Some((kind, is_list)) = &last.1 else {
            fit.misfits += usize::from(!is_skipped_number(message, field.number));
            continue;
        };
        fit.known += 1;
        let elements = match (kind, field.wire_type) {
            (Kind::Message(inner), WireType::LengthDelimited) => {
                fit.misfits += binary_fit(inner, field.payload)?.misfits;
                1
            }
            (Kind::String, WireType::LengthDelimited)
                if field.payload.is_ascii() || str::from_utf8(field.payload).is_ok() =>
            {
                1
            }
            (Kind::Double, WireType::SixtyFourBit) => 1,
            (Kind::Double, WireType::LengthDelimited) if *is_list && field.payload.len() % 8 == 0 => {
                field.payload.len() / 8
            }
            (Kind::Message(_) | Kind::String | Kind::Double, _) => return None,
            (_, WireType::Varint) => 1,
            (_, WireType::LengthDelimited) if *is_list && is_vector => {
                field.payload.iter().filter(|&&byte| byte < 0x80).count()
            }
            (_, WireType::LengthDelimited) if *is_list => 1,
            _ => return None,
        };
        if is_vector {
            lengths[field.number as usize - 1] += elements;
        }
    }
    fit.misfits += usize::from(lengths[0] != lengths[1]);
    Some(fit)
}

/// A primal ray has the bytes of a dual ray with no reduced costs. Its ids may still fit only one of the two.
pub(super) fn ray_kind_by_ids(bytes: &[u8], model: &Model) -> Option<MessageType> {
    let ids = PrimalRayProto::decode(bytes).ok()?.variable_values?.ids;
    let fits = |known: &Directory| ids.iter().all(|id| known.ids.binary_search(id).is_ok());
    match (fits(model.variables()), fits(model.rows())) {
        (true, false) => Some(MessageType::PrimalRay),
        (false, true) => Some(MessageType::DualRay),
        _ => None,
    }
}

pub(super) fn has_unknown_strict_field(message_type: MessageType, bytes: &[u8]) -> bool {
    fn search(message: &MessageDescriptor, bytes: &[u8], inside_strict: bool) -> bool {
        let strict = inside_strict || is_strict(message);
        Fields(bytes).flatten().any(|field| match message.get_field(field.number).map(|known| known.kind()) {
            Some(Kind::Message(inner)) => search(&inner, field.payload, strict),
            known => known.is_none() && strict && !is_skipped_number(message, field.number),
        })
    }
    search(&message_type.descriptor(), bytes, false)
}
