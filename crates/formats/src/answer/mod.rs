//! What all answers share: values by name, claims, bases, and the helpers that files leave out.

mod claim;
mod completion;
mod file;
mod message;
mod named;
#[allow(missing_docs, reason = "public only through the hidden module `parts`")]
mod stated;
mod statuses;
#[allow(missing_docs, reason = "public only through the hidden module `parts`")]
mod subject;
mod wording;

pub use claim::{Claim, Status};
pub(crate) use completion::value_of;
pub(crate) use file::File;
pub(crate) use message::as_field;
pub use message::{Answer, AnswerKind, Content};
pub(crate) use named::{Named, is_added_column};
pub use stated::{Point, Stated};
pub use statuses::BasisRows;
pub(crate) use statuses::{RowStatus, Statuses};
pub use subject::Subject;
pub(crate) use wording::Wording;
pub use wording::is_local_solver;
