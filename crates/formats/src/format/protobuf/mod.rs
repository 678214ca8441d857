//! Protobuf files: binary, JSON and text format. None of them says which message it holds, so that is inferred.

mod choice;
mod fit;
mod json;
mod outline;
mod tokens;
mod types;

use bytes::Bytes;
pub(crate) use choice::Wanted;
use choice::choose;
use fit::{Fit, binary_fit, has_unknown_strict_field, ray_kind_by_ids};
pub use json::{json_line, report_to_json};
use miette::Diagnostic;
use optverify_proto::{
    fields,
    foreign::{MpModelProto, MpModelRequest, MpSolutionResponse},
    wire::Fields,
};
use outline::Outline;
use prost::Message;
use prost_reflect::DynamicMessage;
use types::{MessageType, is_skipped, is_top_level_field};

use crate::{
    answer::{Answer, AnswerKind, Content, as_field},
    model::Model,
    text::{Opening, Problem, Source, Text},
};

/// Field 1, as a varint.
const STATUS_KEY: u8 = 1 << 3;

/// What a protobuf file holds.
pub(crate) enum Found {
    Ours(Content),
    MpModel(MpModelProto),
    MpResponse(MpSolutionResponse),
    CpSat,
}

pub(crate) fn is_json(opening: &Opening<'_>) -> bool {
    opening.rest.starts_with('{')
}

/// `name: value` can head a list of values too, but a string, a message or an enum value of OR-Tools cannot.
pub(crate) fn is_text_format(opening: &Opening<'_>) -> bool {
    let (word, following) = opening.rest.split_at(
        opening.rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(opening.rest.len()),
    );
    let has_colon = following.trim_start().starts_with(':');
    let value = following.trim_start().trim_start_matches(':').trim_start();
    let is_message = !word.is_empty()
        && value.starts_with(['{', '<'])
        && !value.starts_with("<=")
        && (!has_colon || is_top_level_field(word));
    let is_field = match word {
        "objective_value" | "feasibility_status" | "cache_model" | "solver_type" | "objective_offset" => true,
        "maximize" => value.starts_with("true") || value.starts_with("false"),
        "status" => value.starts_with("MPSOLVER_") || opening.rest.contains("\nwall_time:"),
        _ => value.starts_with(['[', '"', '\'']) && is_top_level_field(word),
    };
    is_message || (has_colon && is_field)
}

/// Fills in an opening's keys, if the text has the syntax of JSON or of the text format.
pub(crate) fn find_keys<'a>(text: &'a Text<'a>, opening: &mut Opening<'a>) -> Result<(), Problem> {
    if is_json(opening) || is_text_format(opening) {
        (opening.keys, opening.is_flat) = Outline::new(text, is_json(opening)).top_level_keys()?;
        opening.is_flat &= !opening.keys.iter().any(|key| key.contains("tatus") && opening.rest.contains("MPSOLVER_"))
            && !opening.keys.iter().all(|key| is_top_level_field(key));
    }
    Ok(())
}

/// JSON with no comments and no trailing commas. Each line keeps its number.
pub(crate) fn tidied<'a>(text: &'a Text<'a>) -> Result<Text<'a>, Problem> {
    Ok(Text { file: text.file, content: Outline::new(text, true).cleaned(None, &mut Vec::new())?.into() })
}

pub(crate) fn read_binary(source: &Source, wanted: Wanted, model: Option<&Model>) -> Result<Found, Problem> {
    // These two have so few fields that much could pass for them. Each starts with its status, and has no misfit.
    let is_sound = |kind, fit: &Fit| {
        !matches!(kind, MessageType::MpResponse | MessageType::CpResponse)
            || (fit.misfits == 0 && source.bytes.starts_with(&[STATUS_KEY]))
    };
    let fit = |kind: MessageType| binary_fit(&kind.descriptor(), &source.bytes).filter(|fit| is_sound(kind, fit));
    let message_type = choose(&source.name, wanted, fit, || ray_kind_by_ids(&source.bytes, model?))?;
    if matches!(message_type, MessageType::MpModel | MessageType::MpRequest)
        && has_unknown_strict_field(message_type, &source.bytes)
    {
        return Err(Problem::new(
            &source.name,
            "is an MPModelProto with a field that this version does not know (UNKNOWN_FIELD)",
        ));
    }
    found(message_type, source.bytes.clone()).map_err(|cause| Problem::new(&source.name, cause.to_string()))
}

pub(crate) fn read_text(
    text: &Text<'_>,
    opening: &Opening<'_>,
    wanted: Wanted,
    warnings: &mut Vec<Problem>,
) -> Result<Found, Problem> {
    let fit = |message_type: MessageType| {
        let message = message_type.descriptor();
        let known = opening.keys.iter().filter(|key| types::field(&message, key).is_some()).count();
        Some(Fit {
            known,
            misfits: opening.keys.iter().filter(|key| !is_skipped(&message, key)).count().saturating_sub(known),
        })
    };
    let mut read = |message_type| {
        let encoded = parse(text, is_json(opening), message_type, warnings)?;
        found(message_type, encoded).map_err(|cause| Problem::new(text.file, cause.to_string()))
    };
    match choose(text.file, wanted, fit, || None)? {
        MessageType::CpModel | MessageType::CpResponse => Ok(Found::CpSat),
        // The two requests have the same keys at the top.
        MessageType::ApiRequest => {
            read(MessageType::ApiRequest).or_else(|first| read(MessageType::MpRequest).map_err(|_| first))
        }
        message_type => read(message_type),
    }
}

fn parse(
    text: &Text<'_>,
    is_json: bool,
    message_type: MessageType,
    warnings: &mut Vec<Problem>,
) -> Result<Bytes, Problem> {
    let cleaned = Outline::new(text, is_json).cleaned(Some(message_type), warnings)?;
    let message = if is_json {
        let mut json = serde_json::Deserializer::from_str(&cleaned);
        DynamicMessage::deserialize(message_type.descriptor(), &mut json).map_err(|error| {
            let cause = error.to_string();
            text.problem_on_line(error.line(), cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause))
        })?
    } else {
        DynamicMessage::parse_text_format(message_type.descriptor(), &cleaned).map_err(|error| {
            let offset =
                error.labels().and_then(|mut labels| labels.next()).map_or(cleaned.len(), |label| label.offset());
            text.problem_on_line(
                cleaned.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1,
                error.to_string(),
            )
        })?
    };
    Ok(message.encode_to_vec().into())
}

fn found(message_type: MessageType, encoded: Bytes) -> Result<Found, prost::DecodeError> {
    let model = |encoded: Bytes| Found::Ours(Content::Model(Box::new(Model::from_encoded(encoded))));
    let answer = |kind, encoded: Bytes| Found::Ours(Content::Answer(Answer::from_encoded(kind, encoded)));
    let payload = |name| {
        let number = message_type.descriptor().get_field_by_name(name).map(|field| field.number());
        Fields(&encoded)
            .flatten()
            .filter(|field| Some(field.number) == number)
            .map(|field| field.payload)
            .collect::<Vec<_>>()
            .concat()
            .into()
    };
    Ok(match message_type {
        MessageType::Model => model(encoded),
        MessageType::ApiRequest => model(payload("model")),
        MessageType::Request => Found::Ours(Content::Request(encoded)),
        MessageType::Solution => answer(AnswerKind::Solution, encoded),
        MessageType::Result => answer(AnswerKind::Result, encoded),
        MessageType::ApiResponse => answer(AnswerKind::Result, payload("result")),
        MessageType::PrimalRay => answer(AnswerKind::PrimalRay, encoded),
        MessageType::DualRay => answer(AnswerKind::DualRay, encoded),
        MessageType::PrimalSolution => {
            answer(AnswerKind::Solution, as_field(fields::solution::PRIMAL_SOLUTION, &encoded).into())
        }
        MessageType::DualSolution => {
            answer(AnswerKind::Solution, as_field(fields::solution::DUAL_SOLUTION, &encoded).into())
        }
        MessageType::MpModel => Found::MpModel(MpModelProto::decode(encoded)?),
        MessageType::MpRequest => Found::MpModel(MpModelRequest::decode(encoded)?.model.unwrap_or_default()),
        MessageType::MpResponse => Found::MpResponse(MpSolutionResponse::decode(encoded)?),
        MessageType::CpModel | MessageType::CpResponse => Found::CpSat,
    })
}
