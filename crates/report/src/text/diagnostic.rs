//! One finding, laid out as a compiler would.

use optverify_core::text::{Brief, Escaped, Figure, Named, code_name};
use optverify_proto::v1::{Cause, Code, Diagnostic, EntityKind, Severity, Term};

use super::style::{BLUE, BOLD, GREEN, RED, YELLOW, aligned, styled, unprefixed};

pub(super) fn render(diagnostic: &Diagnostic, with_help: bool) -> String {
    let (style, label) = match diagnostic.severity() {
        Severity::Error => (RED, "error"),
        Severity::Warning => (YELLOW, "warning"),
        _ => (GREEN, "note"),
    };
    let heading = styled(style, format_args!("{label}[{}]", code_name(diagnostic.code())));
    let mut text = format!("{heading}: {}\n", styled(BOLD, Escaped(&diagnostic.message)));
    let mut line = |gutter: &str, content: String| text += &format!("{} {content}\n", styled(BLUE, gutter));
    if !diagnostic.field.is_empty() {
        line("  -->", Escaped(&diagnostic.field).to_string());
    }
    if let Some(figures) = figures(diagnostic) {
        line("   |", figures);
    }
    if !diagnostic.terms.is_empty() {
        let title = match diagnostic.code() {
            Code::InfeasibleAfterRounding => "largest changes, as coefficient * movement:",
            Code::DualityGap => "largest terms, as multiplier * slack:",
            _ => "largest terms:",
        };
        line("   |", title.into());
        let rows: Vec<_> = diagnostic.terms.iter().map(term).collect();
        aligned(&rows, &[1, 5]).into_iter().for_each(|row| line("   |", format!("  {row}")));
    }
    if diagnostic.cause() != Cause::Unspecified {
        line("   =", format!("{} {}", styled(BOLD, "cause:"), unprefixed(diagnostic.cause().as_str_name())));
    }
    if with_help {
        line("   =", format!("{} {}", styled(BOLD, "help:"), Escaped(&diagnostic.help)));
    }
    text
}

fn figures(diagnostic: &Diagnostic) -> Option<String> {
    let is_activity = matches!(
        diagnostic.code(),
        Code::LinearConstraint | Code::QuadraticConstraint | Code::IndicatorConstraint | Code::InfeasibleAfterRounding
    );
    let figures = [
        diagnostic.value.map(|value| format!("{} {}", if is_activity { "activity" } else { "value" }, Figure(value))),
        diagnostic.limit.map(|limit| format!("limit {}", Figure(limit))),
        diagnostic.violation.map(|violation| format!("miss {}", Brief(violation))),
        diagnostic.tolerance.map(|tolerance| format!("tolerance {}", Brief(tolerance))),
    ];
    Some(figures.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|figures| !figures.is_empty())
}

fn name(term: &Term) -> String {
    match &term.entity {
        Some(entity) if entity.kind() == EntityKind::Variable && !entity.name.is_empty() => {
            Escaped(&entity.name).to_string()
        }
        entity => entity.as_ref().map_or(String::new(), |entity| Named(entity).to_string()),
    }
}

fn term(term: &Term) -> [String; 6] {
    let (names, coefficient, values) = match &term.factor {
        Some(factor) => (
            format!("{} * {} ", name(term), name(factor)),
            factor.coefficient,
            format!("{} * {}", Figure(term.value), Figure(factor.value)),
        ),
        None => (format!("{} ", name(term)), term.coefficient, Figure(term.value).to_string()),
    };
    let product = Brief(term.coefficient * term.value).to_string();
    [names, Figure(coefficient).to_string(), "*".into(), values, "=".into(), product]
}
