//! From files to a report, in this process or through a server, and from a report to text.
//!
//! Shared by optverify's command and its Python package, and not a stable interface.

mod checker;
mod compare;
mod control;
mod files;
mod ranking;
mod remarks;
pub mod render;
mod request;
mod sent;
mod witnesses;

pub use checker::{Checker, Remote};
pub use compare::{Comparison, Entry, Standing};
pub use control::{Control, describe_progress};
pub use files::{Files, Observer, display_name, is_certificate, is_standard_input, open_certificate, read_token};
pub use remarks::Remarks;
pub use request::Request;
pub use witnesses::Witnesses;
