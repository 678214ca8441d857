//! The keywords that open an LP file's sections.

use crate::text::after;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective {
        maximize: bool,
    },
    Constraints,
    Bounds,
    Integers,
    Binaries,
    Semi {
        is_integer: bool,
    },
    Sets,
    Generals,
    End,
    /// With what it holds.
    Unsupported(&'static str),
}

/// A keyword that starts another comes after it.
const KEYWORDS: [(&[&str], Section); 15] = [
    (&["minimize", "minimise", "minimum", "min"], Section::Objective { maximize: false }),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective { maximize: true }),
    (
        &[
            "subject to",
            "such that",
            "s.t.",
            "s.t",
            "st.",
            "st",
            "lazy constraints 1",
            "lazy constraints 2",
            "lazy constraints 3",
            "lazy constraints",
            "delayed rows",
        ],
        Section::Constraints,
    ),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons", "g.c."], Section::Generals),
    (&["generals", "general", "gens", "gen", "integers", "integer", "ints", "int"], Section::Integers),
    (&["binaries", "binary", "bins", "bin"], Section::Binaries),
    (&["semi-integers", "semi-integer", "semi integers", "semi integer", "s.i."], Section::Semi { is_integer: true }),
    (&["semi-continuous", "semi continuous", "semis", "semi", "s.c."], Section::Semi { is_integer: false }),
    (&["sos"], Section::Sets),
    (&["end"], Section::End),
    (&["user cuts", "model cuts"], Section::Unsupported("user cuts")),
    (&["nonlinear constraints", "nonlinear objective"], Section::Unsupported("nonlinear functions")),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear functions")),
    (&["partial integers", "partial integer", "scenario"], Section::Unsupported("scenarios or partial integers")),
];

impl Section {
    /// The section whose keyword starts this text, and that keyword as it is spelled there.
    pub fn starting(text: &str) -> Option<(Self, &str)> {
        let initial = text.bytes().next().filter(u8::is_ascii_alphabetic)?.to_ascii_lowercase();
        // Most lines start with a name that no keyword could be.
        if text
            .bytes()
            .take_while(|&byte| byte > b' ' && !matches!(byte, b':' | b'\\'))
            .any(|byte| byte == b'_' || byte.is_ascii_digit())
        {
            return None;
        }
        KEYWORDS.iter().find_map(|&(keywords, section)| {
            keywords.iter().filter(|keyword| keyword.as_bytes()[0] == initial).find_map(|keyword| {
                let spelled = text[..text.len() - after(text, keyword)?.len()].trim_end();
                let is_whole =
                    text.as_bytes().get(spelled.len()).is_none_or(|&next| next <= b' ' || matches!(next, b'\\' | b':'));
                (is_whole && !spelled.contains('\n')).then_some((section, spelled))
            })
        })
    }

    /// Whether it is a typing error away from a keyword, or is the keyword of some other dialect.
    pub fn is_nearly_keyword(word: &str) -> bool {
        const OF_OTHERS: [&str; 8] = ["free", "unrestricted", "sec", "sin", "sos1", "sos2", "semicont", "continuous"];
        let word = word.to_ascii_lowercase();
        let is_near = |keyword: &&str| {
            let allowed = keyword.len() / 4;
            allowed > 0
                && word.len().abs_diff(keyword.len()) <= allowed
                && strsim::osa_distance(&word, keyword) <= allowed
        };
        OF_OTHERS.contains(&word.as_str()) || KEYWORDS.iter().flat_map(|(keywords, _)| *keywords).any(is_near)
    }

    pub fn lists_names(self) -> bool {
        matches!(self, Self::Integers | Self::Binaries | Self::Semi { .. })
    }
}
