//! The formats that are known only so that they can be refused by their own names. Each has a mark that no format that
//! is read can have.

use crate::text::{Opening, after, lines_of, split_first};

const AS_MODEL: &str = "have the tool that wrote it write MPS or LP format";
const AS_LIST: &str = "list each variable's name and value";
/// A modelling language is known by a statement among this many lines.
const MAX_LINES: usize = 500;

type Unread = (&'static str, fn(&Opening<'_>) -> bool, &'static str);

#[rustfmt::skip]
const FORMATS: &[Unread] = &[
    ("a model in OSiL", |opening| is_xml_of(opening, "<osil"), AS_MODEL),
    ("a result in OSrL", |opening| is_xml_of(opening, "<osrl"), AS_LIST),
    ("a model in XCSP3", |opening| is_xml_of(opening, "\"XCSP3\""), AS_MODEL),
    ("a model in SBML", |opening| is_xml_of(opening, "<sbml"), "load it with COBRApy, and check that object from Python"),
    ("a model in COBRA's JSON", |opening| opening.has_key("metabolites") && opening.has_key("reactions") && !opening.is_flat, "load it with COBRApy, and check that object from Python"),
    ("a MOSEK task in JSON", |opening| opening.keys.iter().any(|key| key.starts_with("Task/")), AS_MODEL),
    ("a model in MOSEK's PTF format", |opening| opening.starts(0, "Task") && has_line(opening, |line| line == "Constraints" || line == "Variables"), AS_MODEL),
    ("a model in MOSEK's OPF format", |opening| ["[comment]", "[hints]", "[variables", "[objective"].iter().any(|tag| opening.starts(0, tag)), AS_MODEL),
    ("a solution of MOSEK", |opening| opening.starts(0, "NAME :") && opening.starts(1, "PROBLEM STATUS"), AS_LIST),
    ("a model in the Conic Benchmark Format, CBF", |opening| opening.line(0) == "VER" && opening.line(1).parse::<u8>().is_ok() && !opening.starts(2, "VAR "), AS_MODEL),
    ("a semidefinite program in SDPA's format", is_sdpa, "optverify has no semidefinite constraints"),
    ("a model in QPLIB's format", is_qplib, "QPLIB offers each model in LP format too"),
    ("a formula in DIMACS's CNF or WCNF format", |opening| has_line(opening, |line| line.starts_with("p cnf ") || line.starts_with("p wcnf ")), AS_MODEL),
    ("a network of least cost in DIMACS's format", |opening| has_line(opening, |line| line.starts_with("p min ")), "convert it with `glpsol --mincost FILE --check --wlp model.lp`"),
    ("a network of greatest flow in DIMACS's format", |opening| has_line(opening, |line| line.starts_with("p max ")), "convert it with `glpsol --maxflow FILE --check --wlp model.lp`"),
    ("an assignment or a path problem in DIMACS's format", |opening| has_line(opening, |line| line.starts_with("p asn ") || line.starts_with("p sp ")), AS_MODEL),
    ("a pseudo-Boolean model in OPB format", |opening| opening.all.starts_with("* #variable="), "have SCIP `write problem model.mps`"),
    ("the time or stochastic file of an SMPS model", |opening| matches!(split_first(opening.line(0)).0, "TIME" | "STOCH") && opening.rest.trim_end().ends_with("ENDATA"), "write the deterministic equivalent as MPS"),
    ("a model in FlatZinc or MiniZinc", |opening| has_statement(opening, &["solve satisfy", "solve minimize", "solve maximize", "solve ::"]) && has_line(opening, |line| line.starts_with("constraint ")), "have MiniZinc write MPS, with `--writeModel model.mps`"),
    ("a model in ZIMPL", |opening| has_statement(opening, &["var "]) && has_line(opening, |line| line.starts_with("subto ")), "have ZIMPL write it as an LP file, which is its default"),
    ("a model in OPL", |opening| has_statement(opening, &["dvar "]), "export it with `oplrun -e model.lp FILE`"),
    ("a model in AMPL's or GMPL's language", |opening| has_statement(opening, &["var ", "param "]), "convert it with `glpsol --math FILE --check --wlp model.lp`, or `write mmodel;` in AMPL"),
    ("a model in GAMS's language", |opening| has_statement(opening, &["solve ", "model "]) && has_line(opening, |line| line.contains("..")), "have GAMS's CONVERT write it with the option CplexMPS"),
    ("a model in Mosel", |opening| opening.starts(0, "model") && has_line(opening, |line| line == "end-model"), "write it with `exportprob`"),
    ("a model in LINGO's language", |opening| opening.starts(0, "MODEL:") && has_statement(opening, &["min =", "max ="]), AS_MODEL),
];

/// Its name, which follows "the file is", and the way to a file that is read.
pub(crate) fn recognize(opening: &Opening<'_>) -> Option<(&'static str, &'static str)> {
    FORMATS.iter().find(|(_, recognizes, _)| recognizes(opening)).map(|&(name, _, advice)| (name, advice))
}

fn is_xml_of(opening: &Opening<'_>, mark: &str) -> bool {
    opening.rest.starts_with('<')
        && has_line(opening, |line| line.contains(mark))
        && !opening.rest.contains("<CPLEXSolution")
}

fn has_line(opening: &Opening<'_>, fits: impl Fn(&str) -> bool) -> bool {
    // A line of a large file can be all of it.
    const MAX_BYTES: usize = 64 << 10;
    let end = (0..=opening.rest.len().min(MAX_BYTES)).rfind(|&end| opening.rest.is_char_boundary(end)).unwrap_or(0);
    lines_of(&opening.rest[..end]).take(MAX_LINES).any(|line| fits(line.trim_start()))
}

/// A line that starts with one of these words, goes on with more than a value, and ends with a semicolon.
fn has_statement(opening: &Opening<'_>, starts: &[&str]) -> bool {
    let is_statement = |line: &str, start: &str| {
        let rest = after(line, start.trim_end())
            .filter(|rest| !start.ends_with(' ') || line[..line.len() - rest.len()].ends_with(' '));
        rest.is_some_and(|rest| !start.ends_with(' ') || rest.starts_with(char::is_alphabetic)) && line.ends_with(';')
    };
    has_line(opening, |line| starts.iter().any(|start| is_statement(line, start)))
}

/// Two counts, the blocks' sizes, the costs, and then entries of five numbers.
fn is_sdpa(opening: &Opening<'_>) -> bool {
    let lines: Vec<&str> = opening.lines.iter().copied().skip_while(|line| line.starts_with('"')).collect();
    let is_count = |line: &&str| split_first(line).0.parse::<usize>().is_ok();
    let is_entry = |line: &&str| line.split_ascii_whitespace().map(|word| word.parse::<f64>().is_ok()).eq([true; 5]);
    lines.len() > 4
        && lines[..2].iter().all(is_count)
        && !lines[..2].iter().any(is_entry)
        && lines[4..].iter().all(is_entry)
}

/// A name, three letters for the kind of problem, and the sense.
fn is_qplib(opening: &Opening<'_>) -> bool {
    let kind = split_first(opening.line(1)).0.as_bytes();
    matches!(
        kind,
        [b'L' | b'D' | b'C' | b'Q', b'C' | b'B' | b'M' | b'I' | b'G', b'N' | b'B' | b'L' | b'D' | b'C' | b'Q']
    ) && ["minimize", "maximize"].iter().any(|sense| opening.starts(2, sense))
}
