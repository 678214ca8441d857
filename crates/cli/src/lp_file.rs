//! A model, or the part of it that a contradiction uses, as the text of an LP file.

use anyhow::{anyhow, bail};
use optverify_formats::{
    Model,
    writing::{conflict_of, to_lp},
};
use optverify_proto::{mathopt::ModelProto, v1::Premise};
use prost::Message;

use crate::print::warn;

/// With `premises`, only they are written. What the format changes is printed as a warning.
pub fn lp_text(model: &Model, premises: Option<&[Premise]>) -> anyhow::Result<String> {
    if let Err(error) = optverify_core::Model::decode(model.encoded()) {
        bail!("{error}");
    }
    let whole = ModelProto::decode(model.encoded().clone())?;
    let written = match premises {
        Some(premises) => to_lp(&conflict_of(&whole, premises, &model.added_variables())),
        None => to_lp(&whole),
    };
    let written = written.map_err(|cause| anyhow!(cause))?;
    written.warnings.iter().for_each(warn);
    Ok(written.text)
}
