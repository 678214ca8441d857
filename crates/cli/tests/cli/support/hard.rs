//! A request that no search settles.

use std::{fs, time::Duration};

use optverify_proto::v1::{Options, ProofOptions, VerifyRequest};
use prost::Message;

use super::run_with_input;

/// A market split problem, on which branching takes for ever.
pub fn endless(seconds: i64) -> VerifyRequest {
    let mut random = fastrand::Rng::with_seed(1);
    let row = |_| format!(" {} = 1234\n", (0..50).map(|j| format!("+ {} x{j} ", random.u8(..100))).collect::<String>());
    let model = format!(
        "min\nst\n{}bin\n{}\nend\n",
        (0..6).map(row).collect::<String>(),
        (0..50).map(|j| format!(" x{j}")).collect::<String>()
    );
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(
        run_with_input(
            &["convert", "-", "--claim=infeasible", "--format=binary", "-o", file.path().to_str().unwrap()],
            model.as_bytes()
        )
        .code,
        0
    );
    let prove = Some(ProofOptions {
        time_limit: Duration::from_secs(seconds as u64).try_into().ok(),
        include_evidence: false,
        include_point: false,
    });
    VerifyRequest {
        options: Some(Options { prove, ..Options::default() }),
        ..VerifyRequest::decode(&*fs::read(file.path()).unwrap()).unwrap()
    }
}

/// Each exact level has 13 digits more than the one before.
pub fn decaying_store(periods: usize) -> String {
    let rows: String = (0..periods).map(|t| format!(" c{t}: x{} - 0.9999999999973 x{t} = 1\n", t + 1)).collect();
    format!("min\n x0\nst\n{rows}end\n")
}
