//! For each side condition beyond linear models: a true proof, and a false one that only that condition stops.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{
    Affine, Constraint, Fact, Factor, Fault, Form, Kernel, Line, Model, Nonlinear, Premise, Sense, Values, Vector,
};

const TERA: i64 = 1_000_000_000_000;
/// Of the one nonlinear constraint.
const LOWER: Premise = Premise { line: 3, is_upper: false };
const UPPER: Premise = Premise { line: 3, is_upper: true };

fn over(numerators: &[i64], denominator: i64) -> Vector {
    let entries = (0..).zip(numerators).map(|(index, &value)| (index, IBig::from(value))).collect();
    Vector::new(entries, UBig::from(denominator as u64)).unwrap()
}

fn line(terms: &[i64], lower: Option<i64>, upper: Option<i64>) -> Line {
    Line { terms: over(terms, 1).into(), lower: lower.map(RBig::from), upper: upper.map(RBig::from) }
}

fn affine(terms: &[i64], offset: i64) -> Affine {
    Affine { terms: over(terms, 1).into(), offset: offset.into() }
}

/// Three free variables, of which the first is maximized.
fn within<T>(constraint: Nonlinear, work: impl FnOnce(&mut Kernel<'_>) -> T) -> T {
    let lines = (0..3).map(|j| Line { terms: Rc::new(Vector::unit(j)), lower: None, upper: None }).collect();
    let (cost, nonlinear) = (over(&[-1], 1).into(), vec![constraint]);
    let model = Model { cost, is_integer: vec![false; 3], lines, nonlinear, ..Model::default() };
    Kernel::run(&model, &|_| true, None, work).outcome
}

fn quadratic(terms: &[(u32, u32, i64)], denominator: i64, line: Line) -> Nonlinear {
    let terms = terms.iter().map(|&(first, second, value)| (first, second, value.into()));
    Nonlinear::Quadratic { form: Form::new(terms, &UBig::from(denominator as u64)).unwrap(), line }
}

fn assume(kernel: &mut Kernel<'_>, terms: &[i64], sense: Sense, (above, below): (i64, u8)) -> Fact {
    let side = RBig::from_parts(above.into(), below.into());
    kernel.assume(Constraint { terms: over(terms, 1).into(), sense, side }).unwrap()
}

fn says(fact: &Fact, terms: &[i64], sense: Sense, side: i64) -> bool {
    *fact.terms == over(terms, 1) && fact.sense == sense && fact.side == side.into()
}

fn point(constraint: &Nonlinear, numerators: &[i64], denominator: i64) -> bool {
    within(constraint.clone(), |kernel| kernel.admit_point(Values::of(&over(numerators, denominator), 3)).is_ok())
}

fn ray(constraint: &Nonlinear, origin: &[i64], direction: &[i64]) -> Result<(), Fault> {
    let [origin, direction] = [origin, direction].map(|values| Values::of(&over(values, 1), 3));
    within(constraint.clone(), |kernel| kernel.admit_ray(Some(origin), direction))
}

/// `(x + y)^2 - dent * y^2 / 1e12` lies between -9 and 9.
fn dented(dent: i64) -> Nonlinear {
    quadratic(&[(0, 0, TERA), (0, 1, 2 * TERA), (1, 1, TERA - dent)], TERA, line(&[], Some(-9), Some(9)))
}

#[test]
fn an_eigenvalue_just_below_zero_is_not_zero() {
    let plain = Factor { scales: vec![UBig::ONE; 2], ..Factor::default() };
    let factors = [
        plain.clone(),
        Factor { squares: vec![(2u8.into(), over(&[1, 1], 1))], ..plain.clone() },
        Factor { null: vec![(1, over(&[1, -1], 1))], ..plain.clone() },
    ];
    for factor in &factors {
        let shows = |dent, side| within(dented(dent), |kernel| kernel.convex(side, factor).map(drop));
        assert_eq!(shows(0, UPPER), Ok(()));
        assert_eq!([shows(2, UPPER), shows(0, LOWER)], [const { Err(Fault::NotSemidefinite) }; 2]);
    }
    let no_scale = Factor { scales: vec![UBig::ZERO; 2], ..plain };
    assert!(within(dented(2), |kernel| kernel.convex(UPPER, &no_scale).is_err()));
}

#[test]
fn a_null_vector_drops_only_one_variable_and_only_one_that_it_has() {
    let concave = quadratic(&[(0, 0, -1), (0, 1, -2), (1, 1, -1)], 1, line(&[], None, Some(9)));
    let (along, aside) = (over(&[1, -1], 1), over(&[0, 0, 1], 1));
    for null in [vec![(0, along.clone()), (1, along.clone())], vec![(0, along), (1, aside)]] {
        let factor = Factor { null, squares: Vec::new(), scales: vec![UBig::ONE; 2] };
        assert_eq!(within(concave.clone(), |kernel| kernel.convex(UPPER, &factor).err()), Some(Fault::NotSemidefinite));
    }
}

#[test]
fn a_tangent_touches_from_either_side() {
    let factor = Factor { scales: vec![UBig::ONE], ..Factor::default() };
    for (sign, side, sense) in [(1, UPPER, Sense::AtMost), (-1, LOWER, Sense::AtLeast)] {
        within(quadratic(&[(0, 0, sign)], 1, line(&[0, 5], Some(-4), Some(4))), |kernel| {
            let convex = kernel.convex(side, &factor).unwrap();
            let tangent = kernel.tangent(convex, &over(&[6, 7], 2)).unwrap();
            assert!(says(&tangent, &[6 * sign, 5], sense, 13 * sign), "{tangent:?}");
        });
    }
}

fn cone() -> Nonlinear {
    Nonlinear::Cone { bound: affine(&[1], 1), arguments: vec![affine(&[0, 1], 0), affine(&[0, 0, 1], -5)] }
}

#[test]
fn a_multiplier_that_is_just_too_long_supports_no_cone() {
    within(cone(), |kernel| {
        let conic = kernel.cone(3).unwrap();
        let plane = kernel.support(&conic, &over(&[5, 5, -6, -8], 2)).unwrap();
        assert!(says(&plane, &[5, -3, -4], Sense::AtLeast, -25), "{plane:?}");
        for false_one in [over(&[5 * TERA, 5 * TERA, -6 * TERA, -8 * TERA - 1], 2), over(&[-5, -5, 6, 8], 2)] {
            assert_eq!(kernel.support(&conic, &false_one).err(), Some(Fault::TooLong));
        }
    });
}

#[test]
fn a_row_spells_a_cone_only_with_signs_and_with_nothing_more() {
    let spelled = |terms: &[(u32, u32, i64)], line: Line, least: i64| {
        within(quadratic(terms, 1, line), |kernel| {
            let signs = [&[0, 1][..], &[0, 0, 1]].map(|terms| assume(kernel, terms, Sense::AtLeast, (least, 9)));
            let conic = kernel.spelled_cone(UPPER, [&signs[0], &signs[1]])?;
            let too_long = kernel.support(&conic, &over(&[TERA, TERA, -4 * TERA - 1], TERA));
            assert_eq!(too_long.err(), Some(Fault::TooLong));
            let plane = kernel.support(&conic, &over(&[1, 1, -4], 1))?;
            Ok(says(&plane, &[-4, 1, 1], Sense::AtLeast, 0) && plane.rests_on(&signs[1]))
        })
    };
    let (rotated, at_most) = ([(0, 0, 8), (1, 2, -2)], |side| line(&[], None, Some(side)));
    assert_eq!([spelled(&rotated, at_most(0), 0), spelled(&rotated, at_most(-1), 1)], [Ok(true), Ok(true)]);
    assert_eq!(spelled(&rotated, at_most(0), -1), Err(Fault::TooTight));
    assert_eq!(spelled(&rotated, at_most(1), 0), Err(Fault::OtherKind));
    assert_eq!(spelled(&rotated, line(&[1], None, Some(0)), 0), Err(Fault::OtherKind));
    assert_eq!(spelled(&[(0, 0, -8), (1, 2, -2)], at_most(0), 0), Err(Fault::OtherKind));
    assert_eq!(spelled(&[(0, 0, 8), (1, 2, 2)], at_most(0), 0), Err(Fault::OtherKind));
}

/// `x <= 4` where the second variable says so.
fn indicator(on_zero: bool) -> Nonlinear {
    Nonlinear::Indicator { variable: 1, on_zero, line: line(&[1], None, Some(4)) }
}

#[test]
fn an_indicator_that_is_off_gives_no_row() {
    let enforces = |on_zero, terms: &[i64], sense, side| {
        within(indicator(on_zero), |kernel| {
            let switch = assume(kernel, terms, sense, side);
            let row = kernel.enforce(UPPER, &switch);
            row.is_ok_and(|row| says(&row, &[1], Sense::AtMost, 4) && row.rests_on(&switch))
        })
    };
    assert!(enforces(false, &[0, 1], Sense::AtLeast, (2, 3)) && enforces(true, &[0, 1], Sense::AtMost, (1, 3)));
    for (on_zero, sense) in [(false, Sense::AtLeast), (true, Sense::AtMost)] {
        let on = (i64::from(!on_zero), 1);
        assert!(!enforces(on_zero, &[0, 1], sense, (1, 2)) && !enforces(on_zero, &[0, 1], sense.times(true), on));
        assert!(!enforces(on_zero, &[0, 0, 1], sense, on) && !enforces(on_zero, &[0, 9], sense, on));
    }
}

/// Its last member is `z - 2`.
fn set(width: usize) -> Nonlinear {
    Nonlinear::Set { width, members: vec![affine(&[1], 0), affine(&[0, 1], 0), affine(&[0, 0, 1], -2)] }
}

#[test]
fn a_split_of_a_set_leaves_no_case_out() {
    let split = |width, places: [&[usize]; 2], last: i64| {
        within(set(width), |kernel| {
            let mut zero = |&place: &usize| {
                let terms = [0, 1, 2].map(|j| i64::from(j == place));
                (place, assume(kernel, &terms, Sense::AtMost, (if place == 2 { last } else { 0 }, 1)))
            };
            let cases = places.map(|places| places.iter().map(&mut zero).collect::<Vec<_>>());
            let (first, absurd) = (&cases[0][0].1, assume(kernel, &[], Sense::AtLeast, (1, 1)));
            let joined = kernel.unsplit_set(3, [(first, &cases[0]), (&absurd, &cases[1])], Constraint::clone(first))?;
            Ok(!joined.rests_on(first) && joined.rests_on(&absurd))
        })
    };
    assert_eq!([split(2, [&[0], &[2]], 2), split(1, [&[0], &[1, 2]], 2)], [Ok(true), Ok(true)]);
    assert_eq!([split(2, [&[0], &[1, 2]], 2), split(1, [&[0, 1], &[1]], 2)], [const { Err(Fault::CaseLeftOut) }; 2]);
    assert_eq!(split(2, [&[0], &[2]], 0), Err(Fault::TooTight));
}

#[test]
fn a_point_meets_each_kind_exactly() {
    assert!(point(&dented(0), &[1, 2], 1) && !point(&dented(0), &[TERA, 2 * TERA + 1], TERA));
    assert!(point(&cone(), &[4, 3, 9], 1) && !point(&cone(), &[4 * TERA - 1, 3 * TERA, 9 * TERA], TERA));
    assert!(!point(&cone(), &[-6, 3, 9], 1));
    assert!(point(&indicator(false), &[10, 1], 2) && point(&indicator(true), &[10, 1], 2));
    assert!(!point(&indicator(false), &[13, 2], 3) && !point(&indicator(true), &[13, 1], 3));
    assert!(point(&set(1), &[0, 7, 2], 1) && !point(&set(1), &[0, 7, 0], 1));
    assert!(point(&set(2), &[0, 7, 0], 1) && !point(&set(2), &[1, 0, 0], 1));
}

#[test]
fn a_ray_of_the_relaxation_alone_is_none() {
    let resisted = Err(Fault::Violated(3));
    assert_eq!([ray(&dented(0), &[], &[1, -1]), ray(&dented(0), &[], &[1])], [Ok(()), resisted.clone()]);
    let product = quadratic(&[(0, 1, 1)], 1, line(&[], None, Some(9)));
    assert_eq!(ray(&product, &[0, 1], &[1]), resisted);
    assert_eq!([ray(&cone(), &[9], &[5, 3, 4]), ray(&cone(), &[9], &[5, 3, 5])], [Ok(()), resisted.clone()]);
    assert_eq!([ray(&indicator(false), &[], &[1]), ray(&indicator(true), &[], &[1])], [Ok(()), resisted.clone()]);
    assert_eq!(ray(&indicator(false), &[], &[1, 1]), resisted);
    assert_eq!([ray(&set(1), &[1, 0, 2], &[1]), ray(&set(1), &[0, 1, 2], &[1])], [Ok(()), resisted]);
    let alone = within(set(1), |kernel| kernel.admit_ray(None, Values::of(&over(&[1], 1), 3)));
    assert_eq!(alone, Err(Fault::NoOrigin));
}

#[test]
fn a_better_point_does_not_take_the_place_of_a_rays_own() {
    within(indicator(false), |kernel| {
        let values = |numerators: &[i64]| Values::of(&over(numerators, 1), 3);
        kernel.admit_ray(Some(values(&[])), values(&[1])).unwrap();
        kernel.admit_point(values(&[4, 1])).unwrap();
        assert_eq!(kernel.proven().point().unwrap().cost, RBig::ZERO);
    });
}
