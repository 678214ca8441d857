//! Numbers and names in messages, spelled the same wherever they are shown.

use std::{
    borrow::Cow,
    fmt::{self, Display, Write},
};

use optverify_proto::v1::{Code, Entity, EntityKind};

/// Names are cut here, so that a report's size does not depend on the model's names.
pub(crate) const MAX_NAME_BYTES: usize = 256;

pub(crate) fn shortened(name: &str) -> Cow<'_, str> {
    if name.len() <= MAX_NAME_BYTES {
        return name.into();
    }
    let end = (0..=MAX_NAME_BYTES).rfind(|&end| name.is_char_boundary(end)).unwrap_or(0);
    format!("{}...", &name[..end]).into()
}

/// A name with `*` for each run of digits, and for what each outermost pair of brackets holds.
pub fn name_pattern(name: &str) -> String {
    let mut pattern = String::with_capacity(name.len());
    let mut depth = 0_usize;
    let mut follows_digit = false;
    for letter in name.chars() {
        let is_digit = depth == 0 && letter.is_ascii_digit();
        match letter {
            '(' | '[' | '{' => {
                pattern.extend([letter, '*'].into_iter().filter(|_| depth == 0));
                depth += 1;
            }
            ')' | ']' | '}' if depth > 0 => {
                depth -= 1;
                pattern.extend((depth == 0).then_some(letter));
            }
            _ if is_digit => pattern.extend((!follows_digit).then_some('*')),
            _ => pattern.extend((depth == 0).then_some(letter)),
        }
        follows_digit = is_digit;
    }
    pattern
}

/// A code's name without its `CODE_` prefix.
pub fn code_name(code: Code) -> &'static str {
    code.as_str_name().trim_start_matches("CODE_")
}

pub(crate) fn noun(kind: EntityKind) -> &'static str {
    match kind {
        EntityKind::Unspecified => "entity",
        EntityKind::Variable => "variable",
        EntityKind::LinearConstraint => "constraint",
        EntityKind::QuadraticConstraint => "quadratic constraint",
        EntityKind::ConeConstraint => "cone constraint",
        EntityKind::Sos1Constraint => "SOS1 constraint",
        EntityKind::Sos2Constraint => "SOS2 constraint",
        EntityKind::IndicatorConstraint => "indicator constraint",
        EntityKind::Objective => "objective",
        EntityKind::AuxiliaryObjective => "auxiliary objective",
    }
}

/// A double with every digit that tells it from its neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Figure(pub f64);

impl Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-4..1e15 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

/// A double to six significant digits.
#[derive(Clone, Copy, Debug)]
pub struct Brief(pub f64);

impl Display for Brief {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Figure(format!("{:.5e}", self.0).parse().unwrap_or(self.0)).fmt(f)
    }
}

/// A number with a noun that takes an s in the plural.
#[derive(Clone, Copy, Debug)]
pub struct Count<'a>(pub u64, pub &'a str);

impl Display for Count<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
    }
}

/// Text that is safe in a terminal or a log line: control and direction characters are spelled out.
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| {
            let hidden = matches!(letter, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if letter.is_control() || hidden { letter.escape_default().fmt(f) } else { f.write_char(letter) }
        })
    }
}

/// A name from the user, shortened and escaped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", Escaped(&shortened(self.0)))
    }
}

/// An entity in a sentence: its kind, then its name or else its id.
#[derive(Clone, Copy, Debug)]
pub struct Named<'a>(pub &'a Entity);

impl Display for Named<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.kind(), self.0.name.as_str()) {
            (EntityKind::Objective, "") => f.write_str("the objective"),
            (kind, "") => write!(f, "{} #{}", noun(kind), self.0.id),
            (kind, name) => write!(f, "{} `{}`", noun(kind), Escaped(name)),
        }
    }
}
