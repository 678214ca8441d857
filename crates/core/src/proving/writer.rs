//! Writes a proof's point, ray and certificate, within the limits on time, memory and size.

use std::time::{Duration, Instant};

use optverify_proof::{Model as ExactModel, Proven, Transcript, Values};
use optverify_proto::v1::ExactVector;
use optverify_search::{Host, Limit};

use crate::Model;

/// A search may use all its time, so evidence gets this much more.
const OVERTIME: Duration = Duration::from_millis(500);
/// Each text is held as it is, as part of the encoded report, and on its way out.
const COPIES: u64 = 3;
/// A fraction's string, its id, and their framing.
const ENTRY_BYTES: usize = 16;
/// Shorter fractions are written too quickly to be worth a look at the clock.
const LONG_BYTES: usize = 256;

pub(super) struct Writer<'a> {
    model: &'a Model,
    host: &'a dyn Host,
    deadline: Instant,
    max_bytes: usize,
    written: usize,
    /// The first part that was left out, and why.
    pub omitted: Option<(&'static str, Limit)>,
}

fn size(fractions: &[String]) -> usize {
    fractions.iter().map(|fraction| ENTRY_BYTES + fraction.len()).sum()
}

impl<'a> Writer<'a> {
    /// `deadline` is the search's. The point, the ray and the certificate's steps may each take `max_bytes`.
    pub fn new(model: &'a Model, host: &'a dyn Host, deadline: Instant, max_bytes: usize) -> Self {
        let deadline = if host.interruption().is_some() { Instant::now() } else { deadline.max(Instant::now()) };
        Self { model, host, deadline: deadline + OVERTIME, max_bytes, written: 0, omitted: None }
    }

    fn reserve(&self, bytes: usize) -> Result<(), Limit> {
        self.host.allow(COPIES * (self.written + bytes) as u64)
    }

    fn fractions(&mut self, values: &Values) -> Result<Vec<String>, Limit> {
        let mut fractions = Vec::new();
        let mut bytes = 0;
        for (_, value) in values.nonzeros() {
            let text = value.to_ratio().to_string();
            bytes += ENTRY_BYTES + text.len();
            if bytes > self.max_bytes {
                return Err(Limit::CertificateSize);
            }
            if text.len() > LONG_BYTES || value.denominator().as_words().len() > LONG_BYTES / 8 {
                self.reserve(bytes)?;
                if self.host.interruption().is_some() {
                    self.deadline = self.deadline.min(Instant::now() + OVERTIME);
                }
                if Instant::now() > self.deadline {
                    return Err(self.host.interruption().unwrap_or(Limit::Time));
                }
            }
            fractions.push(text);
        }
        self.reserve(bytes)?;
        self.written += bytes;
        Ok(fractions)
    }

    fn unless_omitted<T>(&mut self, part: &'static str, outcome: Result<T, Limit>) -> Option<T> {
        outcome.inspect_err(|&limit| self.omitted = self.omitted.or(Some((part, limit)))).ok()
    }

    pub fn vector(&mut self, part: &'static str, values: &Values) -> Option<ExactVector> {
        // The variables after the model's own stand for its objective.
        let own = self.model.variables.len();
        let values = if values.0.len() > own { &Values(values.0[..own].to_vec()) } else { values };
        let fractions = self.fractions(values);
        let fractions = self.unless_omitted(part, fractions)?;
        let ids = values.nonzeros().map(|(index, _)| self.model.variables.labels.ids.id(index as usize));
        Some(ExactVector { ids: ids.collect(), fractions })
    }

    /// `point` is the one in `proven`, if that has been written. The certificate has it too if there is room.
    pub fn certificate(
        &self,
        transcript: Transcript,
        (exact, proven): (&ExactModel, &Proven),
        point: Option<&ExactVector>,
    ) -> Vec<u8> {
        let fits = |values: &&[String]| size(values) <= self.max_bytes / 2 && self.reserve(size(values)).is_ok();
        let values = point.map(|point| &point.fractions[..]).filter(fits);
        let names: Vec<&str> = (0..exact.variables()).map(|line| self.model.line_name(line)).collect();
        transcript.into_certificate(exact, proven, &names, values)
    }

    /// The caller's own certificate, where that is the evidence.
    pub fn copy(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        let reserved = self.reserve(text.len());
        self.unless_omitted("certificate", reserved).map(|()| text.to_vec())
    }
}
