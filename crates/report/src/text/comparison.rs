//! Several answers to one model, best first.

use optverify_core::text::{Escaped, Figure, code_name};
use optverify_proto::v1::{Outcome, Report, Severity};

use super::{
    explanation, one_line,
    parts::describe_proof,
    statistics,
    style::{BOLD, aligned, styled, unprefixed},
};
use crate::{Class, Comparison, Entry};

fn percent(gap: f64) -> String {
    match 100.0 * gap {
        0.0 => "0".into(),
        tiny @ ..0.01 => format!("{tiny:.1e}%"),
        gap => format!("{gap:.2}%"),
    }
}

fn objective(report: &Report, class: Class) -> String {
    let Some(point) = report.solutions.first().and_then(|solution| solution.primal.as_ref()) else { return "-".into() };
    let caveat = match point.outcome() {
        Outcome::Holds if class == Class::Leaks => " (fails once rounded)",
        Outcome::Holds if class == Class::RuledOut => " (only by tolerance)",
        Outcome::Holds => "",
        _ => " (infeasible)",
    };
    point.objective_value.map_or("-".into(), |value| format!("{}{caveat}", Figure(value)))
}

fn cells(Entry { outcome, standing, class, .. }: &Entry, name: &str) -> [String; 7] {
    let report = outcome.as_ref().ok();
    let or_dash = |cell: Option<String>| cell.unwrap_or("-".into()) + " ";
    [
        standing.map(|standing| standing.rank.to_string()),
        Some(Escaped(name).to_string()),
        Some(report.map_or("ERROR", |report| unprefixed(report.verdict().as_str_name())).into()),
        report.map(|report| unprefixed(report.conclusion().as_str_name()).into()),
        report.map(|report| objective(report, *class)),
        standing.map(|standing| percent(standing.behind_best)),
        standing.and_then(|standing| standing.to_bound).map(percent),
    ]
    .map(or_dash)
}

/// The worst that is to be said of an answer.
fn finding(entry: &Entry) -> Option<String> {
    let report = match &entry.outcome {
        Ok(report) => report,
        Err(error) => return Some(one_line(error)),
    };
    let first = report.diagnostics.iter().find(|diagnostic| diagnostic.severity() != Severity::Note)?;
    let count: u64 =
        report.tallies.iter().filter(|tally| tally.severity() != Severity::Note).map(|tally| tally.count).sum();
    let more = if count > 1 { format!(", and {} more", count - 1) } else { String::new() };
    Some(format!("{} ({}{more})", first.message, code_name(first.code())))
}

/// `names` are the answers', by position.
pub fn comparison(Comparison { entries, .. }: &Comparison, names: &[String]) -> String {
    let heading = ["rank", "answer", "verdict", "conclusion", "objective", "behind best", "gap to bound"];
    let rows = entries.iter().map(|entry| cells(entry, &names[entry.position]));
    let mut lines =
        aligned(&[heading.map(|title| format!("{title} "))].into_iter().chain(rows).collect::<Vec<_>>(), &[]);
    lines[0] = styled(BOLD, &lines[0]);
    let named = |entry: &Entry| Some(format!("{}: {}\n", Escaped(&names[entry.position]), Escaped(&finding(entry)?)));
    let mut blocks = vec![lines.join("\n") + "\n", entries.iter().filter_map(named).collect()];
    if let Some(best) = entries.first().and_then(|entry| entry.outcome.as_ref().ok()) {
        blocks.extend(explanation(best));
        blocks.extend(best.proof.iter().map(|proof| format!("proof: {}\n", describe_proof(proof))));
        blocks.extend((!best.statistics.is_empty()).then(|| statistics::render(&best.statistics)));
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}
