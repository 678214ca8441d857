//! Output for people. Styles are always written, and the caller removes them unless the output is a terminal.
//! So any text from a file or a server is escaped before it is styled.

mod comparison;
mod contradiction;
mod diagnostic;
mod parts;
mod repair;
mod statistics;
mod style;

use anstyle::Style;
pub use comparison::comparison;
use optverify_core::text::{Escaped, code_name};
use optverify_formats::Problem;
use optverify_proto::v1::{Report, Verdict};
use style::{BLUE, BOLD, GREEN, RED, YELLOW, styled, unprefixed};

use crate::witnesses::Witnesses;

/// An error with its place, but without the line that it shows.
pub fn one_line(error: &anyhow::Error) -> String {
    error.downcast_ref().map_or_else(|| format!("{error:#}"), located)
}

/// A file, its line if there is one, and the cause.
pub fn located(problem: &Problem) -> String {
    let line = problem.line().map_or(String::new(), |(number, _)| format!(":{number}"));
    format!("{}{line}: {}", problem.file(), problem.cause())
}

fn message(label: &str, message: &str, line: Option<(usize, &str)>) -> String {
    let mut text = format!("{label}: {}\n", styled(BOLD, Escaped(message)));
    if let Some((number, line)) = line {
        text += &format!("{} {}\n", styled(BLUE, format_args!("{number:>6} |")), Escaped(&line.replace('\t', " ")));
    }
    text
}

pub fn error(error: &anyhow::Error) -> String {
    message(&styled(RED, "error"), &one_line(error), error.downcast_ref().and_then(Problem::line))
}

pub fn warning(problem: &Problem) -> String {
    message(&styled(YELLOW, "warning"), &located(problem), problem.line())
}

fn verdict_style(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Accepted => GREEN,
        Verdict::Inconclusive => YELLOW,
        _ => RED,
    }
}

/// `subject` stands before the summary, and has been escaped.
pub fn outcome_line(outcome: &anyhow::Result<Report>, subject: &str) -> String {
    match outcome {
        Ok(report) => {
            let verdict = unprefixed(report.verdict().as_str_name());
            let conclusion = unprefixed(report.conclusion().as_str_name());
            format!(
                "{}  {conclusion:<10}  {subject}{}",
                styled(verdict_style(report.verdict()), format_args!("{verdict:<12}")),
                Escaped(&report.summary)
            )
        }
        Err(error) => {
            let no_conclusion = if subject.is_empty() { "" } else { "-           " };
            let label = styled(RED, format_args!("{:<12}", "ERROR"));
            format!("{label}  {no_conclusion}{subject}{}", Escaped(&one_line(error)))
        }
    }
}

/// Why the model is infeasible, and what to change.
fn explanation(report: &Report) -> impl Iterator<Item = String> {
    let has_integers = report.model.as_ref().is_some_and(|model| model.integer_variables > 0);
    let is_cut_short = report.proof.as_ref().is_some_and(|proof| !proof.limit.is_empty());
    let contradiction = report.contradiction.iter().map(move |found| contradiction::render(found, has_integers));
    contradiction.chain(report.repair.iter().map(move |found| repair::render(found, is_cut_short)))
}

/// The verdict and the conclusion, then each finding, and then what was measured.
pub fn report(report: &Report, witnesses: &Witnesses) -> String {
    let verdict = styled(verdict_style(report.verdict()), unprefixed(report.verdict().as_str_name()));
    let conclusion = styled(BOLD, unprefixed(report.conclusion().as_str_name()));
    let mut blocks = vec![format!("{verdict}  conclusion: {conclusion}\n{}\n", Escaped(&report.summary))];
    for tally in &report.tallies {
        let listed: Vec<_> =
            report.diagnostics.iter().filter(|one| (one.code, one.severity) == (tally.code, tally.severity)).collect();
        // Advice that repeats is given once.
        let helps = std::iter::once("").chain(listed.iter().map(|one| one.help.as_str()));
        blocks.extend(
            listed.iter().zip(helps).map(|(one, previous_help)| diagnostic::render(one, one.help != previous_help)),
        );
        if tally.count > listed.len() as u64 {
            let more = tally.count - listed.len() as u64;
            let code = code_name(tally.code());
            blocks.push(format!("... and {more} more {code}; --max-diagnostics lists more\n"));
        }
    }
    blocks.extend(explanation(report));
    blocks.push(parts::render(report, &witnesses.names_in(report)));
    blocks.extend((!report.statistics.is_empty()).then(|| statistics::render(&report.statistics)));
    blocks.join("\n")
}

/// As [`report`], with no styles.
pub fn plain_report(found: &Report) -> String {
    anstream::adapter::strip_str(&report(found, &Witnesses::default())).to_string()
}
