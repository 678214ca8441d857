//! Writes protobuf JSON.

use optverify_proto::v1::Report;
use prost_reflect::{DynamicMessage, SerializeOptions};

use super::{
    fit,
    types::{self, MessageType},
};
use crate::{answer::Content, text::Problem};

impl Content {
    /// In protobuf JSON. `file` names it in an error.
    pub fn to_json(&self, file: &str) -> Result<String, Problem> {
        let message_type = match self {
            Self::Model(_) => MessageType::Model,
            Self::Answer(answer) => MessageType::of(answer.kind()),
            Self::Request(_) => MessageType::Request,
        };
        to_json(message_type, self.encoded()).map_err(|cause| Problem::new(file, cause))
    }
}

fn to_json(message_type: MessageType, encoded: &[u8]) -> Result<String, String> {
    if fit::has_unknown_strict_field(message_type, encoded) {
        return Err("has a field that this version does not know, which JSON would lose".into());
    }
    let message = DynamicMessage::decode(message_type.descriptor(), encoded).map_err(|cause| cause.to_string())?;
    serialize(&message).map_err(|cause| cause.to_string())
}

/// A report in protobuf JSON, on one line. Map keys are in order, so equal reports give equal text.
pub fn report_to_json(report: &Report) -> String {
    let mut message = DynamicMessage::new(types::descriptor("optverify.v1.Report"));
    message.transcode_from(report).expect("the descriptor is the type's own");
    let mut json = message
        .serialize_with_options(serde_json::value::Serializer, &SerializeOptions::new())
        .expect("a report has no well-known type");
    sort_maps(&mut json);
    json_line(&json)
}

/// JSON lets a string hold characters at which many programs end a line, and others that a terminal obeys. This escapes them.
#[doc(hidden)]
pub fn json_line(json: &serde_json::Value) -> String {
    let mut line = String::new();
    for letter in json.to_string().chars() {
        match letter {
            '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' => line += &format!("\\u{:04x}", u32::from(letter)),
            _ => line.push(letter),
        }
    }
    line
}

/// prost-reflect keeps maps in hash order. All of ours have integer keys, and no field's name is an integer.
fn sort_maps(json: &mut serde_json::Value) {
    match json {
        serde_json::Value::Object(members) if members.keys().all(|key| key.parse::<i64>().is_ok()) => {
            members.sort_keys()
        }
        serde_json::Value::Object(members) => members.values_mut().for_each(sort_maps),
        serde_json::Value::Array(elements) => elements.iter_mut().for_each(sort_maps),
        _ => {}
    }
}

fn serialize(message: &DynamicMessage) -> Result<String, serde_json::Error> {
    let mut json = Vec::new();
    message.serialize_with_options(&mut serde_json::Serializer::new(&mut json), &SerializeOptions::new())?;
    Ok(String::from_utf8_lossy(&json).into_owned())
}
