//! Why a model is infeasible: its constraints first, by groups of like names, and then the variables' bounds.

use optverify_core::text::{Brief, Count, Escaped, Figure, Named, name_pattern};
use optverify_proto::v1::{Contradiction, Entity, EntityKind, Premise, PremiseGroup};

use super::style::{BOLD, aligned, styled};

/// Such as ``constraint `demand` >= 8``.
fn cells(premise: &Premise) -> [String; 4] {
    let entity = premise.entity.clone().unwrap_or_default();
    let multiplier = premise.multiplier.map_or(String::new(), |multiplier| format!("  times {}", Brief(multiplier)));
    match entity.kind() {
        EntityKind::ConeConstraint | EntityKind::Sos1Constraint | EntityKind::Sos2Constraint => {
            [Named(&entity).to_string(), String::new(), String::new(), multiplier]
        }
        _ => [
            Named(&entity).to_string(),
            if premise.upper { "<=" } else { ">=" }.into(),
            Figure(premise.bound).to_string(),
            multiplier,
        ],
    }
}

fn kind(group: &PremiseGroup) -> EntityKind {
    group.premises.first().and_then(|first| first.entity.as_ref()).map_or(EntityKind::Unspecified, Entity::kind)
}

/// Each of them if the list of premises is whole, and else the group's own few.
fn members<'a>(group: &'a PremiseGroup, whole: Option<&'a [Premise]>) -> Vec<&'a Premise> {
    let belongs = |entity: &Entity| entity.kind() == kind(group) && name_pattern(&entity.name) == group.pattern;
    match whole {
        Some(all) => all.iter().filter(|premise| premise.entity.as_ref().is_some_and(belongs)).collect(),
        None => group.premises.iter().collect(),
    }
}

fn title(group: &PremiseGroup) -> String {
    let noun = match kind(group) {
        EntityKind::Variable => "bound",
        EntityKind::LinearConstraint => "row",
        _ => "constraint",
    };
    let pattern = if group.pattern.is_empty() { "unnamed" } else { &group.pattern };
    format!("{}: {}", Escaped(pattern), Count(group.count, noun))
}

/// Lines of premises, and between them lines of text, which take no part in the columns.
#[derive(Default)]
struct Listing {
    rows: Vec<[String; 4]>,
    /// Each with the number of rows before it.
    remarks: Vec<(usize, String)>,
}

impl Listing {
    fn remark(&mut self, text: String) {
        self.remarks.push((self.rows.len(), text));
    }

    fn premise(&mut self, indent: &str, premise: &Premise) {
        let mut cells = cells(premise);
        cells[0].insert_str(0, indent);
        self.rows.push(cells);
    }

    fn group(&mut self, group: &PremiseGroup, whole: Option<&[Premise]>) {
        let members = members(group, whole);
        match &members[..] {
            [only] if group.count == 1 => self.premise("", only),
            [lower, upper] if group.count == 2 && lower.entity == upper.entity => {
                members.iter().for_each(|side| self.premise("", side));
            }
            [first, ..] if kind(group) == EntityKind::Variable && whole.is_none() => {
                self.remark(format!("{}, such as {}", title(group), cells(first)[..3].join(" ")));
            }
            _ => {
                self.remark(title(group));
                members.iter().for_each(|member| self.premise("  ", member));
                if group.count > members.len() as u64 {
                    self.remark(format!("  ... and {} more", group.count - members.len() as u64));
                }
            }
        }
    }

    fn into_text(self) -> String {
        let mut lines = aligned(&self.rows, &[]);
        self.remarks.into_iter().rev().for_each(|(place, remark)| lines.insert(place, remark));
        lines.iter().map(|line| format!("  {line}\n")).collect()
    }
}

pub(super) fn render(contradiction: &Contradiction, has_integers: bool) -> String {
    let Contradiction { premises, premise_count, gain, irreducible, groups } = contradiction;
    let mut listing = Listing::default();
    let whole = Some(&premises[..]).filter(|all| all.len() as u64 == *premise_count);
    groups.iter().for_each(|group| listing.group(group, whole));
    let mut covered: u64 = groups.iter().map(|group| group.count).sum();
    // An older server sends no groups.
    if groups.is_empty() {
        premises.iter().for_each(|premise| listing.premise("", premise));
        covered = premises.len() as u64;
    }
    if covered < *premise_count {
        listing.remark(format!("... and {} more, with other names", premise_count - covered));
    }
    let heading = match premise_count {
        1 => "This cannot hold:".into(),
        count => format!("These {count} constraints and bounds cannot all hold:"),
    };
    let mut text = format!("{}\n{}", styled(BOLD, heading), listing.into_text());
    text += &match gain {
        Some(gain) => {
            format!("Multiply each by its factor and add them: 0 >= {}, which is false.\n", Brief(*gain))
        }
        None if has_integers => "No point meets them all, with whole values for any integers.\n".into(),
        None => "No point meets them all.\n".into(),
    };
    text += if *irreducible {
        "Without any one of them, the others can hold."
    } else {
        "It is not shown that each is needed."
    };
    text += " The model may have other such causes.\n";
    text + if whole.is_some() {
        ""
    } else {
        "--write-conflict FILE writes them all, and --max-diagnostics lists them.\n"
    }
}
