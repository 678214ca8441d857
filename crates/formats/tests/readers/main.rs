//! Each reader, through the public interface. Property tests are seeded.

mod compression;
mod encodings;
mod faithful;
mod lp;
mod lp_solve;
mod lp_writer;
mod mof;
mod mp_solver;
mod mps;
mod mps_round_trip;
mod nl;
mod positions;
mod protobuf;
mod solutions;
mod writers;

use optverify_formats::{AnswerKind, Model, Problem, Reader};
use optverify_proto::mathopt::{ModelProto, SolutionProto, SolveResultProto};
use prost::Message;

const INF: f64 = f64::INFINITY;

fn read_model(bytes: impl AsRef<[u8]>) -> Result<(ModelProto, Vec<Problem>), Problem> {
    let mut reader = Reader::new();
    let model = reader.model(reader.open("model", bytes.as_ref())?)?;
    Ok((ModelProto::decode(model.encoded().clone()).unwrap(), reader.take_warnings()))
}

/// A bare solution is given as a result with no termination.
fn read_answer(model: &ModelProto, bytes: impl AsRef<[u8]>) -> Result<SolveResultProto, Problem> {
    let mut reader = Reader::new();
    let answer =
        reader.answer(reader.open("answer", bytes.as_ref())?, &Model::from_encoded(model.encode_to_vec()), None)?;
    Ok(match answer.kind() {
        AnswerKind::Result => SolveResultProto::decode(answer.encoded().clone()).unwrap(),
        _ => SolveResultProto {
            solutions: vec![SolutionProto::decode(answer.encoded().clone()).unwrap()],
            ..Default::default()
        },
    })
}

#[track_caller]
fn assert_problem<T: std::fmt::Debug>(outcome: Result<T, Problem>, line: usize, cause: &str) {
    let problem = outcome.unwrap_err();
    assert!(problem.line().map_or(0, |(number, _)| number) == line && problem.cause().contains(cause), "{problem}");
}

/// Any finite double below MPS's infinity, or a small whole number.
fn any_number(random: &mut fastrand::Rng) -> f64 {
    match random.u8(..3) {
        0 => f64::from(random.i8(1..) - 64) + 0.5,
        1 => f64::from(random.i8(1..)),
        _ => f64::from_bits(random.u64(..) & !(0x7ff << 52) | random.u64(900..1080) << 52),
    }
}
