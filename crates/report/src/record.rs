//! What became of one answer among many, with the names of its files.

use optverify_proto::v1::Report;

use crate::{Exit, Standing, Witnesses};

#[derive(Debug)]
pub struct Record {
    /// None for an answer that has no model, and the other way round.
    pub model: Option<String>,
    pub answer: Option<String>,
    pub outcome: anyhow::Result<Report>,
    pub standing: Option<Standing>,
    /// With no points: only their names are needed by now.
    pub witnesses: Witnesses,
    /// About its files.
    pub warnings: Vec<String>,
    /// Whether a signal ended its proof early.
    pub is_cut_short: bool,
}

impl Record {
    pub fn new(model: Option<String>, answer: Option<String>, outcome: anyhow::Result<Report>) -> Self {
        Self {
            model,
            answer,
            outcome,
            standing: None,
            witnesses: Witnesses::default(),
            warnings: Vec::new(),
            is_cut_short: false,
        }
    }

    #[must_use]
    pub fn against(self, witnesses: &Witnesses, standing: Option<Standing>) -> Self {
        Self { witnesses: Witnesses { points: Vec::new(), names: witnesses.names.clone() }, standing, ..self }
    }

    pub fn exit(&self) -> Exit {
        if self.is_cut_short { Exit::Invalid } else { Exit::of(&self.outcome) }
    }
}
