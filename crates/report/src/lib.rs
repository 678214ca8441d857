//! A report as text, JSON or JUnit, with one module for each format.
//!
//! Shared by optverify's command and its Python package, and not a stable interface.

// What is shown.
mod comparison;
mod exit;
mod record;
mod witnesses;

pub mod json;
pub mod junit;
pub mod text;

pub use comparison::{Class, Comparison, Entry, Standing};
pub use exit::Exit;
pub use record::Record;
pub use witnesses::Witnesses;
