//! Reads the files that solvers and people write into serialized MathOpt messages.
//!
//! Formats are told apart by content: protobuf binary, JSON and text format, MPS, LP, and the answers of every major
//! solver, all plain or compressed with gzip, bzip2, xz or zstd.
//!
//! ```
//! use optverify_formats::{AnswerKind, Reader};
//!
//! let mut reader = Reader::new();
//! let mps = "NAME tiny\nROWS\n N cost\nCOLUMNS\n x cost 2\nENDATA\n";
//! let model = reader.model(reader.open("tiny.mps", mps.as_bytes())?)?;
//! let answer = reader.answer(reader.open("tiny.sol", "x 1.5\n".as_bytes())?, &model, None)?;
//! assert_eq!(answer.kind(), AnswerKind::Solution);
//! # Ok::<(), optverify_formats::Problem>(())
//! ```

#![warn(missing_docs)]

// From the bottom up: text, what all models and all answers share, each format, and the table that recognises them.
mod text;

mod model;

mod answer;

mod format;

mod table;

mod write;

mod open;
mod reader;

pub use answer::{Answer, AnswerKind, BasisRows, Claim, Content};
pub use format::protobuf::{json_line, report_to_json};
pub use model::{Model, Sense};
/// The builder of models and the assembly of answers that the readers use. Shared with optverify's Python package, and
/// not a stable interface.
#[doc(hidden)]
pub mod parts {
    pub use crate::{
        answer::{Point, Stated, Status, Subject, is_local_solver},
        model::{Builder, Column, Cone, Entry, Function, General, Implication, Indicator, Row, Set, Total},
    };
}

/// The writer of LP files. Shared with optverify's command, and not a stable interface.
#[doc(hidden)]
pub mod writing {
    pub use crate::write::{Written, conflict_of, to_lp};
}

pub use open::{unpacked, unpacked_text};
pub use reader::Reader;
pub use text::{COMPRESSED_ENDINGS, MAX_LINE_BYTES, Problem, Source};
