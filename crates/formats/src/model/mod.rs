//! What all models share: how they are built, and how answers find their parts by name.

mod assemble;
mod builder;
mod by_row;
mod digits;
mod directory;
mod doubts;
mod helpers;
mod message;
mod names;
mod spellings;

pub(crate) use builder::{Builder, Column, Indicator, Row, RowForm, Set, Setting};
pub(crate) use digits::{Digits, Total, Written};
pub(crate) use directory::{Directory, Helper};
pub(crate) use doubts::Doubt;
pub use message::{Model, Sense};
pub(crate) use names::{Key, NameTable};
