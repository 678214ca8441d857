//! Times the loading of a model and the check of one answer. `tools/benchmark.py` runs it beside the peers.
//!
//! Arguments: a serialized `ModelProto`, a serialized `VerifyRequest` with no model, a number of threads, and
//! optionally another request to time beside the first.

use std::{
    env,
    error::Error,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    time::{Duration, Instant},
};

use optverify_core::{EncodedRequest, Model, Submission};
use prost::Message;

/// The binary's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Each submission's median time. They take turns of five runs for a second, so that all meet the same neighbours.
fn median_seconds(model: &Model, submissions: &[Submission]) -> Vec<f64> {
    let (start, mut times) = (Instant::now(), vec![Vec::new(); submissions.len()]);
    while start.elapsed() < Duration::from_secs(submissions.len() as u64) {
        for (submission, times) in submissions.iter().zip(&mut times) {
            for _ in 0..5 {
                let run = Instant::now();
                std::hint::black_box(model.verify(submission));
                times.push(run.elapsed());
            }
        }
    }
    times.iter_mut().for_each(|times| times.sort());
    times.iter().map(|times| times[times.len() / 2].as_secs_f64()).collect()
}

fn peak_resident_kib() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [model, request, threads, others @ ..] = &arguments[..] else {
        println!("This benchmark is run by tools/benchmark.py.");
        return Ok(());
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads.parse()?).build_global()?;
    let (encoded, mut submissions) = (fs::read(model)?, Vec::new());
    for request in [request].into_iter().chain(others) {
        submissions.push(EncodedRequest::verify(&fs::read(request)?)?.submission()?);
    }
    let start = Instant::now();
    let model = Model::decode(&encoded)?;
    let load = start.elapsed().as_secs_f64();
    let report = model.verify(&submissions[0]);
    let peak = peak_resident_kib().unwrap_or(0) * 1024;
    let times = median_seconds(&model, &submissions);
    let (check, beside) = (times[0], times[times.len() - 1]);

    let mut digest = DefaultHasher::new();
    report.encode_to_vec().hash(&mut digest);
    let outcome = format!("{} {}", report.verdict().as_str_name(), report.conclusion().as_str_name());
    println!(
        r#"{{"load": {load}, "check": {check}, "beside": {beside},  "peak": {peak}, "outcome": "{outcome}", "digest": {}}}"#,
        digest.finish()
    );
    Ok(())
}
