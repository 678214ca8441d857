//! Reads the files that solvers and people write into serialized MathOpt messages.
//!
//! Formats are told apart by content: protobuf binary, JSON and text format, MPS, and the solution files of MIPLIB,
//! SCIP, Gurobi, HiGHS and CBC, all gzipped or not.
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

mod content;
mod directory;
mod messages;
mod mps;
mod number;
mod problem;
mod protobuf;
mod reader;
mod solution;
mod source;
mod text;

pub use messages::{Answer, AnswerKind, Content, Model};
pub use problem::Problem;
pub use protobuf::report_to_json;
pub use reader::Reader;
pub use source::{MAX_LINE_BYTES, Source};
