//! What a report says of a point: its order, its limits, its causes, and its independence of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use optverify_core::{Model, Submission, Supervisor, verify};
use optverify_proto::{
    mathopt::*,
    v1::{Cause, Code, Options, Severity, Tolerances, Verdict, VerifyRequest, verify_request::Answer},
};
use prost::Message;

use crate::{build::*, generate::*};

fn unit_box(variables: usize) -> ModelProto {
    Lp { bounds: vec![(0.0, 1.0); variables], ..Lp::default() }.model()
}

#[test]
fn the_worst_are_listed_first_and_all_are_counted() {
    let x: Vec<f64> = (0..100).map(|j| 2.0 + f64::from(j * 37 % 100)).collect();
    let report = check(unit_box(100), point(&x));
    let violations: Vec<f64> = report.diagnostics.iter().map(|diagnostic| diagnostic.violation()).collect();
    assert_eq!(violations, (91..=100).rev().map(f64::from).collect::<Vec<_>>());
    assert_eq!(count(&report, Code::VariableBound), 100);
}

#[test]
fn the_severities_of_a_code_share_its_places_errors_first() {
    let solution = |x, status: SolutionStatusProto| SolutionProto {
        primal_solution: Some(PrimalSolutionProto { feasibility_status: status.into(), ..primal(&[x; 3]) }),
        ..Default::default()
    };
    let solutions = vec![solution(9.0, SolutionStatusProto::Infeasible), solution(2.0, SolutionStatusProto::Feasible)];
    let answer = Answer::Result(SolveResultProto { solutions, ..result(TerminationReasonProto::Imprecise) });
    let listed = |max_diagnostics| {
        let options = Some(Options { max_diagnostics: Some(max_diagnostics), ..Default::default() });
        let report = verify(&VerifyRequest { options, ..request(unit_box(3), answer.clone()) }).unwrap();
        assert_eq!((report.verdict(), count(&report, Code::VariableBound)), (Verdict::Rejected, 6));
        report.diagnostics.iter().map(|diagnostic| diagnostic.severity()).collect::<Vec<_>>()
    };
    assert_eq!(listed(4), [Severity::Error, Severity::Error, Severity::Error, Severity::Warning]);
    assert_eq!(listed(0), []);
}

#[test]
fn a_report_is_small_however_long_the_names() {
    let mut model = (0..40).fold(Lp::free(40), |lp, _| lp.row(0.0, &[1.0; 40], 0.0)).model();
    let names = || (0..40).map(|j| format!("{}\u{1b}{j}", "\u{e9}".repeat(50_000))).collect();
    (model.name, model.variables.as_mut().unwrap().names) = ("n".repeat(1 << 20), names());
    model.linear_constraints.as_mut().unwrap().names = names();
    let report = check(model, point(&[1.0; 40]));
    assert_eq!(count(&report, Code::LinearConstraint), 40);
    assert!(report.encoded_len() < 32 << 10);
}

#[test]
fn a_cause_is_named_only_where_it_explains_the_miss() {
    let cause = |x: f64, side: f64| {
        let report = check(Lp::free(1).row(side, &[3000.0], side).model(), point(&[x]));
        (report.diagnostics[0].cause(), report.diagnostics[0].help.clone())
    };
    assert_eq!(cause(0.333_333, 1000.0).0, Cause::PrintedPrecision);
    assert_eq!(cause(0.333_331, 1000.0).0, Cause::Unspecified);
    assert_eq!(cause(0.333, 1000.0).0, Cause::Unspecified);
    let (roundoff, help) = cause(1e12 / 3.0, 1e15);
    assert!(roundoff == Cause::Roundoff && help.contains("`relative` tolerance at 1e-16"), "{help}");
    let tolerances = Tolerances { relative: Some(1e-16), ..Default::default() };
    assert_eq!(
        check_with(Lp::free(1).row(1e15, &[3000.0], 1e15).model(), point(&[1e12 / 3.0]), tolerances).verdict(),
        Verdict::Accepted
    );
}

#[test]
fn special_ordered_sets_agree_with_their_definition() {
    let mut random = Rng::with_seed(51);
    for _ in 0..500 {
        let x: Vec<f64> = (0..random.usize(..6))
            .map(|_| [0.0, 0.0, 1e-5, 1e-5_f64.next_up(), -3.0, 4.0][random.usize(..6)])
            .collect();
        let mut weights: Vec<f64> = (0..x.len()).map(|rank| rank as f64).collect();
        random.shuffle(&mut weights);
        let ranks: Vec<f64> = (0..x.len()).filter(|&j| x[j].abs() > 1e-5).map(|j| weights[j]).collect();
        let member = |id| LinearExpressionProto { ids: vec![id], coefficients: vec![1.0], offset: 0.0 };
        let set = SosConstraintProto {
            expressions: ids(x.len()).into_iter().map(member).collect(),
            weights,
            name: String::new(),
        };
        let sets = || [(0, set.clone())].into();
        let report = check(
            ModelProto { sos1_constraints: sets(), sos2_constraints: sets(), ..Lp::free(x.len()).model() },
            point(&x),
        );
        assert_eq!(count(&report, Code::Sos1Constraint), u64::from(ranks.len() > 1));
        assert_eq!(
            count(&report, Code::Sos2Constraint),
            u64::from(ranks.iter().any(|a| ranks.iter().any(|b| a - b > 1.0)))
        );
    }
}

#[test]
fn invalid_options_name_their_field() {
    let field = |options| {
        verify(&VerifyRequest { options: Some(options), ..request(unit_box(0), point(&[])) })
            .unwrap_err()
            .field()
            .to_owned()
    };
    let gap =
        |gap| Options { tolerances: Some(Tolerances { gap: Some(gap), ..Default::default() }), ..Default::default() };
    assert_eq!([f64::NAN, -1.0, INF].map(|value| field(gap(value))), ["options.tolerances.gap"; 3]);
    assert_eq!(field(Options { max_diagnostics: Some(10_001), ..Default::default() }), "options.max_diagnostics");
    assert_eq!(field(Options { deny: vec![200, 999], ..Default::default() }), "options.deny[1]");
}

/// Large enough for threads. A third of its rows miss, by amounts with many ties.
fn large() -> (Model, Submission) {
    let (mut random, size) = (Rng::with_seed(52), 100_000);
    let x: Vec<f64> = (0..size).map(|_| random.f64()).collect();
    let row = |i: usize| {
        let terms: Vec<(usize, f64)> = (0..19).map(|k| (k * 5_000 + i % 5_000, small(&mut random))).collect();
        let activity = terms.iter().map(|&(j, a)| a * x[j]).sum::<f64>();
        (activity + [0.0, -1.0, (i % 7) as f64][i % 3], terms, INF)
    };
    let lp = Lp { bounds: vec![(0.0, 1.0); size], costs: x.clone(), rows: (0..size).map(row).collect() };
    (
        Model::new(&lp.model()).unwrap(),
        Submission::new(Answer::Solution(pair(&x, &x, &[])), &Options::default()).unwrap(),
    )
}

#[test]
fn threads_change_no_report_and_cancellation_stops_the_work() {
    let (model, submission) = large();
    let on_threads = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| model.verify(&submission))
    };
    let report = on_threads(1);
    assert!(count(&report, Code::LinearConstraint) > 20_000);
    assert_eq!(on_threads(3), report);

    /// Cancels from one poll on.
    struct Impatient(AtomicUsize, usize);
    impl Supervisor for Impatient {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) >= self.1
        }
    }
    for polls in [0, 1, 2, 10, 40] {
        assert!(model.verify_supervised(&submission, &Impatient(AtomicUsize::new(0), polls)).is_err());
    }
    // Whatever a rule is given after a cancellation, it must not panic.
    let mut random = Rng::with_seed(53);
    for polls in 0..1_500 {
        let sent = full_request(&mut random);
        let Some(optverify_proto::v1::verify_request::ModelSource::Model(model)) = &sent.model_source else {
            unreachable!()
        };
        let submission = Submission::new(sent.answer.unwrap(), &Options::default()).unwrap();
        let supervisor = Impatient(AtomicUsize::new(0), polls % 100);
        let outcome = Model::new(model).unwrap().verify_supervised(&submission, &supervisor);
        assert_eq!(outcome.is_err(), supervisor.0.into_inner() > polls % 100);
    }
}
