//! Output for programs. A report itself is in protobuf's JSON mapping.

use optverify_formats::{json_line, report_to_json};
use optverify_proto::v1::Report;
use serde_json::{Value, json};

use crate::{Record, text::one_line};

/// On one line, with no line break.
pub fn report(report: &Report) -> String {
    report_to_json(report)
}

pub fn indented_report(report: &Report) -> anyhow::Result<String> {
    Ok(format!("{:#}\n", report_to_json(report).parse::<Value>()?))
}

/// As [`report`]. An error is a report that has only a summary.
pub fn outcome(outcome: &anyhow::Result<Report>) -> String {
    match outcome {
        Ok(report) => report_to_json(report),
        Err(error) => json_line(&json!({ "summary": one_line(error) })),
    }
}

/// One line of a batch or a comparison. What does not apply is left out, but for the two files.
pub fn record(record: &Record) -> anyhow::Result<String> {
    let mut line = json!({ "model": record.model, "answer": record.answer });
    match &record.outcome {
        Ok(report) => {
            line["verdict"] = report.verdict().as_str_name().into();
            line["conclusion"] = report.conclusion().as_str_name().into();
            if let Some(standing) = record.standing {
                line["rank"] = standing.rank.into();
                line["behindBest"] = standing.behind_best.into();
                if let Some(gap) = standing.to_bound {
                    line["gapToBound"] = gap.into();
                }
            }
            if !report.witnesses.is_empty() {
                line["witnesses"] = record.witnesses.names_in(report).into();
            }
            line["report"] = report_to_json(report).parse::<Value>()?;
        }
        Err(error) => line["error"] = one_line(error).into(),
    }
    if !record.warnings.is_empty() {
        line["warnings"] = record.warnings.clone().into();
    }
    Ok(json_line(&line) + "\n")
}
