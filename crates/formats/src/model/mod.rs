//! What all models share: how they are built, and how answers find their parts by name.

mod algebraic;
mod assemble;
#[allow(missing_docs, reason = "public only through the hidden module `parts`")]
mod builder;
mod by_row;
#[allow(missing_docs, reason = "public only through the hidden module `parts`")]
mod digits;
mod directory;
mod doubts;
mod helpers;
mod message;
mod names;
mod origins;
mod packed;
mod polynomial;
mod rewriting;
mod sorting;
mod spellings;

pub(crate) use algebraic::{Algebraic, FREE, OrderedSet, Variable};
pub use builder::{Builder, Column, Cone, Entry, Function, General, Implication, Indicator, Row, Set};
pub(crate) use builder::{Companion, RowForm, Setting, release_if_large};
pub use digits::Total;
pub(crate) use digits::{Digits, Written};
pub(crate) use directory::{Directory, Helper};
pub(crate) use doubts::Doubt;
pub use message::{Model, Sense};
pub(crate) use names::{Key, NameTable};
pub(crate) use polynomial::{Allowance, Operator, Polynomial, inexpressible};
