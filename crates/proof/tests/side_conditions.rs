//! For each side condition of each reason: a true proof, and a false one that only that condition stops.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{
    Constraint, Fault, Fraction, Kernel, Line, Model, Premise, Proven, Sense, Values, Vector,
    vipr::{self, Error, Trouble},
};

fn vector(numerators: &[i32]) -> Vector {
    Vector::new((0..).zip(numerators).map(|(index, &value)| (index, IBig::from(value))).collect(), UBig::ONE).unwrap()
}

/// `min x + y` with `2 x >= 1`, `2 y >= 1` and both in `[0, 5]`, where only `x` is an integer. The optimum is 3/2.
fn model(cost: &[i32]) -> Model {
    let line = |terms: &[i32], lower: i32, upper: Option<i32>| Line {
        terms: Rc::new(vector(terms)),
        lower: Some(lower.into()),
        upper: upper.map(RBig::from),
    };
    let lines =
        vec![line(&[1, 0], 0, Some(5)), line(&[0, 1], 0, Some(5)), line(&[2, 0], 1, None), line(&[0, 2], 1, None)];
    Model { cost: Rc::new(vector(cost)), is_integer: vec![true, false], lines, ..Model::default() }
}

const HEAD: &str =
    "VER 1.0\nVAR 2 x y\nINT 1 0\nOBJ min 2 0 1 1 1\nCON 4 2\na G 0 1 0 1\nb L 5 1 1 1\nc G 1 1 0 2\nd G 1 1 1 2\n";

fn check_against(model: &Model, text: &str) -> Result<Proven, Error> {
    let stored = |number: &RBig| RBig::from_parts((number * RBig::from(1000)).round(), 1000u32.into());
    let lookups = vipr::Lookups { names: &|line| ["x", "y", "", ""][line], stored: &stored };
    let finished = Kernel::run(model, &|_| true, None, |kernel| vipr::check(kernel, &mut text.as_bytes(), lookups));
    finished.outcome.error.map_or(Ok(finished.proven), Err)
}

/// The steps are numbered from 4.
fn certificate(claim: &str, steps: &[&str]) -> String {
    let step = |step: &&str| format!("s {step}{}\n", if step.ends_with('}') { " -1" } else { "" });
    format!("{HEAD}RTP {claim}\nSOL 0\nDER {}\n{}", steps.len(), steps.iter().map(step).collect::<String>())
}

fn check(claim: &str, steps: &[&str]) -> Result<Proven, Error> {
    check_against(&model(&[1, 1]), &certificate(claim, steps))
}

#[track_caller]
fn assert_refused(outcome: Result<Proven, Error>, trouble: Trouble, words: &str) {
    let error = outcome.unwrap_err();
    assert!(error.trouble == trouble && error.message.contains(words), "{error:?}");
}

#[track_caller]
fn assert_false(bound: &str, steps: &[&str], words: &str) {
    assert_refused(check(&format!("range {bound} inf"), steps), Trouble::Step, words);
}

const ROUNDED: &str = "G 1 1 0 1 { rnd 1 2 1/2 }";
const SPLIT: [&str; 5] = [
    "L 0 1 0 1 { asm }",
    "G 1 1 0 1 { asm }",
    "G 1 0 { lin 2 2 1 4 -2 }",
    "G 3/2 OBJ { lin 2 5 1 3 0.5 }",
    "G 3/2 OBJ { uns 6 4 7 5 }",
];

#[test]
fn each_reason_proves_the_optimum() {
    let weak = [ROUNDED, "G 3/2 OBJ { lin weak { 0 } 1 3 1/2 }"];
    let listed =
        ["G 1 1 0 1 { asm }", "G 1 1 0 1 { rnd 1 2 5e-1 } 6 global", "G 3/2 OBJ { lin weak { 1 L 0 5 1 } 1 3 1/2 }"];
    let cut_off = ["L 2 OBJ { sol }", ROUNDED, "G 3/2 OBJ { lin 2 5 1 3 1/2 }"];
    for steps in [&[ROUNDED, "G 3/2 OBJ { lin 2 4 1 3 1/2 }"][..], &SPLIT, &weak, &listed, &cut_off] {
        assert_eq!(check("range 3/2 inf", steps).unwrap().bound().unwrap().to_string(), "3/2");
    }
}

#[test]
fn a_sum_must_point_one_way_and_imply_its_step() {
    assert_false("11/2", &["G 11/2 OBJ { lin 2 2 1/2 1 1 }"], "one way");
    assert_false("2", &["G 2 OBJ { lin 2 2 1/2 3 1/2 }"], "tighter");
    assert_false("2", &["G 2 OBJ { lin 2 2 1 3 1 }"], "left side");
    assert_false("5", &["G 5 1 1 1 { lin 1 1 1 }", "G 5 OBJ { lin 2 0 1 4 1 }"], "tighter");
    assert_false("9", &["E 0 1 0 1 { lin 1 0 1 }", "G 9 OBJ { lin 2 2 1 4 -2 }"], "tighter");
    assert_refused(check("infeas", &["G 0 0 { lin 0 }"]), Trouble::Step, "no contradiction");
}

#[test]
fn rounding_needs_integer_coefficients_on_integer_variables() {
    assert_false("2", &[ROUNDED, "G 1 1 1 1 { rnd 1 3 1/2 }", "G 2 OBJ { lin 2 4 1 5 1 }"], "can be rounded");
    assert_false("2", &["G 1 1 0 1/2 { rnd 1 2 1/4 }", "G 2 OBJ { lin 2 4 2 3 1/2 }"], "can be rounded");
    assert_false("2", &["G 2 1 0 1 { rnd 1 2 1/2 }", "G 2 OBJ { lin 2 4 1 3 1/2 }"], "tighter");
    assert_false("1", &["E 1/2 1 0 1 { asm }", "E 0 1 0 1 { rnd 1 4 1 }"], "can be rounded");
    let fewer_integers = certificate("range 1 inf", &[ROUNDED]).replace("INT 1 0", "INT 0");
    assert_refused(check_against(&model(&[1, 1]), &fewer_integers), Trouble::Step, "can be rounded");
}

#[test]
fn a_split_must_leave_no_point_out() {
    let split = |down: &str, up: &str, closing: &str, bound: &str, sum: &str| {
        let steps = [
            format!("{down} {{ asm }}"),
            format!("{up} {{ asm }}"),
            format!("G 1/4 0 {{ lin {closing} }}"),
            format!("G {bound} OBJ {{ lin {sum} }}"),
            format!("G {bound} OBJ {{ uns 6 4 7 5 }}"),
        ];
        assert_false(bound, &steps.each_ref().map(String::as_str), "two assumptions");
    };
    split("L 0 1 0 1", "G 2 1 0 1", "2 2 1 4 -2", "5/2", "2 5 1 3 1/2");
    split("L 1/4 1 0 1", "G 5/4 1 0 1", "2 2 1 4 -2", "7/4", "2 5 1 3 1/2");
    split("L 0 1 0 1/2", "G 1 1 0 1/2", "2 2 1 4 -4", "5/2", "2 5 2 3 1/2");
    split("L 0 1 1 1", "G 1 1 1 1", "2 3 1 4 -2", "3/2", "2 5 1 2 1/2");
    split("L 0 1 0 1", "G 1 1 0 1/3", "2 2 1 4 -2", "7/2", "2 5 3 3 1/2");
    assert_false("2", &[&SPLIT[..4], &["G 2 OBJ { uns 6 4 7 5 }"]].concat(), "tighter");
}

#[test]
fn no_assumption_may_be_left_open() {
    assert_false("9", &["G 9 OBJ { asm }"], "never discharged");
    assert_refused(check("infeas", &SPLIT[..3]), Trouble::Step, "never discharged");
    // Each case discharges only its own assumption.
    assert_refused(
        check("infeas", &[&SPLIT[..3], &["G 1 0 { uns 6 4 6 5 }"]].concat()),
        Trouble::Step,
        "never discharged",
    );
}

#[test]
fn a_weak_step_needs_a_true_bound_on_the_right_side() {
    assert_false("4", &["G 4 1 0 1 { asm }", "G 4 OBJ { lin weak { 0 } 1 3 1/2 }"], "tighter");
    assert_false("4", &["G 4 1 0 1 { asm }", "G 4 OBJ { lin weak { 1 L 0 4 4 } 1 3 1/2 }"], "never discharged");
    assert_false("4", &["G 4 OBJ { lin weak { 1 L 0 0 4 } 1 3 1/2 }"], "tighter");
    assert_false("5", &["G 5 OBJ { lin weak { 1 L 1 1 5 } 0 }"], "one way");
    assert_false("3/2", &["G 3/2 OBJ { lin weak { 1 L 0 2 1 } 1 3 1/2 }"], "no bound that covers");
}

#[test]
fn a_cutoff_proves_nothing_beyond_itself() {
    let steps = ["L 1/2 OBJ { sol }", "G 1/2 0 { lin 3 4 -1 2 1/2 3 1/2 }"];
    assert_eq!(check("range 1/2 inf", &steps).unwrap().bound().unwrap().to_string(), "1/2");
    assert_false("1", &steps, "cutoff");
    assert_refused(check("infeas", &steps), Trouble::Step, "cutoff");
    assert_false("9", &["G 9 OBJ { sol }"], "not a bound on the objective");
    assert_false("9", &["L 0 1 0 1 { sol }", "G 9 OBJ { lin 2 2 1 4 -2 }"], "not a bound on the objective");
    // An integral objective goes on to the next integer, and no further.
    let integral = |bound| {
        certificate(&format!("range {bound} inf"), &["L 0 OBJ { sol }", "G 1 0 { lin 2 2 1 4 -2 }"])
            .replace("min 2 0 1 1 1", "min 1 0 1")
    };
    assert!(check_against(&model(&[1]), &integral(1)).is_ok());
    assert_refused(check_against(&model(&[1]), &integral(2)), Trouble::Step, "cutoff");
}

#[test]
fn a_certificate_must_be_about_the_model() {
    let changes = [
        ("c G 1", "c G 3", "constraint 2, `c`"),
        ("c G 1", "c E 1", "constraint 2, `c`"),
        ("c G 1 1 0 2", "c L -1 1 0 2", "constraint 2, `c`"),
        ("INT 1 0", "INT 2 0 1", "variable `y` is an integer"),
        ("VAR 2 x y", "VAR 3 x y z", "no `z`"),
        ("VAR 2 x y", "VAR 2 x x", "lacks variable `y`"),
        ("OBJ min", "OBJ max", "objective"),
        ("min 2 0 1 1 1", "min 2 0 2 1 1", "objective"),
    ];
    for (old, new, words) in changes {
        assert_refused(
            check_against(&model(&[1, 1]), &certificate("range -inf inf", &[]).replace(old, new)),
            Trouble::Mismatch,
            words,
        );
    }
    let scaled = certificate("range -inf -3", &[ROUNDED, "L -3 OBJ { lin 2 4 -2 3 -1 }"])
        .replace("min 2 0 1 1 1", "max 2 0 -2 1 -2")
        .replace("x y", "t_x t_y");
    assert_eq!(check_against(&model(&[1, 1]), &scaled).unwrap().bound().unwrap().to_string(), "3/2");
}

#[test]
fn points_are_held_against_the_model_and_the_claim() {
    let with = |best: &str, point: &str| {
        check_against(
            &model(&[1, 1]),
            &certificate(&format!("range -inf {best}"), &[]).replace("SOL 0", &format!("SOL 1 p {point}")),
        )
    };
    assert_eq!(with("3/2", "2 0 1 1 1/2").unwrap().point().unwrap().cost.to_string(), "3/2");
    assert_refused(with("1", "2 0 1 1 1/2"), Trouble::Step, "attains");
    assert_refused(with("1", "2 0 1/2 1 1/2"), Trouble::Step, "a fraction");
    // The certificate's own constraints leave this bound out.
    assert_refused(with("9", "2 0 6 1 1/2"), Trouble::Step, "violates variable `x`");
}

#[test]
fn a_fault_of_form_names_its_line() {
    let released =
        check("range 3/2 inf", &["G 1 1 0 1 { rnd 1 2 1/2 } 5", "G 0 0 { lin 0 }", "G 3/2 OBJ { lin 2 4 1 3 1/2 }"]);
    assert_eq!(released.as_ref().unwrap_err().line, 15);
    assert_refused(released, Trouble::Step, "last use");
    assert_refused(check("infeas", &["G 1 0 { lin 1 4 1 }"]), Trouble::Syntax, "an index below 4");
    assert_refused(check("infeas", &["G 1 2 0 1 0 1 { asm }"]), Trouble::Syntax, "repeated");
    assert_refused(check("infeas", &["G 1/0 0 { asm }"]), Trouble::Syntax, "a number");
    assert_refused(check("infeas", &["G 1 0 { lin 999999999999 }"]), Trouble::Syntax, "an index");
    assert_refused(
        check("infeas", &[&format!("G {} 0 {{ asm }}", "9".repeat(500_000))]),
        Trouble::Syntax,
        "longer than",
    );
    assert_refused(check("infeas", &["G 1 0 { lin incomplete 2 }"]), Trouble::Undecided, "incomplete");
}

#[test]
fn a_kernel_takes_no_fact_of_another_and_no_ray_that_fails() {
    let (model, mut open) = (model(&[1, 1]), model(&[-1, 1]));
    let premise = |kernel: &mut Kernel<'_>| kernel.premise(Premise { line: 0, is_upper: false }).unwrap().clone();
    let foreign = Kernel::run(&model, &|_| true, None, premise).outcome;
    Kernel::run(&model, &|_| true, None, |kernel| {
        assert_eq!(kernel.sum(vec![(foreign, IBig::ONE)], UBig::ONE).unwrap_err(), Fault::Foreign);
        let beyond = Constraint { terms: Rc::new(vector(&[0, 0, 1])), sense: Sense::AtLeast, side: RBig::ZERO };
        assert_eq!(kernel.assume(beyond).unwrap_err(), Fault::OutOfRange);
    });
    let admit = |model: &Model, ray| {
        Kernel::run(model, &|_| true, None, |kernel| {
            kernel.admit_ray(None, Values::of(&vector(ray), model.variables()))
        })
        .outcome
    };
    assert_eq!(admit(&model, &[-1, 0]), Err(Fault::Violated(0)));
    assert_eq!(admit(&model, &[0, 0]), Err(Fault::NotImproving));
    assert_eq!(admit(&open, &[1, 0]), Err(Fault::Violated(0)));
    open.lines[0].upper = None;
    assert_eq!(admit(&open, &[1, 0]), Ok(()));
}

#[test]
fn any_step_may_prove_the_claim_and_a_comment_may_follow_it() {
    let steps =
        [ROUNDED, "G 3/2 OBJ { lin 2 4 1 3 1/2 } -1 global % the best", "G 1 OBJ { lin 1 5 1 } -1 %weaker\n% end"];
    assert_eq!(check("range 3/2 inf", &steps).unwrap().bound().unwrap().to_string(), "3/2");
    assert_false("2", &["G 2 OBJ { asm }", "G 1 1 0 1 { rnd 1 2 1/2 }"], "follows from no step");
}

#[test]
fn an_objective_of_zero_attains_only_zero() {
    let text = |claim| format!("VER 1.0 VAR 2 x y INT 0 OBJ {claim} SOL 1 s 2 0 1 1 1 DER 0");
    for claim in ["min 0 CON 0 0 RTP range -inf -5", "max 0 CON 0 0 RTP range 5 inf", "min 0 CON 0 0 RTP range 1 inf"] {
        assert_eq!(check_against(&model(&[]), &text(claim)).unwrap_err().trouble, Trouble::Step, "{claim}");
    }
    check_against(&model(&[]), &text("max 0 CON 0 0 RTP range -5 0")).unwrap();
}

#[test]
fn a_mismatch_in_lost_digits_is_told_from_another_model() {
    let with = |old, new| check_against(&model(&[1, 1]), &certificate("range -inf inf", &[]).replace(old, new));
    assert_refused(with("c G 1 ", "c G 1.00001 "), Trouble::LostDigits, "100001/100000");
    assert_refused(with("min 2 0 1 ", "min 2 0 1.00001 "), Trouble::LostDigits, "objective");
    assert_refused(with("c G 1 ", "c G 1.10001 "), Trouble::Mismatch, "constraint 2");
}

#[test]
fn a_written_step_names_each_fact_once() {
    let model = model(&[1, 0]);
    let finished = Kernel::run(&model, &|_| true, Some(usize::MAX), |kernel| {
        let row = kernel.premise(Premise { line: 2, is_upper: false }).unwrap().clone();
        let sum = kernel.sum(vec![(row.clone(), 2.into()), (row, 3.into())], 10u8.into()).unwrap();
        let bound = kernel.linear(&sum, None).unwrap();
        kernel.admit_bound(&bound).unwrap();
    });
    let text = finished.transcript.unwrap().into_certificate(&model, &finished.proven, &[], None);
    assert!(String::from_utf8(text).unwrap().contains("G 1/2 1 0 1 { lin 1 4 1/2 }"));
}

#[test]
fn an_identity_adds_up_to_its_target_with_all_parts_one_way() {
    let model = model(&[1, 1]);
    let identity = |parts: &[(u32, bool, i32, u32)]| {
        let derive = |kernel: &mut Kernel<'_>| {
            let part = |&(line, is_upper, above, below): &(u32, bool, i32, u32)| {
                let fact = kernel.premise(Premise { line, is_upper }).unwrap().clone();
                (fact, Fraction::from(IBig::from(above)).over(&below.into()))
            };
            let parts = parts.iter().map(part).collect();
            kernel.identity(parts, &model.cost).map(|fact| (fact.sense, fact.side.to_string()))
        };
        Kernel::run(&model, &|_| true, None, derive).outcome
    };
    let third = [(2, false, 1, 3), (0, false, 1, 3), (3, false, 3, 6)];
    assert_eq!(identity(&third), Ok((Sense::AtLeast, "5/6".into())));
    assert_eq!(identity(&third[1..]), Err(Fault::OtherTerms));
    assert_eq!(identity(&[(2, false, 1, 2)]), Err(Fault::OtherTerms));
    assert_eq!(identity(&[(2, false, 1, 2), (1, true, 1, 1)]), Err(Fault::MixedSenses));
    assert_eq!(identity(&[(2, false, 1, 1), (0, false, -1, 1), (3, false, 1, 2)]), Err(Fault::MixedSenses));
}
