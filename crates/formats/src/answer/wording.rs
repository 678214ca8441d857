//! Finds in a solver's message the phrases that weaken its claim, and never a word that merely occurs there.

/// The solvers whose success is a local optimum, by the first word of their names.
const LOCAL_SOLVERS: [&str; 12] = [
    "ipopt",
    "cyipopt",
    "knitro",
    "artelys",
    "conopt",
    "snopt",
    "minos",
    "bonmin",
    "loqo",
    "filtersqp",
    "worhp",
    "madnlp",
];
/// Each says by itself that a claim is not certain.
const DOUBTS: [&str; 13] = [
    "almost",
    "near",
    "nearly",
    "inaccurate",
    "imprecise",
    "possible",
    "possibly",
    "probable",
    "probably",
    "maybe",
    "likely",
    "appears",
    "locally",
];

/// The words of a message in lower case, but for those of its paths and of settings such as `mipgap=0.1`.
#[derive(Debug)]
pub(crate) struct Wording(Vec<String>);

/// The text less each part in brackets or quotes that holds a path, which may have spaces.
fn without_enclosed_paths(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some(start) = rest.find(['(', '"', '[']) {
        let closing = match rest.as_bytes()[start] {
            b'(' => ')',
            b'[' => ']',
            _ => '"',
        };
        let Some((inner, after)) = rest[start + 1..].split_once(closing) else { break };
        kept += &rest[..start];
        kept += &if inner.contains(['/', '\\']) { " ".into() } else { format!(" {inner} ") };
        rest = after;
    }
    kept + rest
}

fn is_path_or_setting(piece: &str) -> bool {
    let piece = piece.trim_end_matches([':', ';', ',', '.']);
    let has_ending =
        piece.rsplit_once('.').is_some_and(|(_, ending)| ["nl", "sol", "lp", "mps", "log", "gz"].contains(&ending));
    let is_setting = piece.split_once('=').is_some_and(|(_, value)| value.parse::<f64>().is_ok());
    // "infeasible/unbounded" is no path.
    let is_path = piece.contains('\\') || piece.starts_with(['/', '~']) || piece.matches('/').count() > 1;
    has_ending || is_setting || is_path
}

impl Wording {
    pub fn of(message: &str) -> Self {
        let mut words = Vec::new();
        for piece in without_enclosed_paths(message).split_whitespace().filter(|piece| !is_path_or_setting(piece)) {
            // `LOCALLY_SOLVED` and `locallyOptimal` are two words each. A number stays whole.
            let mut spaced = String::new();
            for (letter, previous) in piece.chars().zip([' '].into_iter().chain(piece.chars())) {
                if letter.is_uppercase() && previous.is_lowercase() {
                    spaced.push(' ');
                }
                spaced.push(if letter.is_alphanumeric() || (letter == '.' && previous.is_ascii_digit()) {
                    letter
                } else {
                    ' '
                });
            }
            words.extend(spaced.split_whitespace().map(str::to_lowercase));
        }
        Self(words)
    }

    /// All the words with nothing between them.
    pub fn joined(&self) -> String {
        self.0.concat()
    }

    fn has_pair(&self, fits: impl Fn(&str, &str) -> bool) -> bool {
        self.0.windows(2).any(|pair| fits(&pair[0], &pair[1]))
    }

    /// Whether the message starts with the name of such a solver.
    pub fn is_of_local_solver(&self) -> bool {
        self.0
            .first()
            .is_some_and(|first| LOCAL_SOLVERS.contains(&first.trim_end_matches(|last: char| !last.is_alphabetic())))
    }

    /// Whether it says that its claim is only local, or may not be so.
    pub fn has_doubt(&self) -> bool {
        let is_local = |first: &str, second: &str| {
            first == "local"
                && ["opt", "minim", "maxim", "sol", "infeas"].iter().any(|start| second.starts_with(start))
                && second != "solver"
        };
        self.0.iter().any(|word| DOUBTS.contains(&word.as_str()))
            || self.has_pair(is_local)
            || self.is_only_acceptable()
    }

    /// Whether the solver met only looser tolerances than its own.
    pub fn is_only_acceptable(&self) -> bool {
        self.has_pair(|first, second| first == "acceptable" && second == "level")
    }

    /// Whether it says that a gap is left.
    pub fn leaves_gap(&self) -> bool {
        let is_gap = |word: &str| word.ends_with("gap");
        let mut after_within = self.0.iter().skip_while(|word| *word != "within");
        let says_so = |gap: &str, next: &str| {
            is_gap(gap)
                && (["limit", "reached", "tolerance"].contains(&next) || next.parse::<f64>().is_ok_and(|gap| gap > 0.0))
        };
        after_within.any(|word| is_gap(word)) || self.has_pair(says_so)
    }

    /// Whether it says that the solver stopped early.
    pub fn has_stopped(&self) -> bool {
        let is_limit = |at: usize| {
            let is_excused = self.0.get(at + 1).is_some_and(|next| next == "not") || (at > 0 && self.0[at - 1] == "no");
            self.0[at].ends_with("limit") && !is_excused
        };
        self.0.iter().any(|word| word == "stopped" || word == "intermediate") || (0..self.0.len()).any(is_limit)
    }
}

/// Whether a solver's name, or a message that starts with it, is that of one whose optimum is only local.
#[doc(hidden)]
pub fn is_local_solver(name: &str) -> bool {
    Wording::of(name).is_of_local_solver()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_weakens_a_claim_only_in_its_phrase() {
        let is_weak = |message| {
            let wording = Wording::of(message);
            wording.has_doubt() || wording.leaves_gap() || wording.has_stopped() || wording.is_of_local_solver()
        };
        for weak in [
            "Ipopt 3.14.19: Optimal Solution Found",
            "CPLEX 22.1: optimal integer solution within mipgap or absmipgap; objective 5",
            "Optimal (within gap tolerance)",
            "optimal, gap 2.5%",
            "LOCALLY_INFEASIBLE",
            "locallyOptimal",
            "Solver: local optimum found",
            "optimal_inaccurate",
            "Stopped on time",
            "TimeLimit",
        ] {
            assert!(is_weak(weak), "{weak}");
        }
        for firm in [
            r"Couenne (C:\Users\Local Optimizer\AppData\Local\run.nl): Optimal",
            "SCIP: optimal solution of /usr/local/ipopt/near.nl",
            "Gurobi 12.0: mipgap=0 optimal solution; objective 5 absmipgap=0.001, relmipgap=1e-06",
            "Optimal, gap 0.00%, on localhost",
            "BARON 24: optimal, with MINOS for its local searches",
            "optimal solution of the linear program in singapore.lp",
            "optimal; time limit not reached",
        ] {
            assert!(!is_weak(firm), "{firm}");
        }
    }
}
