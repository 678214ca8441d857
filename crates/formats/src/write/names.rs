//! Names that the LP readers of HiGHS, SCIP, Gurobi, CPLEX and optverify all take as they stand.

use std::collections::HashSet;

/// The readers allow 255. The rest is room for a suffix.
const MAX_BYTES: usize = 240;
const PUNCTUATION: &str = "_(),.{}#@$%&!?~";
/// Some reader takes each of these for the start of a section, or for a part of one's heading.
const KEYWORDS: &str = "bin binaries binary bins bound bounds constraints cuts end free gen genconstrs general generals gens \
                        int integer integers ints lazy max maximise maximize maximum min minimise minimize minimum \
                        pwl pwlobj s.t. s1 s2 scenario sec semi semis sos st st. subject such that to user";
/// HiGHS takes a word that starts so for a number.
const NUMBER_WORDS: [&str; 2] = ["inf", "nan"];

fn legal(name: &str) -> String {
    let letter = |letter: char| match letter {
        '[' => '(',
        ']' => ')',
        _ if letter.is_ascii_alphanumeric() || PUNCTUATION.contains(letter) => letter,
        _ => '_',
    };
    let name: String = name.chars().take(MAX_BYTES).map(letter).collect();
    let lower = name.to_ascii_lowercase();
    // CPLEX takes `e1` and `ee` for the exponent of the sign before them.
    let is_exponent = lower
        .strip_prefix('e')
        .is_some_and(|rest| !rest.starts_with(|next: char| matches!(next, 'a'..='d' | 'f'..='z' | '_' | '(')));
    let is_misread = is_exponent
        || name.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        || KEYWORDS.split(' ').any(|keyword| keyword == lower)
        || NUMBER_WORDS.iter().any(|word| lower.starts_with(word));
    if is_misread { format!("_{name}") } else { name }
}

/// Those of the variables, or those of the constraints.
pub(super) struct Namer {
    /// The model's own names that are legal, which no other may take.
    reserved: HashSet<String>,
    taken: HashSet<String>,
    /// Each name of the model that had to change, and what it became.
    pub changes: Vec<(String, String)>,
}

impl Namer {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let reserved = names.filter(|&name| legal(name) == name).map(String::from).collect();
        Self { reserved, taken: HashSet::new(), changes: Vec::new() }
    }

    /// For what the model does not name: the first that is free of `wanted` with a count.
    pub fn invent(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut count = self.taken.len();
        while self.reserved.contains(&name) || !self.taken.insert(name.clone()) {
            (name, count) = (format!("{wanted}#{count}"), count + 1);
        }
        name
    }

    /// `fallback` is for an empty name.
    pub fn name(&mut self, name: &str, fallback: impl FnOnce() -> String) -> String {
        if name.is_empty() {
            return self.invent(&fallback());
        }
        if self.reserved.contains(name) && self.taken.insert(name.into()) {
            return name.into();
        }
        let changed = self.invent(&legal(name));
        self.changes.push((name.into(), changed.clone()));
        changed
    }
}
