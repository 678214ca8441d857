//! Adds the point, the ray and the certificate that a request asks for to its proof.

use optverify_proof::{Proven, Transcript};
use optverify_proto::v1::{Code, Proof, Severity};
use optverify_search::{Limit, Phase, Watch};

use super::{facts::Facts, prover::Prover, writer::Writer};
use crate::{
    input::proof_request::Certificate,
    report::{Findings, Place},
};

pub(super) struct Sources<'a> {
    /// What the caller's certificate proves.
    pub given: &'a Proven,
    /// What the search proves.
    pub found: &'a Proven,
    /// The search's steps, if they were recorded.
    pub transcript: Option<Transcript>,
}

/// Warns if a limit leaves some of it out, and gives that limit.
pub(super) fn add(
    prover: &Prover<'_>,
    sources: Sources<'_>,
    watch: &Watch<'_>,
    proof: &mut Proof,
    findings: &mut Findings,
) -> Option<Limit> {
    let search = prover.submission.search?;
    if !search.include_evidence && !search.include_point {
        return None;
    }
    prover.host.enter("writing");
    let max_bytes = prover.submission.proof_limits.max_certificate_bytes;
    let mut writer = Writer::new(prover.model, prover.host, watch.deadline(), max_bytes);
    watch.timed(Phase::Writing, || write(prover, sources, &mut writer, proof));

    let (part, limit) = writer.omitted?;
    let message = format!("the exact {part} is proven, but left out: writing it reached the limit of {limit}");
    let place = Place { model: prover.model, field: "options.prove.include_evidence" };
    findings.add(Code::NotChecked, Severity::Warning, || place.remark(message));
    Some(limit)
}

fn write(prover: &Prover<'_>, sources: Sources<'_>, writer: &mut Writer<'_>, proof: &mut Proof) {
    let Sources { given, found, transcript } = sources;
    let facts = Facts::of(given, found);
    // The search's own memory is free again, but for its point, its ray and its steps.
    let vectors = facts.point.map(|point| &point.values).into_iter().chain(facts.ray);
    let vector_bytes: u64 = vectors.map(|vector| 8 * vector.words()).sum();
    prover.host.carried.set(vector_bytes + transcript.as_ref().map_or(0, Transcript::memory));

    proof.point = facts.point.and_then(|point| writer.vector("point", &point.values));
    if !prover.wants_evidence() {
        return;
    }
    // A ray shows the model unbounded only together with a point.
    if let (Some(_), Some(ray)) = (facts.point, facts.ray) {
        proof.ray = writer.vector("ray", ray);
    }

    // A certificate is written only from a source that shows the whole conclusion by itself.
    let shows_all = |proven: &Proven| match facts.conflict {
        Some(_) => proven.conflict().is_some(),
        None => facts.bound.is_some() && facts.bound == proven.bound(),
    };
    if let Some(transcript) = transcript
        && shows_all(found)
    {
        // Of two points that cost the same, `Facts` takes the search's.
        let is_own_point = facts.point.map(|point| &point.cost) == found.point().map(|point| &point.cost);
        let written_point = if is_own_point { proof.point.as_ref() } else { None };
        proof.certificate = writer.certificate(transcript, (prover.exact, found), written_point);
    } else if let Some(Certificate::Text(text)) = &prover.submission.certificate
        && shows_all(given)
    {
        proof.certificate = writer.copy(text).unwrap_or_default();
    }
}
