//! Operations on doubles that round up, and leave an exact result as it is. Negated, they round down.

/// `error` is the exact result less the rounded one, or has its sign. One that underflowed or overflowed shows nothing.
fn corrected(rounded: f64, error: f64, may_underflow: bool) -> f64 {
    if error <= 0.0 && !(may_underflow && rounded.abs() < 1e-280) { rounded } else { rounded.next_up() }
}

pub(crate) fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let part = sum - a;
    corrected(sum, (a - (sum - part)) + (b - part), false)
}

pub(crate) fn multiply_up(a: f64, b: f64) -> f64 {
    corrected(a * b, a.mul_add(b, -(a * b)), a != 0.0 && b != 0.0)
}

/// `b` is positive.
pub(crate) fn divide_up(a: f64, b: f64) -> f64 {
    corrected(a / b, (-(a / b)).mul_add(b, a), a != 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_inexact_result_moves_and_only_up() {
        assert_eq!([add_up(1.0, 2.0), multiply_up(-1.5, 4.0), divide_up(6.0, 4.0)], [3.0, -6.0, 1.5]);
        assert_eq!([add_up(1.0, 1e-30), add_up(1.0, -1e-30)], [1f64.next_up(), 1.0]);
        assert_eq!([divide_up(1.0, 3.0), divide_up(-1.0, 3.0)], [(1f64 / 3.0).next_up(), -1.0 / 3.0]);
        assert!(multiply_up(1e-200, 1e-200) > 0.0 && add_up(-f64::MAX, -f64::MAX) == -f64::MAX);
    }
}
