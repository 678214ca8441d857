//! Numbers as solvers and people write them. Each is rounded once, to the nearest double.

use optverify_decimal::{Decimal, nearest_fraction};

use super::words::word_end;

/// A decimal with an `E` or a Fortran `D` exponent, or an infinity. Never NaN.
#[inline]
pub(crate) fn parse(text: &str) -> Option<f64> {
    let respelled = || text.replace(['D', 'd'], "e").replace('\u{2212}', "-").parse().ok();
    text.parse().ok().or_else(respelled).filter(|value: &f64| !value.is_nan())
}

/// As [`parse`], for the word that a text starts with, which it also gives.
#[inline(always)]
pub(crate) fn parse_first(text: &str) -> Option<(f64, &str)> {
    match fast_float2::parse_partial::<f64, _>(text) {
        Ok((value, end)) if !value.is_nan() && text.as_bytes().get(end).is_none_or(|&next| next <= b' ') => {
            Some((value, text.get(..end)?))
        }
        _ => text.get(..word_end(text.as_bytes(), 0)).and_then(|word| Some((parse(word)?, word))),
    }
}

/// As [`parse`], or a fraction such as `1/3`, which exact solvers write in their answers.
#[inline]
pub(crate) fn parse_value(text: &str) -> Option<f64> {
    parse(text).or_else(|| nearest_fraction(&text.replace('\u{2212}', "-")))
}

/// The magnitude of what [`parse`] reads, with all its digits.
pub(crate) fn unsigned_decimal(text: &str) -> Option<Decimal> {
    let unsigned = text.trim_start_matches(['+', '-', '\u{2212}']);
    Decimal::parse(unsigned).or_else(|| Decimal::parse(&unsigned.replace(['D', 'd'], "e").replace('\u{2212}', "-")))
}

/// A spreadsheet's number, whose decimal mark is `mark` and whose digits may be grouped in threes.
pub(crate) fn parse_with_mark(text: &str, mark: char) -> Option<f64> {
    let is_grouping =
        |letter| letter != mark && matches!(letter, '.' | ',' | '\'' | '\u{2019}' | '\u{a0}' | '\u{202f}');
    if (mark == '.' && !text.contains(is_grouping)) || text.contains('/') {
        return parse_value(text);
    }
    let (whole, fraction) = text.split_once(mark).map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split(is_grouping).collect();
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups[0].trim_start_matches(['+', '-', '\u{2212}']);
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && is_digits(group));
    let fraction = fraction.map_or(String::new(), |fraction| format!(".{fraction}"));
    (groups.len() == 1 || is_grouped).then(|| parse(&(groups.concat() + &fraction))).flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_word_reads_as_it_does_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let odd = ["1D2", "+.5", "5.", "1e", "-", ".", "nan", "-Infinity", "1x", "1e400", "4.9e-324", "", "é"];
        let mut digits = |count| (0..count).map(|_| random.digit(10)).collect::<String>();
        let long = (0..5000).map(|k| format!("{}.{}e-{}", digits(k % 7), digits(k % 30), digits(1 + k % 3)));
        for word in odd.into_iter().map(String::from).chain(long) {
            assert_eq!(parse_first(&format!("{word}\t7")), parse(&word).map(|value| (value, &word[..])), "{word}");
        }
    }

    #[test]
    fn reads_each_spelling_under_the_marks_that_allow_it() {
        let cases = [
            ("1.5D+2", Some(150.0), None),
            ("\u{2212}3", Some(-3.0), Some(-3.0)),
            ("1,5e1", None, Some(15.0)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1,234.5", Some(1234.5), None),
            ("-1.234.567,5", None, Some(-1_234_567.5)),
            ("1\u{a0}234,5", None, Some(1234.5)),
            ("-1/4", Some(-0.25), Some(-0.25)),
            ("1,2,3", None, None),
            ("nan", None, None),
        ];
        for (text, with_point, with_comma) in cases {
            assert_eq!((parse_with_mark(text, '.'), parse_with_mark(text, ',')), (with_point, with_comma), "{text}");
        }
    }
}
