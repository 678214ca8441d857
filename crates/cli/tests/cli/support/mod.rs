//! Runs the binary, and builds requests for it.

mod folder;
mod hard;
mod raw;
mod server;

use std::{
    io::Write,
    path::Path,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

pub use folder::Folder;
pub use hard::{decaying_store, endless};
use optverify_proto::{
    mathopt::*,
    v1::{
        VerifyRequest, VerifyStreamRequest,
        verify_request::{Answer, ModelSource},
    },
};
use prost::Message;
pub use raw::{Call, Connection, announced, assert_status, frame, packed};
pub use server::Server;

/// No wait in these tests comes near this, unless something hangs.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// The binary, in the repository's root.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_optverify"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")).env_clear();
    command
}

pub fn run(arguments: &[&str]) -> Run {
    run_with_input(arguments, b"")
}

pub fn run_with_input(arguments: &[&str], input: &[u8]) -> Run {
    let mut child =
        command().args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A run that fails early does not read its input.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap().into()
}

pub fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

pub async fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "never happened: {what}");
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}

/// `size` variables between 0 and 1.
pub fn unit_box(name: &str, size: usize) -> ModelProto {
    let variables = VariablesProto {
        ids: (0..size as i64).collect(),
        lower_bounds: vec![0.0; size],
        upper_bounds: vec![1.0; size],
        integers: vec![false; size],
        names: Vec::new(),
    };
    ModelProto { name: name.into(), variables: Some(variables), ..Default::default() }
}

/// The first variable at `value`, and the others left at zero.
pub fn point(value: f64) -> SolutionProto {
    let variable_values = Some(SparseDoubleVectorProto { ids: vec![0], values: vec![value] });
    SolutionProto {
        primal_solution: Some(PrimalSolutionProto { variable_values, ..Default::default() }),
        ..Default::default()
    }
}

pub fn request(source: ModelSource) -> VerifyRequest {
    VerifyRequest { model_source: Some(source), answer: Some(Answer::Solution(point(0.5))), ..Default::default() }
}

pub fn inline(size: usize) -> VerifyRequest {
    request(ModelSource::Model(unit_box("box", size)))
}

/// A stream's item, with its prefix.
pub fn item(request: VerifyRequest) -> Vec<u8> {
    frame(false, &VerifyStreamRequest { tag: String::new(), request: Some(request) }.encode_to_vec())
}

/// Checks `points` points against a model of 200,000 variables, from a request of 4 MB.
pub fn slow_request(points: usize) -> VerifyRequest {
    let termination = Some(TerminationProto { reason: TerminationReasonProto::Feasible.into(), ..Default::default() });
    let result = SolveResultProto { termination, solutions: vec![point(0.5); points], ..Default::default() };
    VerifyRequest { answer: Some(Answer::Result(result)), ..inline(200_000) }
}
