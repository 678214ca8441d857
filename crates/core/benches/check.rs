//! Times the loading of a model and the check of one answer. `tools/benchmark.py` runs it beside the peers.
//!
//! Arguments: a serialized `ModelProto`, a serialized `VerifyRequest` with no model, and a number of threads.

use std::{
    env,
    error::Error,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    time::{Duration, Instant},
};

use optverify_core::{EncodedRequest, Model};
use prost::Message;

/// The binary's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The median over a second, and over at least five runs.
fn median_seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || start.elapsed() < Duration::from_secs(1) {
        let run = Instant::now();
        std::hint::black_box(work());
        times.push(run.elapsed());
    }
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

fn peak_resident_kib() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [model, request, threads] = &arguments[..] else {
        println!("This benchmark is run by tools/benchmark.py.");
        return Ok(());
    };
    rayon::ThreadPoolBuilder::new().num_threads(threads.parse()?).build_global()?;
    let (encoded, submission) = (fs::read(model)?, EncodedRequest::verify(&fs::read(request)?)?.submission()?);
    let start = Instant::now();
    let model = Model::decode(&encoded)?;
    let load = start.elapsed().as_secs_f64();
    let report = model.verify(&submission);
    let peak = peak_resident_kib().unwrap_or(0) * 1024;
    let check = median_seconds(|| model.verify(&submission));

    let mut digest = DefaultHasher::new();
    report.encode_to_vec().hash(&mut digest);
    let outcome = format!("{} {}", report.verdict().as_str_name(), report.conclusion().as_str_name());
    println!(
        r#"{{"load": {load}, "check": {check}, "peak": {peak}, "outcome": "{outcome}", "digest": {}}}"#,
        digest.finish()
    );
    Ok(())
}
