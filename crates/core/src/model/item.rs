//! What a term or a diagnostic can be traced to.

use super::Kind;
use crate::arithmetic::exact::{self, Products};

/// One variable, constraint or objective, by its index within its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Item {
    pub kind: Kind,
    pub index: usize,
}

impl Item {
    pub const OBJECTIVE: Self = Self::new(Kind::Objective, 0);

    #[inline(always)]
    pub const fn new(kind: Kind, index: usize) -> Self {
        Self { kind, index }
    }
}

pub(crate) type Product = exact::Product<Item>;

/// A sum whose terms belong to a model's entities.
pub(crate) trait Terms: Products<Source = Item> {}

impl<P: Products<Source = Item> + ?Sized> Terms for P {}
