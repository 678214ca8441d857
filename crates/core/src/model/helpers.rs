//! Which variables and rows a reader or an adapter added, and which bounds it copied.

use std::collections::HashSet;

use optverify_proto::helper_names::{ADAPTER_MARK, CHOICE_SUFFIX, SUFFIXES, SWITCH_SUFFIX};

use super::{Item, Kind, Model};

pub(crate) struct Helpers<'a> {
    model: &'a Model,
    /// The names of the rows that tie a general constraint's value to its arguments.
    arguments: HashSet<&'a str>,
    semi_continuous: HashSet<usize>,
}

impl<'a> Helpers<'a> {
    pub fn of(model: &'a Model) -> Self {
        let (mut arguments, mut semi_continuous) = (HashSet::new(), HashSet::new());
        for (index, trigger) in model.triggers.iter().enumerate() {
            let name = trigger.map_or("", |trigger| model.variables.labels.names.get(trigger.variable as usize));
            arguments.extend(name.strip_suffix(CHOICE_SUFFIX));
            if name.ends_with(SWITCH_SUFFIX) {
                semi_continuous.extend(model.indicator_functions.get(index).linear.iter().map(|(j, _)| j));
            }
        }
        Self { model, arguments, semi_continuous }
    }

    /// Of a variable or a linear constraint.
    pub fn is_added(&self, Item { kind, index }: Item) -> bool {
        let name = self.model.labels(kind).names.get(index);
        let is_choice = |(j, _)| self.model.variables.labels.names.get(j).ends_with(CHOICE_SUFFIX);
        name.contains(ADAPTER_MARK)
            || match kind {
                Kind::Variable => SUFFIXES.iter().any(|suffix| name.ends_with(suffix)),
                _ if self.arguments.is_empty() => false,
                _ => self.arguments.contains(name) || self.model.matrix.line(index).iter().any(is_choice),
            }
    }

    /// Whether an indicator constraint repeats its bounds.
    pub fn has_copied_bounds(&self, item: Item) -> bool {
        item.kind == Kind::Variable && self.semi_continuous.contains(&item.index)
    }
}
