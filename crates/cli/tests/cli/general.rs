//! General constraints and converses of indicators, against their definitions at every point of a small grid.

use optverify_check::{Checker, Control, Request};
use optverify_formats::Reader;
use optverify_proto::v1::{Report, Severity, Verdict};

fn check(model: &str, [r, a, b]: [i32; 3]) -> Report {
    let mut reader = Reader::new();
    let model = reader.model(reader.open("model", model.as_bytes()).unwrap()).unwrap();
    let point = reader.open("point", format!("r {r}\na {a}\nb {b}\n").as_bytes()).unwrap();
    let request = Request::of(&reader.answer(point, &model, None).unwrap());
    Checker::new(Some(model.into()), None).check(request, &Control::new(u64::MAX)).unwrap()
}

/// The report has one error, about `rule` and with this miss, or none where there is no miss.
#[track_caller]
fn assert_miss(report: &Report, miss: i32) {
    let errors: Vec<_> = report.diagnostics.iter().filter(|found| found.severity() == Severity::Error).collect();
    assert_eq!(
        (report.verdict() == Verdict::Accepted, errors.len()),
        (miss == 0, usize::from(miss != 0)),
        "{report:?}"
    );
    for error in errors {
        assert!(error.entity.as_ref().unwrap().name.starts_with("rule"), "{error:?}");
        assert_eq!(error.violation, Some(f64::from(miss.abs())), "{error:?}");
    }
}

fn grid(values: std::ops::RangeInclusive<i32>) -> Vec<[i32; 3]> {
    let all = || values.clone();
    all().flat_map(|r| all().flat_map(move |a| all().map(move |b| [r, a, b]))).collect()
}

#[test]
fn a_function_is_missed_by_the_distance_from_its_value() {
    type Function = fn(i32, i32) -> i32;
    let functions: [(&str, &str, Function); 5] = [
        ("ABS ( a )", "ABS rule\n r\n a", |a, _| a.abs()),
        ("MAX ( a , b , 1 )", "MAX rule\n r\n a\n b\n 1", |a, b| a.max(b).max(1)),
        ("MIN ( a , b )", "MIN rule\n r\n a\n b", i32::min),
        ("AND ( a , b )", "AND rule\n r\n a\n b", i32::min),
        ("OR ( a , b )", "OR rule\n r\n a\n b", i32::max),
    ];
    for (position, (in_lp, in_mps, function)) in functions.into_iter().enumerate() {
        let is_logical = position > 2;
        let (domain, kind) =
            if is_logical { ("Binaries\n r a b", "BV") } else { ("Bounds\n r free\n a free\n b free", "FR") };
        let lp =
            format!("Minimize\n 0 r + 0 a + 0 b\nSubject To\n{domain}\nGeneral Constraints\n rule: r = {in_lp}\nEnd\n");
        let bounds = format!(" {kind} B r\n {kind} B a\n {kind} B b");
        let mps = format!(
            "NAME m\nROWS\n N o\nCOLUMNS\n r o 0\n a o 0\n b o 0\nBOUNDS\n{bounds}\nGENCONS\n {in_mps}\nENDATA\n"
        );
        for point @ [r, a, b] in grid(if is_logical { 0..=1 } else { -2..=2 }) {
            [&lp, &mps].into_iter().for_each(|model| assert_miss(&check(model, point), r - function(a, b)));
        }
    }
}

#[test]
fn an_equivalence_holds_just_where_both_sides_agree() {
    type Test = fn(i32) -> bool;
    let rows: [(&str, Test); 3] = [("<= 1", |sum| sum <= 1), (">= 1", |sum| sum >= 1), ("= 1", |sum| sum == 1)];
    for (row, holds) in rows {
        let model =
            format!("Minimize\n 0 r\nSubject To\n rule: r = 1 <-> a + b {row}\nBinaries\n r\nGenerals\n a b\nEnd\n");
        for point @ [r, a, b] in grid(0..=2).into_iter().filter(|point| point[0] < 2) {
            let report = check(&model, point);
            assert_eq!(report.verdict() == Verdict::Accepted, (r == 1) == holds(a + b), "{row} {point:?}");
            assert!(
                report.diagnostics.iter().flat_map(|found| &found.entity).all(|entity| entity.name.starts_with("rule"))
            );
        }
    }
}
