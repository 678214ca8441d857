//! Which variables and rows a reader or an adapter added, and which bounds it copied.

use std::collections::HashSet;

use optverify_proto::helper_names::{ADAPTER_MARK, CHOICE_SUFFIX, SUFFIXES, SWITCH_SUFFIX};

use super::{Item, Kind, Model};

pub(crate) struct Helpers<'a> {
    model: &'a Model,
    /// The variables that hold a general constraint's value, or pick its argument. Only added rows have them.
    of_functions: HashSet<usize>,
    semi_continuous: HashSet<usize>,
}

impl<'a> Helpers<'a> {
    pub fn of(model: &'a Model) -> Self {
        let (mut of_functions, mut semi_continuous) = (HashSet::new(), HashSet::new());
        for (index, trigger) in model.triggers.iter().enumerate() {
            let Some(trigger) = trigger.map(|trigger| trigger.variable as usize) else { continue };
            let variables = || model.indicator_functions.get(index).linear.iter().map(|(j, _)| j);
            match model.variables.labels.names.get(trigger) {
                // The value's variable comes after those of the arguments.
                name if name.ends_with(CHOICE_SUFFIX) => {
                    of_functions.extend(variables().max().into_iter().chain([trigger]))
                }
                name if name.ends_with(SWITCH_SUFFIX) => semi_continuous.extend(variables()),
                _ => {}
            }
        }
        Self { model, of_functions, semi_continuous }
    }

    /// Of a variable or a linear constraint.
    pub fn is_added(&self, Item { kind, index }: Item) -> bool {
        let (name, is_of_function) = (self.model.labels(kind).names.get(index), |j| self.of_functions.contains(&j));
        name.contains(ADAPTER_MARK)
            || match kind {
                Kind::Variable => is_of_function(index) || SUFFIXES.iter().any(|suffix| name.ends_with(suffix)),
                _ if self.of_functions.is_empty() => false,
                _ => self.model.matrix.line(index).iter().any(|(j, _)| is_of_function(j)),
            }
    }

    /// Whether an indicator constraint repeats its bounds.
    pub fn has_copied_bounds(&self, item: Item) -> bool {
        item.kind == Kind::Variable && self.semi_continuous.contains(&item.index)
    }
}
