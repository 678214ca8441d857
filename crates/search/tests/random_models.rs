//! Seeded models: the search reaches the truth, its certificates read back, and no damage to them proves a falsehood.

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use fastrand::Rng;
use optverify_proof::{Finished, Kernel, Line, Model, Proven, Values, Vector, vipr};
use optverify_search::{Count, Hint, Limit, Status, Watch, is_irreducible, search};

const RANGE: i64 = 3;

/// Its coefficients span this many powers of ten.
fn vector(random: &mut Rng, width: usize, span: usize) -> Rc<Vector> {
    let entry = |index| {
        (
            index,
            IBig::from(random.i8(-9..10)) * u8::from(random.u8(..4) > 0) * UBig::from(10u8).pow(random.usize(..=span)),
        )
    };
    Rc::new(Vector::new((0..width as u32).map(entry).collect(), UBig::from(10u8).pow(1 + span / 2)).unwrap())
}

/// Integers lie in `0..=RANGE`.
fn model(random: &mut Rng, integers: usize, continuous: usize, span: usize) -> Model {
    let width = integers + continuous;
    let side = |random: &mut Rng, range: std::ops::Range<i64>| {
        (random.u8(..3) > 0).then(|| RBig::from_parts(random.i64(range).into(), 10u8.into()))
    };
    let mut lines: Vec<_> = (0..width)
        .map(|j| {
            let (lower, upper) = if j < integers {
                (Some(RBig::ZERO), Some(RANGE.into()))
            } else {
                (side(random, -20..10), side(random, 10..40))
            };
            Line { terms: Rc::new(Vector::unit(j as u32)), lower, upper }
        })
        .collect();
    for _ in 0..random.usize(1..6) {
        let (terms, lower, upper) = (vector(random, width, span), side(random, -20..8), side(random, 0..25));
        lines.push(Line { terms, upper: if random.u8(..8) == 0 { lower.clone() } else { upper }, lower });
    }
    Model {
        maximize: random.bool(),
        cost: vector(random, width, span),
        offset: RBig::ONE,
        is_integer: (0..width).map(|j| j < integers).collect(),
        lines,
        nonlinear: Vec::new(),
    }
}

fn prove(model: &Model, hint: &Hint) -> (Proven, String) {
    let watch = Watch::new(Instant::now() + Duration::from_secs(600), &|_| Ok(()));
    let Finished { outcome, proven, transcript } =
        Kernel::run(model, &|_| true, Some(usize::MAX), |kernel| search(kernel, hint, 0.0, &watch));
    assert_eq!((outcome.limit, watch.statistics().count(Count::Refusals)), (None, 0), "{model:?}");
    assert!(
        proven.conflict().is_none_or(|conflict| conflict.sum.is_none() || is_irreducible(model, conflict, &watch)),
        "{model:?}"
    );
    let values: Option<Vec<_>> =
        proven.point().map(|point| point.values.nonzeros().map(|(_, value)| value.to_ratio().to_string()).collect());
    let text = transcript.unwrap().into_certificate(model, &proven, &[], values.as_deref());
    (proven, String::from_utf8(text).unwrap())
}

/// What a certificate has proven by its end or by its first fault, and whether it had none.
fn check(model: &Model, text: &str) -> (Proven, bool) {
    let lookups = vipr::Lookups { names: &|_| "", stored: &RBig::clone };
    let finished = Kernel::run(model, &|_| true, None, |kernel| vipr::check(kernel, &mut text.as_bytes(), lookups));
    (finished.proven, finished.outcome.error.is_none())
}

/// The least cost of a model of integers, by trying each point.
fn enumerate(model: &Model) -> Option<RBig> {
    let value = |terms: &Vector, code: i64| {
        terms.fractions().fold(RBig::ZERO, |sum, (j, a)| sum + a * RBig::from(code / (RANGE + 1).pow(j) % (RANGE + 1)))
    };
    let holds = |line: &Line, code| {
        let activity = value(&line.terms, code);
        line.lower.as_ref().is_none_or(|lower| activity >= *lower)
            && line.upper.as_ref().is_none_or(|upper| activity <= *upper)
    };
    (0..(RANGE + 1).pow(model.variables() as u32))
        .filter(|&code| model.lines.iter().all(|line| holds(line, code)))
        .map(|code| value(&model.cost, code))
        .min()
}

#[test]
fn integer_programs_reach_the_enumerated_optimum() {
    let mut random = Rng::with_seed(1);
    for round in 0..300 {
        let model = model(&mut random, 4, 0, round % 3);
        let ((proven, _), best) = (prove(&model, &Hint::default()), enumerate(&model));
        assert_eq!(
            (proven.point().map(|point| &point.cost), proven.conflict().is_some()),
            (best.as_ref(), best.is_none()),
            "{model:?}"
        );
        assert!(best.is_none() || proven.bound() == best.as_ref(), "{model:?}");
    }
}

#[test]
fn any_start_and_any_scale_end_in_a_certificate_that_reads_back() {
    let (mut random, mut endings) = (Rng::with_seed(2), [0; 3]);
    for round in 0..600 {
        let model = model(&mut random, round % 3, 3, [0, 2, 12, 40, 400][round % 5]);
        let statuses =
            model.lines.iter().map(|_| [Status::Basic, Status::Lower, Status::Upper][random.usize(..3)]).collect();
        let point = (0..model.variables()).map(|_| f64::from(random.i8(-1..4))).collect();
        let hint =
            Hint { basis: random.bool().then_some(statuses), point: random.bool().then_some(point), ..Hint::default() };
        let (proven, text) = prove(&model, &hint);
        let (read, holds) = check(&model, &text);
        assert!(holds, "{text}");
        match (proven.conflict(), proven.point()) {
            (Some(_), _) => assert!(read.conflict().is_some()),
            (None, point) if proven.ray().is_some() => assert!(point.is_some() && proven.bound().is_none()),
            (None, point) => assert_eq!(
                [proven.bound(), read.bound(), read.point().map(|point| &point.cost)],
                [Some(&point.unwrap().cost); 3]
            ),
        }
        endings[usize::from(proven.conflict().is_none()) * (1 + usize::from(proven.ray().is_some()))] += 1;
    }
    assert!(endings.iter().all(|&count| count > 20), "{endings:?}");
}

fn damage(random: &mut Rng, text: &str) -> String {
    let mut words: Vec<String> = text.split_whitespace().map(String::from).collect();
    let (at, other) = (random.usize(..words.len()), random.usize(..words.len()));
    let choice = |random: &mut Rng, from: &[&str]| from[random.usize(..from.len())].to_owned();
    match (words[at].as_str(), random.u8(..7)) {
        ("G" | "L" | "E", _) => words[at] = choice(random, &["G", "L", "E"]),
        ("lin" | "rnd", _) => words[at] = choice(random, &["lin", "rnd", "lin weak { 0 }", "rnd weak { 0 }"]),
        ("asm", _) => words[at] = choice(random, &["sol", "lin 0"]),
        ("min" | "max", _) => words[at] = choice(random, &["min", "max"]),
        ("{", _) => drop(words.splice(
            at + 1..at + words[at..].iter().position(|word| word == "}").unwrap_or(1),
            [choice(random, &["asm", "sol"])],
        )),
        (_, 0) => drop(words.remove(at)),
        (_, 1) => words.swap(at, other),
        (_, 2) => words[at] = words[other].clone(),
        (word, 3) => words[at] = word.strip_prefix('-').map_or(format!("-{word}"), String::from),
        (word, 4) => words[at] = format!("{word}1"),
        (word, 5) => {
            words[at] = word.parse::<i64>().map_or("1/2".into(), |number| (number + random.i64(-1..2)).to_string())
        }
        _ => words[at] = "0".into(),
    }
    words.join(" ")
}

#[test]
fn no_damage_proves_a_falsehood() {
    let (mut random, mut survivors) = (Rng::with_seed(3), 0);
    for round in 0..120 {
        let mut model = model(&mut random, 3, 0, 0);
        let (proven, mut text) = prove(&model, &Hint::default());
        // The certificate claims more than is so: of a looser model, a better bound, or that there is no point.
        let claim = text.lines().find(|line| line.starts_with("RTP")).unwrap().to_owned();
        match (round % 4, proven.bound().filter(|_| proven.conflict().is_none())) {
            (1, _) | (_, None) => (model.lines[3].lower, model.lines[3].upper) = (None, None),
            (2, Some(_)) => {
                let bound = claim.split(' ').nth(2 + usize::from(model.maximize)).unwrap();
                text = text.replace(&format!(" {bound} OBJ"), if model.maximize { " -99 OBJ" } else { " 99 OBJ" });
                text = text.replace(&claim, if model.maximize { "RTP range -inf -99" } else { "RTP range 99 inf" });
            }
            (3, Some(_)) => text = text.replace(&claim, "RTP infeas"),
            _ => {}
        }
        let best = enumerate(&model);
        for _ in 0..100 {
            let damaged = (0..random.usize(1..4)).fold(text.clone(), |text, _| damage(&mut random, &text));
            let (read, holds) = check(&model, &damaged);
            assert!(read.conflict().is_none() || best.is_none(), "{damaged}");
            assert!(read.bound().zip(best.as_ref()).is_none_or(|(bound, best)| bound <= best), "{damaged}");
            assert!(
                read.point().is_none_or(|point| best.as_ref().is_some_and(|best| point.cost >= *best)),
                "{damaged}"
            );
            survivors += usize::from(holds);
        }
        let ray = Values::of(&vector(&mut random, 3, 0), 3);
        assert!(Kernel::run(&model, &|_| true, None, |kernel| kernel.admit_ray(None, ray)).outcome.is_err());
    }
    assert!(survivors > 50, "{survivors}: most damage must reach the rules, and some be harmless");
}

#[test]
fn numbers_that_outgrow_their_memory_end_the_search() {
    // Each variable is 3^6000 times the one before it.
    let (width, factor) = (60, IBig::from(3).pow(6000));
    let mut lines: Vec<_> = (0..width)
        .map(|j| Line { terms: Rc::new(Vector::unit(j)), lower: (j == 0).then_some(RBig::ONE), upper: None })
        .collect();
    let link = |j| Rc::new(Vector::new(vec![(j, factor.clone()), (j + 1, IBig::NEG_ONE)], UBig::ONE).unwrap());
    lines.extend((0..width - 1).map(|j| Line { terms: link(j), lower: Some(RBig::ZERO), upper: Some(RBig::ZERO) }));
    let model = Model { is_integer: vec![false; width as usize], lines, ..Model::default() };
    let limit = |bytes| if bytes > 1 << 20 { Err(Limit::Memory) } else { Ok(()) };
    let watch = Watch::new(Instant::now() + Duration::from_secs(600), &limit);
    let Finished { outcome, proven, .. } =
        Kernel::run(&model, &|_| true, None, |kernel| search(kernel, &Hint::default(), 0.0, &watch));
    assert_eq!(outcome.limit, Some(Limit::Memory));
    assert!(proven.point().is_none() && proven.conflict().is_none());
}
