//! No message makes the checker panic.

use fastrand::Rng;
use optverify_proto::{
    v1::{Severity, Verdict},
    wire::Fields,
};
use prost::{
    Message,
    encoding::{WireType, encode_varint},
};
use prost_reflect::{Kind, MessageDescriptor};

use crate::{
    encodings::{descriptor, field, report},
    generate::full_request,
};

const FINITE: [f64; 9] = [0.0, -0.0, 5e-324, -1e-308, 1e-170, 0.5, -1e170, f64::MAX, f64::MIN];
const NOT_FINITE: [f64; 3] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
const INTEGERS: [i64; 6] = [0, 1, 5, -1, i64::MAX, i64::MIN];

/// With `keeps_form`, only finite numbers change, so that the numeric rules are reached.
fn mutated(random: &mut Rng, message: &MessageDescriptor, bytes: &[u8], rate: f64, keeps_form: bool) -> Vec<u8> {
    let mut output = Vec::new();
    for sent in Fields(bytes).map(Result::unwrap) {
        let mut payload = sent.payload.to_vec();
        match message.get_field(sent.number).unwrap().kind() {
            Kind::Message(inner) => payload = mutated(random, &inner, &payload, rate, keeps_form),
            Kind::Double => {
                for slot in payload.as_chunks_mut::<8>().0 {
                    if random.f64() < rate {
                        let pool = if keeps_form || random.bool() { &FINITE[..] } else { &NOT_FINITE };
                        let value = pool[random.usize(..pool.len())];
                        *slot = if message.name() == "Tolerances" { value.abs() } else { value }.to_le_bytes();
                    }
                }
            }
            Kind::String => {}
            _ if !keeps_form && random.f64() < rate => {
                payload.truncate(if sent.wire_type == WireType::Varint { 0 } else { payload.len() });
                encode_varint(INTEGERS[random.usize(..INTEGERS.len())] as u64, &mut payload);
            }
            _ => {}
        }
        let copies = if !keeps_form && random.f64() < rate { 2 * random.usize(..2) } else { 1 };
        output.extend(field(sent.number, sent.wire_type, &payload).repeat(copies));
    }
    output
}

#[test]
fn mutated_messages_give_a_coherent_report_or_an_error() {
    let (mut random, message, mut judged) = (Rng::with_seed(71), descriptor("VerifyRequest"), 0);
    for round in 0..6_000 {
        let request = full_request(&mut random).encode_to_vec();
        let mut bytes = mutated(&mut random, &message, &request, [0.01, 0.1, 0.6][round % 3], round % 2 == 0);
        if round % 7 == 0 && !bytes.is_empty() {
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
        }
        let Ok(report) = report(&bytes) else { continue };
        let has_errors = report.tallies.iter().any(|tally| tally.severity() == Severity::Error);
        assert_eq!(has_errors, !matches!(report.verdict(), Verdict::Accepted | Verdict::Inconclusive), "round {round}");
        assert!(
            report
                .diagnostics
                .iter()
                .all(|one| !one.message.is_empty() && !one.help.is_empty() && !one.violation().is_nan()),
            "round {round}"
        );
        judged += usize::from(!report.solutions.is_empty());
    }
    assert!(judged > 2_000, "{judged}");
}
