//! What became of one answer among many, with the names of its files.

use optverify_check::{Standing, Witnesses, render};
use optverify_formats::{json_line, report_to_json};
use optverify_proto::v1::Report;
use serde_json::{Value, json};

use crate::exit::Exit;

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

    /// On one line. What does not apply is left out, but for the two files.
    pub fn to_json(&self) -> anyhow::Result<String> {
        let mut line = json!({ "model": self.model, "answer": self.answer });
        match &self.outcome {
            Ok(report) => {
                line["verdict"] = report.verdict().as_str_name().into();
                line["conclusion"] = report.conclusion().as_str_name().into();
                if let Some(standing) = self.standing {
                    (line["rank"], line["behindBest"]) = (standing.rank.into(), standing.behind_best.into());
                    standing.to_bound.into_iter().for_each(|gap| line["gapToBound"] = gap.into());
                }
                if !report.witnesses.is_empty() {
                    line["witnesses"] = self.witnesses.names_in(report).into();
                }
                line["report"] = report_to_json(report).parse::<Value>()?;
            }
            Err(error) => line["error"] = render::one_line(error).into(),
        }
        if !self.warnings.is_empty() {
            line["warnings"] = self.warnings.clone().into();
        }
        Ok(json_line(&line) + "\n")
    }
}
