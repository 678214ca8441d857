//! What an `ExtendedModel` says beside its `ModelProto`.

use optverify_proto::{
    fields::extended_model::ORIGINS,
    v1::{Code, Origin},
    wire::Fields,
};

use super::{Loader, UnknownFields};
use crate::{
    ModelError,
    input::wire::{OPTVERIFY, Schema},
    model::{Item, Kind, OriginKind, Origins},
};

impl Loader<'_> {
    pub fn extension(&mut self, extended: &[u8]) -> Result<(), ModelError> {
        if extended.is_empty() {
            return Ok(());
        }
        let schema = Schema::named(OPTVERIFY, "ExtendedModel");
        let mut unknown = UnknownFields::default();
        for field in Fields(extended).flatten().filter(|field| schema.field(field.number).is_none()) {
            unknown.insert(&[], field.number);
        }
        unknown.report(&mut self.form, "extended_model");
        self.origins(extended)
    }

    fn origins(&mut self, extended: &[u8]) -> Result<(), ModelError> {
        let mut added = Vec::new();
        let mut pinned = Vec::new();
        for (position, field) in Fields(extended).flatten().filter(|field| field.number == ORIGINS).enumerate() {
            self.poll()?;
            let path = format!("extended_model.origins[{position}]");
            let origin: Origin = self.decode(&path, Schema::named(OPTVERIFY, "Origin"), field.payload)?;
            if origin.kind() == OriginKind::Unspecified {
                let message = format_args!("is {}, which is no kind of origin that this version knows", origin.kind);
                self.form.error(Code::InvalidStatus, format_args!("{path}.kind"), message);
            }
            for (position, entities) in origin.added.iter().enumerate() {
                let path = format!("{path}.added[{position}]");
                let Some(kind) = Kind::of(entities.kind()).filter(|kind| !kind.is_objective()) else {
                    let message = format_args!("is {}, which is no kind of variable or constraint", entities.kind);
                    self.form.error(Code::InvalidStatus, format_args!("{path}.kind"), message);
                    continue;
                };
                let items = self.items(&format!("{path}.ids"), kind, &entities.ids);
                added.extend(items.into_iter().map(|item| (item, origin.kind())));
            }
            let items = self.items(&format!("{path}.pinned_variable_ids"), Kind::Variable, &origin.pinned_variable_ids);
            pinned.extend(items.into_iter().map(|item| (item, origin.kind())));
        }
        if self.form.is_valid {
            self.model.origins = Origins::new(added, pinned);
        }
        Ok(())
    }

    /// Those that the model has. Each other id is a fault.
    fn items(&mut self, path: &str, kind: Kind, ids: &[i64]) -> Vec<Item> {
        let known = &self.model.labels(kind).ids;
        let index = |(position, &id)| self.form.reference(format_args!("{path}[{position}]"), id, kind, known);
        ids.iter().enumerate().filter_map(index).map(|index| Item::new(kind, index)).collect()
    }
}
