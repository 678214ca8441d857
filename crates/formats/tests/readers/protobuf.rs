use fastrand::Rng;
use optverify_formats::{AnswerKind, Content, Model, Reader};
use optverify_proto::{FILE_DESCRIPTOR_SET, mathopt::*};
use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage, text_format::FormatOptions};

use crate::*;

fn vector(ids: &[i64]) -> Option<SparseDoubleVectorProto> {
    Some(SparseDoubleVectorProto { ids: ids.to_vec(), values: vec![1.5; ids.len()] })
}

/// Binary, JSON, and text format on one line and on many.
fn spellings(name: &str, message: &impl Message) -> [Vec<u8>; 4] {
    let descriptor =
        DescriptorPool::decode(FILE_DESCRIPTOR_SET).unwrap().all_messages().find(|known| known.name() == name).unwrap();
    let dynamic = DynamicMessage::decode(descriptor, &*message.encode_to_vec()).unwrap();
    let pretty = dynamic.to_text_format_with_options(&FormatOptions::new().pretty(true));
    [message.encode_to_vec(), serde_json::to_vec(&dynamic).unwrap(), dynamic.to_text_format().into(), pretty.into()]
}

fn kind_of(bytes: &[u8], kind: Option<AnswerKind>) -> Result<AnswerKind, Problem> {
    let (model, _) = read_model("NAME t\nROWS\n L a\n L b\nCOLUMNS\n x a 1\n y a 1\n z a 1\nENDATA\n").unwrap();
    let mut reader = Reader::new();
    Ok(reader.answer(reader.open("answer", bytes)?, &Model::from_encoded(model.encode_to_vec()), kind)?.kind())
}

#[test]
fn every_double_and_id_survives_every_spelling() {
    let mut random = Rng::with_seed(101);
    for _ in 0..100 {
        let doubles: Vec<f64> = std::iter::repeat_with(|| f64::from_bits(random.u64(..)))
            .filter(|value| !value.is_nan())
            .take(20)
            .chain([INF, -INF, 5e-324])
            .collect();
        let variables = VariablesProto {
            ids: vec![random.i64(1 << 53..)],
            lower_bounds: doubles,
            names: vec!["a \"b\" # \\ // \u{e9}".into()],
            ..Default::default()
        };
        let sets =
            [(random.i64(0..), SosConstraintProto { weights: vec![any_number(&mut random)], ..Default::default() })]
                .into();
        let model =
            ModelProto { name: "m".into(), variables: Some(variables), sos1_constraints: sets, ..Default::default() };
        let converted = Content::Model(Box::new(Model::from_encoded(model.encode_to_vec()))).to_json("model").unwrap();
        for bytes in spellings("ModelProto", &model).into_iter().chain([converted.into()]) {
            assert_eq!(read_model(&bytes).unwrap().0, model, "{}", String::from_utf8_lossy(&bytes));
        }
    }
}

#[test]
fn the_kind_of_an_answer_is_told_from_its_content() {
    let primal = PrimalSolutionProto { variable_values: vector(&[0, 1, 2]), ..Default::default() };
    let dual = DualSolutionProto { dual_values: vector(&[0, 1]), ..Default::default() };
    let termination = Some(TerminationProto { reason: 2, ..Default::default() });
    let cases = [
        (
            spellings("SolutionProto", &SolutionProto { primal_solution: Some(primal.clone()), ..Default::default() }),
            AnswerKind::Solution,
        ),
        (
            spellings("SolutionProto", &SolutionProto { dual_solution: Some(dual), ..Default::default() }),
            AnswerKind::Solution,
        ),
        (
            spellings("PrimalSolutionProto", &PrimalSolutionProto { feasibility_status: 2, ..primal }),
            AnswerKind::Solution,
        ),
        (spellings("SolveResultProto", &SolveResultProto { termination, ..Default::default() }), AnswerKind::Result),
        (spellings("PrimalRayProto", &PrimalRayProto { variable_values: vector(&[0, 1, 2]) }), AnswerKind::PrimalRay),
        (
            spellings("DualRayProto", &DualRayProto { dual_values: vector(&[0, 1]), reduced_costs: vector(&[0]) }),
            AnswerKind::DualRay,
        ),
    ];
    for (spellings, kind) in cases {
        spellings
            .iter()
            .for_each(|bytes| assert_eq!(kind_of(bytes, None), Ok(kind), "{}", String::from_utf8_lossy(bytes)));
    }
    let either = PrimalRayProto { variable_values: vector(&[0, 1]) }.encode_to_vec();
    assert_problem(kind_of(&either, None), 0, "PrimalRayProto or a DualRayProto; say which with --kind");
    assert_eq!(kind_of(&either, Some(AnswerKind::DualRay)), Ok(AnswerKind::DualRay));
    assert_problem(kind_of(br#"{"variables": {}}"#, None), 0, "holds a model, where an answer is expected");
}

#[test]
fn a_solvers_own_output_is_dropped_from_a_result() {
    let clean = read_answer(
        &ModelProto::default(),
        "termination { reason: TERMINATION_REASON_OPTIMAL } solve_stats { node_count: 3 }",
    );
    let files = [
        "gscip_output { status: OPTIMAL stats < a: [1, 2] > }\ntermination { reason: TERMINATION_REASON_OPTIMAL }\nsolve_stats { best_dual_bound: -inf node_count: 3 }",
        r#"{"termination": {"reason": "TERMINATION_REASON_OPTIMAL"}, "solveStats": {"nodeCount": "3", "bestPrimalBound": 1}, "pdlpOutput": {"a": [{}]}}"#,
        "// typed\n{\"termination\": {\"reason\": \"termination_reason_optimal\",}, /* a\nb */ \"solve_stats\": {\"node_count\": 3},}",
    ];
    files.iter().for_each(|text| assert_eq!(read_answer(&ModelProto::default(), text), clean, "{text}"));
}

#[test]
fn pythons_bare_infinity_is_read() {
    let (model, _) =
        read_model(r#"{"variables": {"lower_bounds": [-Infinity, "-inf"], "upper_bounds": [Infinity]}}"#).unwrap();
    assert_eq!(model.variables.unwrap().lower_bounds, [-INF, -INF]);
}

#[test]
fn faults_name_their_line_and_cause() {
    let cases = [
        (
            "{\"name\": \"m\",\n\"variables\": {\n\"lower_bound\": [1]}}",
            3,
            "no field `lower_bound` (UNKNOWN_FIELD); the nearest is `lower_bounds`",
        ),
        ("name: \"m\"\nfancy_constraints { }", 2, "UNKNOWN_FIELD"),
        ("{\"name\": \"m\",\n\"name\": \"n\"}", 2, "given twice"),
        ("{\"variables\":\n{\"ids\": [1.5]}}", 2, "integer"),
        ("variables {\n# remark\nids: x }", 3, "expected"),
        ("{\"variables\": {\n\"ids\": [1,", 2, "ends in the middle"),
        ("{\"name\": \"m\"}\n{}", 2, "more follows"),
    ];
    cases.iter().for_each(|&(text, line, cause)| assert_problem(read_model(text), line, cause));
    assert_problem(read_model(format!("{{\"name\": {}", "[".repeat(100_000))), 1, "nested too deeply");
    assert_problem(read_answer(&ModelProto::default(), r#"{"termination": {"reason": "OPTIMUM"}}"#), 1, "OPTIMUM");
}
