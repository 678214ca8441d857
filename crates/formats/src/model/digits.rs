//! A model's numbers as its file states them. Sums are exact and rounded once, and what a double loses is counted.

use optverify_decimal::{Decimal, SAFE_DIGITS};

use crate::text::{Places, Problem, number, quoted};

/// A number that may yet be added to another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Written<'a> {
    pub value: f64,
    /// A slice of the file. Its sign does not count, since a sign can stand apart from it.
    pub word: &'a str,
}

impl Written<'_> {
    pub fn times(self, sign: f64) -> Self {
        Self { value: sign * self.value, ..self }
    }

    /// It must be finite.
    pub fn exact(self) -> Decimal {
        match number::unsigned_decimal(self.word) {
            Some(magnitude) if self.value.is_sign_negative() => -magnitude,
            Some(magnitude) => magnitude,
            None => Decimal::of(self.value),
        }
    }
}

/// The coefficient of a product of variables, which files give in halves and in pieces.
#[derive(Clone, Debug)]
pub enum Total {
    Whole(f64),
    HalfOf(f64),
    Exact(Box<Decimal>),
}

impl Total {
    fn exact(self) -> Decimal {
        match self {
            Self::Whole(value) => Decimal::of(value),
            Self::HalfOf(value) => Decimal::of(value) * Decimal::of(0.5),
            Self::Exact(exact) => *exact,
        }
    }

    /// The same in floating point, for what is not finite.
    fn rough(&self) -> f64 {
        match self {
            Self::Whole(value) => *value,
            Self::HalfOf(value) => value / 2.0,
            Self::Exact(exact) => exact.nearest(),
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::HalfOf(one), Self::HalfOf(other)) if one == other => Self::Whole(one),
            (one, other) if !(one.rough() + other.rough()).is_finite() => Self::Whole(one.rough() + other.rough()),
            (one, other) => Self::Exact(Box::new(one.exact() + other.exact())),
        }
    }
}

/// The numbers that are not what their doubles stand for.
#[derive(Debug, Default)]
pub(crate) struct Digits<'a> {
    /// Whether the file's own numbers are looked at, which takes time. Sums always are.
    pub is_counting: bool,
    count: usize,
    /// Its place, its text, and its double.
    first: Option<(&'a str, String, f64)>,
}

impl<'a> Digits<'a> {
    /// Whether this word's double does not stand for it.
    #[inline]
    pub fn loses(word: &str, value: f64) -> bool {
        let is_safe = word.len() <= SAFE_DIGITS && (value.is_normal() || word == "0");
        !is_safe && value.is_finite() && !number::unsigned_decimal(word).is_some_and(|exact| exact.is(value.abs()))
    }

    /// `word` is a slice of the file.
    #[inline]
    pub fn note(&mut self, word: &'a str, value: f64) -> f64 {
        if self.is_counting && Self::loses(word, value) {
            self.lose(word, || quoted(word), value);
        }
        value
    }

    /// `place` is a slice of the file.
    pub fn round(&mut self, exact: &Decimal, place: &'a str) -> f64 {
        let value = exact.nearest();
        if !exact.is(value) {
            self.lose(place, || format!("the sum {}", quoted(&exact.to_string())), value);
        }
        value
    }

    pub fn round_total(&mut self, total: Total, place: &'a str) -> f64 {
        match total {
            Total::Whole(value) => value,
            Total::HalfOf(value) if !self.is_counting || !value.is_finite() => value / 2.0,
            total => self.round(&total.exact(), place),
        }
    }

    /// The sum of doubles, each taken for the decimal that it stands for.
    pub fn add(&mut self, terms: impl Iterator<Item = f64> + Clone, place: &'a str) -> f64 {
        if terms.clone().all(f64::is_finite) { self.round(&terms.map(Decimal::of).sum(), place) } else { terms.sum() }
    }

    fn lose(&mut self, place: &'a str, text: impl FnOnce() -> String, value: f64) {
        self.count += 1;
        if self.first.as_ref().is_none_or(|(first, ..)| place.as_ptr() < first.as_ptr()) {
            self.first = Some((place, text(), value));
        }
    }

    pub fn warning(&self, text: &impl Places) -> Option<Problem> {
        let (place, number, value) = self.first.as_ref()?;
        let kept = if value.is_finite() { Decimal::of(*value).to_string() } else { value.to_string() };
        let others = if self.count == 1 {
            "the only such number".into()
        } else {
            format!("the first of {} such numbers", self.count)
        };
        let cause = format!(
            "{number} has more digits than a double holds, so what is proven is about a model with {} in its place ({others})",
            quoted(&kept)
        );
        Some(text.problem(place, cause))
    }
}
