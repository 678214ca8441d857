//! Our decoder against prost, over every legal way to write a message and many illegal ones.

use fastrand::Rng;
use optverify_core::{EncodedRequest, Model, ModelError, RequestError, verify};
use optverify_proto::{
    FILE_DESCRIPTOR_SET,
    mathopt::ModelProto,
    v1::{Code, Report, Verdict, verify_request::ModelSource},
    wire::{Fields, field_header, read_varint},
};
use prost::{
    Message,
    encoding::{WireType, encode_key, encode_varint},
};
use prost_reflect::{DescriptorPool, FieldDescriptor, Kind, MessageDescriptor};

use crate::{build::*, generate::full_request};

pub fn descriptor(name: &str) -> MessageDescriptor {
    DescriptorPool::decode(FILE_DESCRIPTOR_SET).unwrap().all_messages().find(|message| message.name() == name).unwrap()
}

pub fn report(bytes: &[u8]) -> Result<Report, RequestError> {
    EncodedRequest::verify(bytes)?.report()
}

pub fn field(number: u32, wire_type: WireType, payload: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode_key(number, wire_type, &mut bytes);
    if wire_type == WireType::LengthDelimited {
        encode_varint(payload.len() as u64, &mut bytes);
    }
    bytes.extend(payload);
    bytes
}

fn unknown_field(random: &mut Rng) -> Vec<u8> {
    let group = [field(1, WireType::Varint, &[1]), field(77, WireType::EndGroup, &[])].concat();
    let kinds = [
        (WireType::Varint, &[5][..]),
        (WireType::ThirtyTwoBit, &[0; 4]),
        (WireType::LengthDelimited, b"\xff"),
        (WireType::StartGroup, &group),
    ];
    let (wire_type, payload) = kinds[random.usize(..4)];
    field(77, wire_type, payload)
}

/// A packed array as pieces, of which some are unpacked and some have needlessly long varints.
fn split_array(random: &mut Rng, known: &FieldDescriptor, mut packed: &[u8]) -> Vec<Vec<u8>> {
    let (is_double, mut pieces) = (known.kind() == Kind::Double, Vec::new());
    let mut piece = Vec::new();
    while !packed.is_empty() {
        let start = packed;
        if is_double {
            packed = &packed[8..]
        } else {
            read_varint(&mut packed).map(drop).unwrap()
        }
        let mut element = start[..start.len() - packed.len()].to_vec();
        while !is_double && element.len() < 10 && random.u8(..3) == 0 {
            *element.last_mut().unwrap() |= 0x80;
            element.push(0);
        }
        match random.u8(..3) {
            0 => piece.extend(element),
            choice => {
                pieces.push(field(known.number(), WireType::LengthDelimited, &std::mem::take(&mut piece)));
                let wire_type = if is_double { WireType::SixtyFourBit } else { WireType::Varint };
                if choice == 1 { pieces.push(field(known.number(), wire_type, &element)) } else { piece = element }
            }
        }
    }
    pieces.push(field(known.number(), WireType::LengthDelimited, &piece));
    pieces
}

/// The same message as other fields, in an order that keeps each number's own.
fn scrambled(random: &mut Rng, message: &MessageDescriptor, bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut by_number = std::collections::BTreeMap::<u32, Vec<Vec<u8>>>::new();
    for sent in Fields(bytes).map(Result::unwrap) {
        let known = message.get_field(sent.number).unwrap();
        let (pieces, wrap) = (by_number.entry(sent.number).or_default(), |inner: &[Vec<u8>]| {
            field(sent.number, WireType::LengthDelimited, &inner.concat())
        });
        match known.kind() {
            Kind::Message(inner) if known.is_map() => {
                // An entry with the same key, which the real one replaces.
                let key = Fields(sent.payload)
                    .flatten()
                    .filter(|part| part.number == 1)
                    .map(|key| field(1, key.wire_type, key.payload));
                pieces.extend([wrap(&key.collect::<Vec<_>>()), wrap(&scrambled(random, &inner, sent.payload))]);
            }
            Kind::Message(inner) if known.is_list() => pieces.push(wrap(&scrambled(random, &inner, sent.payload))),
            Kind::Message(inner) => {
                let parts = scrambled(random, &inner, sent.payload);
                let (first, second) = parts.split_at(random.usize(..=parts.len()));
                pieces.extend([wrap(first), wrap(second)]);
            }
            Kind::String if known.is_list() => pieces.push(field(sent.number, sent.wire_type, sent.payload)),
            _ if known.is_list() => pieces.extend(split_array(random, &known, sent.payload)),
            // A value that the real one replaces.
            _ => pieces.extend(
                [&[1; 8][..if sent.wire_type == WireType::SixtyFourBit { 8 } else { 1 }], sent.payload]
                    .map(|payload| field(sent.number, sent.wire_type, payload)),
            ),
        }
    }
    if matches!(message.name(), "VerifyRequest" | "SolveResultProto" | "SolutionProto" | "DualRayProto") {
        by_number.insert(77, vec![unknown_field(random)]);
    }
    let mut queues: Vec<_> = by_number.into_values().map(Vec::into_iter).collect();
    let mut mixed = Vec::new();
    while !queues.is_empty() {
        let chosen = random.usize(..queues.len());
        match queues[chosen].next() {
            Some(piece) => mixed.push(piece),
            None => drop(queues.swap_remove(chosen)),
        }
    }
    mixed
}

fn any_model(random: &mut Rng) -> ModelProto {
    let Some(ModelSource::Model(model)) = full_request(random).model_source else { unreachable!() };
    model
}

#[test]
fn every_legal_encoding_gives_the_same_report() {
    let (mut random, message) = (Rng::with_seed(61), descriptor("VerifyRequest"));
    for round in 0..300 {
        let request = full_request(&mut random);
        // An earlier member of each oneof is replaced, along with the model before it.
        let replaced = [
            field(1, WireType::LengthDelimited, b"\x0a\x01?"),
            field(2, WireType::LengthDelimited, b"id"),
            field(5, WireType::LengthDelimited, &[]),
        ];
        let bytes = [replaced.concat(), scrambled(&mut random, &message, &request.encode_to_vec()).concat()].concat();
        assert_eq!(Message::decode(&*bytes), Ok(request.clone()), "the scrambler is wrong, round {round}");
        assert_eq!(report(&bytes), verify(&request), "round {round}");
    }
}

/// The model with all its arrays, or its faults.
fn described(decoded: Result<Model, ModelError>) -> Option<String> {
    match decoded {
        Ok(model) => Some(format!("{model:?}")),
        Err(ModelError::Invalid(invalid)) => Some(format!("{:?}", invalid.diagnostics())),
        Err(_) => None,
    }
}

#[test]
fn damaged_bytes_decode_just_as_prost_decodes_them() {
    let (mut random, message) = (Rng::with_seed(62), descriptor("ModelProto"));
    let (mut refused, mut compared) = (0, 0);
    for round in 0..6_000 {
        let canonical = any_model(&mut random).encode_to_vec();
        let mut bytes = if round % 2 == 0 { canonical } else { scrambled(&mut random, &message, &canonical).concat() };
        let at = random.usize(..bytes.len());
        match round % 5 {
            0 => bytes.truncate(at),
            1 => bytes[at] = random.u8(..),
            2 => bytes[at] ^= 1 << random.u8(..8),
            3 => bytes[at..].iter_mut().take(11).for_each(|byte| *byte |= 0x80),
            _ => {}
        }
        match (described(Model::decode(&bytes)), ModelProto::decode(&*bytes)) {
            // prost drops unknown fields, so there is nothing to compare.
            (Some(ours), Ok(_)) if ours.contains("does not know") => {}
            (Some(ours), Ok(theirs)) => {
                assert_eq!(
                    Some(ours.replace("-0.0", "0.0")),
                    described(Model::new(&theirs)).map(|text| text.replace("-0.0", "0.0")),
                    "round {round}"
                );
                compared += 1;
            }
            (None, Err(_)) => refused += 1,
            // prost reads a map's entry under any wire type, which protobuf does not allow.
            (None, Ok(_)) => assert!(
                Fields(&bytes).flatten().any(|sent| sent.number > 5 && sent.wire_type != WireType::LengthDelimited),
                "round {round}"
            ),
            (Some(_), Err(error)) => panic!("round {round}: prost says {error}"),
        }
    }
    assert!(refused > 1_000 && compared > 2_000, "{refused} {compared}");
}

#[test]
fn an_unknown_field_is_refused_anywhere_in_a_model_or_the_options() {
    let base = request(Lp::free(1).model(), point(&[0.0])).encode_to_vec();
    let with_unknown = |path: &[u32]| {
        let nested = path.iter().rev().fold(field(77, WireType::Varint, &[1]), |inner, &number| {
            [field_header(number, inner.len()), inner].concat()
        });
        report(&[base.clone(), nested].concat())
    };
    let places = [
        (&[1][..], "model"),
        (&[1, 2], "model.variables"),
        (&[1, 5], "model.linear_constraint_matrix"),
        (&[1, 3, 4], "model.objective.quadratic_coefficients"),
        (&[1, 11, 2, 2], "model.second_order_cone_constraints[0].arguments_to_norm"),
    ];
    for (path, place) in places {
        let report = with_unknown(path).unwrap();
        assert_eq!(
            (report.verdict(), errors(&report), &*report.diagnostics[0].field),
            (Verdict::InvalidModel, vec![Code::UnknownField], place)
        );
    }
    assert_eq!(with_unknown(&[7, 1]).unwrap_err().field(), "options.tolerances");
    assert_eq!(with_unknown(&[3, 1]).unwrap().verdict(), Verdict::Accepted);
}
