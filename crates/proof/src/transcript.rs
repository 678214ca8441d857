//! A kernel's steps as VIPR 1.0. Its constraints are the model's finite sides in order, so each fact keeps its number.

use std::{borrow::Cow, io::Write, rc::Rc};

use dashu_int::{IBig, UBig};

use crate::{
    constraint::{Constraint, Sense},
    fact::Fact,
    fault::Fault,
    fraction::Fraction,
    guard::{Guard, words},
    model::Model,
    numerals::{Fractions, write_digits, write_index, write_number, write_vector},
    proven::Proven,
    sum::Sum,
    vector::Vector,
};

const COPIES: u64 = 3;
/// A machine word has this many decimal digits at most.
const DIGITS_PER_WORD: u64 = 20;

#[derive(Clone, Copy)]
pub(crate) enum Reason<'a> {
    Assumption,
    Linear(&'a Sum),
    Rounding(&'a Sum),
    Identity(&'a [(Fact, Fraction)]),
    Unsplit([(&'a Fact, &'a Fact); 2]),
    /// A rule that VIPR lacks, or that only the reading of a certificate uses.
    Unwritable,
}

/// In order, and each fact once: of two multipliers for one index, `viprchk` keeps only the last.
fn merged(parts: &[(Fact, IBig)]) -> Vec<(&Fact, Cow<'_, IBig>)> {
    let mut all: Vec<_> = parts.iter().map(|(fact, weight)| (fact, Cow::Borrowed(weight))).collect();
    all.sort_unstable_by_key(|(fact, _)| fact.0.number);
    all.dedup_by(|(fact, weight), (kept, total)| {
        let is_repeat = fact.0.number == kept.0.number;
        if is_repeat {
            *total.to_mut() += &**weight;
        }
        is_repeat
    });
    all
}

/// The same for weights with denominators of their own.
fn merged_fractions(parts: &[(Fact, Fraction)]) -> Result<Vec<(&Fact, Cow<'_, Fraction>)>, Fault> {
    let mut all: Vec<_> = parts.iter().collect();
    all.sort_unstable_by_key(|(fact, _)| fact.0.number);
    let one = IBig::ONE;
    let mut merged = Vec::new();
    for same in all.chunk_by(|a, b| a.0.0.number == b.0.0.number) {
        let total = match same {
            [(_, weight)] => Cow::Borrowed(weight),
            _ => Cow::Owned(Fraction::combination(same.iter().map(|(_, weight)| (&one, weight)))?),
        };
        merged.push((&same[0].0, total));
    }
    Ok(merged)
}

#[derive(Debug)]
pub struct Transcript {
    cost: Rc<Vector>,
    maximize: bool,
    steps: Vec<u8>,
    count: u64,
    max_bytes: usize,
    /// Whether every step so far is in `steps`.
    is_whole: bool,
    /// The fact that the certificate proves, with the length and the count of the steps up to it.
    conclusion: Option<(Fact, usize, u64)>,
}

impl Transcript {
    pub(crate) fn new(model: &Model, max_bytes: usize) -> Self {
        let cost = model.cost.clone();
        let maximize = model.maximize;
        Self { cost, maximize, steps: Vec::new(), count: 0, max_bytes, is_whole: true, conclusion: None }
    }

    pub fn bytes(&self) -> usize {
        self.steps.len()
    }

    /// The text, and the two copies that make it part of a response.
    pub fn memory(&self) -> u64 {
        COPIES * self.steps.len() as u64
    }

    /// Once this is 0, nothing more can be concluded.
    pub fn bytes_left(&self) -> usize {
        if self.is_whole { self.max_bytes.saturating_sub(self.steps.len()) } else { 0 }
    }

    /// A maximization's bounds on the cost are written as those on its objective.
    fn is_negated(&self, constraint: &Constraint) -> bool {
        self.maximize && Rc::ptr_eq(&constraint.terms, &self.cost) && !self.cost.is_empty()
    }

    fn write_constraint(&self, text: &mut Vec<u8>, number: u64, constraint: &Constraint) {
        let is_negated = self.is_negated(constraint);
        text.push(b'c');
        write_digits(text, number);
        text.extend_from_slice(match constraint.sense.times(is_negated) {
            Sense::AtMost => b" L",
            Sense::Equal => b" E",
            Sense::AtLeast => b" G",
        });
        write_number(text, &constraint.side, is_negated);
        if Rc::ptr_eq(&constraint.terms, &self.cost) && !self.cost.is_empty() {
            text.extend_from_slice(b" OBJ");
        } else {
            write_vector(text, &constraint.terms, false);
        }
    }

    /// One part of the sum that gives `fact`, if there is room and time.
    fn write_part(
        &mut self,
        text: &mut Vec<u8>,
        (fact, part): (&Fact, &Fact),
        (weight, fractions): (&IBig, &mut Fractions<'_>),
        guard: &Guard<'_>,
    ) {
        let length = words(weight) + words(fractions.denominator);
        self.is_whole = self.is_whole
            && text.len() < self.max_bytes
            && guard.reserve(1, COPIES * DIGITS_PER_WORD * length / 8).is_ok()
            && guard.spend(length, length).is_ok();
        if self.is_whole {
            write_index(text, part.0.number);
            fractions.write(text, weight, self.is_negated(fact) != self.is_negated(part));
        }
    }

    pub(crate) fn step(&mut self, fact: &Fact, reason: Reason<'_>, guard: &Guard<'_>) {
        self.is_whole &= self.bytes_left() > 0 && !matches!(reason, Reason::Unwritable);
        if !self.is_whole {
            return;
        }
        let mut text = std::mem::take(&mut self.steps);
        self.write_constraint(&mut text, fact.0.number, fact);
        match reason {
            Reason::Linear(sum) | Reason::Rounding(sum) => {
                text.extend_from_slice(if matches!(reason, Reason::Linear(_)) { b" { lin" } else { b" { rnd" });
                let parts = merged(&sum.parts);
                write_index(&mut text, parts.len() as u64);
                let mut fractions = Fractions::over(&sum.denominator);
                for (part, weight) in &parts {
                    self.write_part(&mut text, (fact, part), (weight, &mut fractions), guard);
                }
            }
            Reason::Identity(parts) => {
                text.extend_from_slice(b" { lin");
                let parts = merged_fractions(parts).inspect_err(|_| self.is_whole = false).unwrap_or_default();
                write_index(&mut text, parts.len() as u64);
                let one = UBig::ONE;
                let mut fractions = Fractions::over(&one);
                for (part, weight) in &parts {
                    if fractions.denominator != weight.denominator() {
                        fractions = Fractions::over(weight.denominator());
                    }
                    self.write_part(&mut text, (fact, part), (&weight.numerator, &mut fractions), guard);
                }
            }
            Reason::Unsplit(cases) => {
                text.extend_from_slice(b" { uns");
                cases
                    .iter()
                    .flat_map(|&(case, assumption)| [case, assumption])
                    .for_each(|used| write_index(&mut text, used.0.number));
            }
            Reason::Assumption | Reason::Unwritable => text.extend_from_slice(b" { asm"),
        }
        text.extend_from_slice(b" } -1\n");
        (self.steps, self.count) = (text, self.count + 1);
        guard.keep(self.memory());
    }

    /// Fails if the steps up to this fact could not all be kept, so that nothing is claimed with no certificate.
    pub(crate) fn conclude(&mut self, fact: &Fact) -> Result<(), Fault> {
        if !self.is_whole {
            return Err(Fault::Stopped);
        }
        self.conclusion = Some((fact.clone(), self.steps.len(), self.count));
        Ok(())
    }

    /// The certificate of what the kernel proved. `names` are the variables', and may be empty. `values` are the entries
    /// of the proven point in lowest terms; with none, the certificate leaves the point out.
    pub fn into_certificate(
        mut self,
        model: &Model,
        proven: &Proven,
        names: &[&str],
        values: Option<&[String]>,
    ) -> Vec<u8> {
        let is_plain = |name: &&str| {
            !name.is_empty()
                && !name.contains(|letter: char| letter.is_whitespace() || letter.is_control() || "{}".contains(letter))
        };
        let count = model.variables();
        let mut text = Vec::new();
        let has_names = names.len() == count && names.iter().all(is_plain);
        let names: String = (0..count)
            .map(|index| if has_names { format!("{}\n", names[index]) } else { format!("x{index}\n") })
            .collect();
        let integers: Vec<_> =
            (0..count).filter(|&index| model.is_integer[index]).map(|index| index.to_string()).collect();
        let sense = if self.maximize { "max" } else { "min" };
        let _ =
            write!(text, "VER 1.0\nVAR {count}\n{names}INT {}\n{}\nOBJ {sense}\n", integers.len(), integers.join(" "));
        write_vector(&mut text, &model.cost, self.maximize);

        let premises = model.premises().count() as u64;
        let bounds = model.premises().filter(|premise| (premise.line as usize) < count).count();
        let _ = writeln!(text, "\nCON {premises} {bounds}");
        for (number, constraint) in (0..).zip(model.premises().filter_map(|premise| model.constraint(premise))) {
            self.write_constraint(&mut text, number, &constraint);
            text.push(b'\n');
        }
        self.write_claim(&mut text, proven, values);

        // Later steps led nowhere. The conclusion is said again, since it must come last.
        let Some((fact, length, steps)) = self.conclusion.take() else { return [&text[..], b"DER 0\n"].concat() };
        let _ = writeln!(text, "DER {}", steps + 1);
        let mut all = std::mem::take(&mut self.steps);
        all.truncate(length);
        all.splice(..0, text);
        if self.cost.is_empty() && proven.conflict().is_none() {
            // `viprchk` wants the word OBJ here, even for an objective of zero.
            let sense = if self.maximize { 'L' } else { 'G' };
            let _ = writeln!(all, "c{} {sense} 0 OBJ {{ lin 0 }} -1", premises + steps);
        } else {
            self.write_constraint(&mut all, premises + steps, &fact);
            let _ = writeln!(all, " {{ lin 1 {} 1 }} -1", fact.0.number);
        }
        all
    }

    fn write_claim(&self, text: &mut Vec<u8>, proven: &Proven, values: Option<&[String]>) {
        if proven.conflict().is_some() {
            return text.extend_from_slice(b"RTP infeas\nSOL 0\n");
        }
        let point = proven.point().zip(values);
        let mut ends = [proven.bound(), point.map(|(point, _)| &point.cost)];
        ends.rotate_left(usize::from(self.maximize));
        text.extend_from_slice(b"RTP range");
        for (end, infinite) in ends.into_iter().zip([" -inf", " inf"]) {
            match end {
                Some(end) => write_number(text, end, self.maximize),
                None => text.extend_from_slice(infinite.as_bytes()),
            }
        }
        let Some((point, values)) = point else { return text.extend_from_slice(b"\nSOL 0\n") };
        let _ = write!(text, "\nSOL 1\nbest {}", values.len());
        for ((index, _), value) in point.values.nonzeros().zip(values) {
            let _ = write!(text, " {index} {value}");
        }
        text.push(b'\n');
    }
}
