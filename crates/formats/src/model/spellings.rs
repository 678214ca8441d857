//! What becomes of a name on its way through a file: the forms in which solvers write it, and the number that tells it
//! from its namesakes.

use std::borrow::Cow;

use foldhash::HashMap;

/// MathOpt needs distinct names, so the second `cap` becomes `cap (2)`.
#[derive(Default)]
pub(super) struct Numbering<'a>(HashMap<Cow<'a, str>, usize>);

impl<'a> Numbering<'a> {
    pub fn distinct(&mut self, name: impl Into<Cow<'a, str>>) -> String {
        let name = name.into();
        let mut chosen = name.clone();
        while !name.is_empty() && self.0.contains_key(&chosen) {
            let count = self.0.get_mut(&name).expect("it is the first that was found");
            *count += 1;
            chosen = format!("{name} ({count})").into();
        }
        self.0.insert(chosen.clone(), 1);
        chosen.into_owned()
    }
}

/// The name that [`Numbering`] was given.
pub(super) fn unnumbered(name: &str) -> Option<&str> {
    let (stem, number) = name.strip_suffix(')')?.rsplit_once(" (")?;
    number.parse::<usize>().is_ok().then_some(stem)
}

/// Once it has had to change one name, CPLEX ends each with `#` and its index.
pub(super) fn without_index(name: &str) -> Option<(&str, usize)> {
    let (stem, index) = name.rsplit_once('#')?;
    Some((stem, index.parse().ok()?))
}

/// Xpress writes a character as `@` and two hexadecimal digits, and puts `@_` before what could be misread.
pub(super) fn unescaped(name: &str) -> String {
    let mut pieces = name.split('@');
    let mut bytes = Vec::from(pieces.next().unwrap_or(""));
    for piece in pieces {
        match (piece.strip_prefix('_'), piece.get(..2).and_then(|code| u8::from_str_radix(code, 16).ok())) {
            (Some(rest), _) => bytes.extend(rest.bytes()),
            (None, Some(byte)) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            (None, None) => bytes.extend([b'@'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn translated(name: &str, from: &str, to: &str) -> String {
    name.chars().map(|letter| from.find(letter).map_or(letter, |at| char::from(to.as_bytes()[at]))).collect()
}

/// CPLEX's spelling, less the index.
pub(super) fn of_cplex(name: &str) -> String {
    let is_misread =
        name.starts_with(|first: char| !first.is_ascii() || first.is_ascii_digit() || ".eE[".contains(first));
    format!("{}{}", if is_misread { "_" } else { "" }, translated(name, "[] +-*/:<>^=\\|", "()_pmad.lgce_b"))
}

/// The name, and each other form in which a file may have it. Two names can be the same if they share a form.
pub(super) fn forms(name: &str) -> Vec<String> {
    let plain = unescaped(without_index(name).map_or(name, |(stem, _)| stem));
    let docplex = translated(&plain, " +-/", "_pm_");
    let docplex = if docplex.starts_with(['e', 'E']) { format!("_{docplex}") } else { docplex };
    let gurobi = translated(&plain, " :", "__");
    let pyomo = translated(&plain, "[]", "()");
    let mut all = vec![name.into(), of_cplex(&plain), docplex, gurobi, pyomo, plain];
    all.sort_unstable();
    all.dedup();
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_never_makes_another_repeat() {
        let mut numbering = Numbering::default();
        let names = ["a", "a (2)", "a", "", "", "a (3)", "a"].map(|name| numbering.distinct(name));
        assert_eq!(names, ["a", "a (2)", "a (3)", "", "", "a (3) (2)", "a (4)"]);
    }
}
