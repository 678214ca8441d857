use optverify_proto::mathopt::ModelProto;

use crate::*;

/// A model with the given sections after its two rows and two columns.
fn with(sections: &str) -> String {
    format!("NAME t\nROWS\n N cost\n L cap\nCOLUMNS\n x cost 1 cap 2\n y cost 3 cap 4\n{sections}ENDATA\n")
}

fn model(text: &str) -> ModelProto {
    read_model(text).unwrap().0
}

fn bounds(text: &str) -> (f64, f64, bool, usize) {
    let (model, warnings) = read_model(text).unwrap();
    let variables = model.variables.unwrap();
    (variables.lower_bounds[0], variables.upper_bounds[0], variables.integers[0], warnings.len())
}

#[test]
fn every_type_of_bound() {
    let cases = [
        (" LO b x 2", (2.0, INF, false, 0)),
        (" up x 2", (0.0, 2.0, false, 0)),
        (" FX b x 1D1", (10.0, 10.0, false, 0)),
        (" FR b x", (-INF, INF, false, 0)),
        (" MI x", (-INF, INF, false, 0)),
        (" MI b x\n UP b x -1", (-INF, -1.0, false, 0)),
        (" PL b x 0", (0.0, INF, false, 0)),
        (" BV x 1", (0.0, 1.0, true, 0)),
        (" LI b x -2", (-2.0, INF, true, 0)),
        (" UI b x 7", (0.0, 7.0, true, 0)),
        (" UP b x Infinity", (0.0, INF, false, 0)),
        (" UP b x -1\n LO b x -5", (-5.0, -1.0, false, 0)),
        // Solvers disagree on these.
        (" UP b x -1", (-INF, -1.0, false, 1)),
        (" UP b x 1e20\n LO b x -1e30", (-INF, INF, false, 1)),
        (" UP b x 1\n UP other x 2", (0.0, 1.0, false, 1)),
        (" UP b x 1\n UP b x 2", (0.0, 2.0, false, 1)),
    ];
    for (lines, expected) in cases {
        assert_eq!(bounds(&with(&format!("BOUNDS\n{lines}\n"))), expected, "{lines}");
    }
    let marked = |sections| {
        with(sections)
            .replace(" x cost", " m 'MARKER' 'INTORG'\n x cost")
            .replace(" y cost", " m 'MARKER' 'INTEND'\n y cost")
    };
    assert_eq!(bounds(&marked("")), (0.0, 1.0, true, 1));
    assert_eq!(bounds(&marked("BOUNDS\n LO b x 2\n")), (2.0, INF, true, 0));
}

#[test]
fn ranges_on_every_type_of_row() {
    let cases = [
        ("L", 2, (8.0, 10.0)),
        ("L", -2, (8.0, 10.0)),
        ("G", -2, (10.0, 12.0)),
        ("E", 2, (10.0, 12.0)),
        ("E", -2, (8.0, 10.0)),
        ("N", 2, (-INF, INF)),
    ];
    for (letter, range, expected) in cases {
        let rows = model(
            &with(&format!("RHS\n cap 10\nRANGES\n r cap {range}\n")).replace(" L cap", &format!(" {letter} cap")),
        )
        .linear_constraints
        .unwrap();
        assert_eq!((rows.lower_bounds[0], rows.upper_bounds[0]), expected, "{letter} {range}");
    }
}

#[test]
fn the_objective_has_a_sense_a_constant_and_a_row() {
    for sense in ["OBJSENSE MAX\n", "OBJSENSE\n    MAXIMIZE\n", "objsense\nmax\n"] {
        let objective =
            model(&with("RHS\n r cost 5\n").replace("ROWS\n", &format!("{sense}ROWS\n"))).objective.unwrap();
        assert_eq!((objective.maximize, objective.offset), (true, -5.0));
    }
    let second = model(&with("").replace(" L cap", " N cap").replace("ROWS\n", "OBJNAME\n cap\nROWS\n"));
    assert_eq!(second.objective.unwrap().linear_coefficients.unwrap().values, [2.0, 4.0]);
    assert_eq!(second.linear_constraints.unwrap().names, ["cost"]);
    assert!(
        read_model(format!("*SENSE:Maximize\n{}", with(""))).unwrap().1[0]
            .cause()
            .contains("PuLP 4, which has negated")
    );
}

#[test]
fn each_quadratic_section_has_its_own_factor() {
    let whole = " x x 2\n x y 3\n y x 3\n";
    let objective =
        |section: String| model(&with(&section)).objective.unwrap().quadratic_coefficients.unwrap().coefficients;
    assert_eq!(objective("QUADOBJ\n x x 2\n y x 3\n".into()), [1.0, 3.0]);
    assert_eq!(objective(format!("QMATRIX\n{whole}")), [1.0, 3.0]);
    let constrained = model(&with(&format!("QCMATRIX cap\n{whole}")));
    assert_eq!(constrained.quadratic_constraints[&0].quadratic_terms.as_ref().unwrap().coefficients, [2.0, 6.0]);
    assert!(constrained.linear_constraints.unwrap().ids.is_empty());
    assert_problem(read_model(with(&format!("QUADOBJ\n{whole}"))), 11, "on line 10 already");
}

#[test]
fn sets_in_each_writers_layout() {
    for lines in [" S2 SOS s:1\n x:5\n y:4", " S2 s\n x 5\n y 4", " S2 SOS s 1\n s x 5\n s y:4"] {
        let set = &model(&with(&format!("SOS\n{lines}\n"))).sos2_constraints[&0];
        assert_eq!((&*set.name, &set.weights[..], set.expressions[1].ids[0]), ("s", &[5.0, 4.0][..], 1), "{lines}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    let cases = [
        (with("RHS\n r cpa 1\n"), 9, "no row named `cpa`; the nearest is `cap`"),
        (with(" z cpa 1\n z cost oops\n"), 8, "no row named `cpa`"),
        (with(" z cost nan\n"), 8, "`nan` is not a finite number"),
        (with("BOUNDS\n XX b x 5\n"), 9, "not a type of bound"),
        (with("GENCONS\n NORM 1 n\n"), 9, "`NORM` is no column"),
        (with("BRANCH\n"), 8, "`BRANCH` is not a known section"),
        (with("INDICATORS\n IF cap x 2\n"), 9, "0 or 1"),
        (with("") + "QUADOBJ\n x x 1\n", 9, "follows ENDATA"),
        (with("").replace(" L cap", " L cost"), 4, "first on line 3"),
        (with(&format!(" {} cost 1\n", "z".repeat(1 << 20))), 8, "longer than the limit of 1 MiB"),
    ];
    for (text, line, cause) in cases {
        assert_problem(read_model(text), line, cause);
    }
}

#[test]
fn what_writers_do_beyond_the_format_is_read_with_a_warning() {
    let cases = [
        (with(" x cap 1\n"), "added up"),
        (with("") + "A note.\n", "notes"),
        (with(" m 'MARKER' 'INTORG'\n"), "never closed"),
    ];
    for (text, cause) in cases {
        assert!(read_model(&text).unwrap().1[0].cause().contains(cause), "{text}");
    }
    assert_eq!(model(&with(" x cap 1\n")).linear_constraint_matrix.unwrap().coefficients, [3.0, 4.0]);
    let semi = model(&with("BOUNDS\n LO b x 2\n SC b x 5\n"));
    assert_eq!((semi.indicator_constraints[&0].lower_bound, semi.indicator_constraints[&0].upper_bound), (2.0, 5.0));
}

#[test]
fn a_file_cut_anywhere_is_truncated() {
    let text = with("RHS\n r cap 10\nBOUNDS\n UP b x 4\n");
    for end in "NAME t\nROWS".len()..text.len() - 1 {
        let problem = read_model(&text[..end]).unwrap_err();
        assert!(problem.cause().contains("truncated"), "{end}: {problem}");
    }
}

/// Long enough for most of COLUMNS to be parsed ahead.
#[test]
fn a_long_file_reads_as_its_lines_say() {
    let line = |j: usize| match j % 4 {
        0 => format!(" c{j} cost {j}.5 cap 1\n"),
        1 => format!("c{j} cap 1D0\n*c{j} cost 9\n c{j} cost {j}.5\n"),
        2 => format!(" m 'MARKER' 'INTORG'\n c{j} cap 1 cost {j}.5\n m 'MARKER' 'INTEND'\n"),
        _ => format!(" c{j} cost {j}.5 $ cap 7\n c{j} cap 1\n"),
    };
    let columns: String = (2..12_000).map(line).collect();
    let read = model(&with(&format!("{columns}RHS\n r cap 3\n")));
    let costs = read.objective.unwrap().linear_coefficients.unwrap().values;
    assert!((2..12_000).map(|j| f64::from(j) + 0.5).eq(costs[2..].iter().copied()));
    assert_eq!(read.linear_constraint_matrix.unwrap().coefficients[2..], [1.0; 11_998]);
    assert!((0..12_000).map(|j| j % 4 == 2).eq(read.variables.unwrap().integers));
    assert_eq!(read.linear_constraints.unwrap().upper_bounds, [3.0]);
    for (faulty, cause) in [(" z cost 1 cpa 1\n", "no row named"), (" z cap inf\n", "not a finite number")] {
        assert_problem(read_model(with(&format!("{columns}{faulty}"))), 8 + columns.lines().count(), cause);
    }
}

/// It is read from the disk piece by piece. Its warnings and faults must still have their lines.
#[test]
fn a_large_file_on_disk_reads_as_it_does_in_memory() {
    let line = |j: usize| match j % 1000 {
        7 => format!(" m 'MARKER' 'INTORG'\r\n c{j} cap 1 cost {j}.5\r\n m 'MARKER' 'INTEND'\n"),
        8 => format!("* {}\n\nc{j} cap 1D0\n", "é".repeat(j / 10)),
        _ => format!(" c{j} cost {j}.5{:200}cap 1\n", ""),
    };
    let (columns, file): (String, _) = ((2..40_000).map(line).collect(), tempfile::NamedTempFile::new().unwrap());
    let endings = [
        "RHS\n r cap 3\n other cap 4\nBOUNDS\n UP b c39999 -1\nQUADOBJ\n c5 c5 2\n",
        " c39999 cap 2\n",
        " z cost 1 cpa 1\n",
    ];
    for (ending, problems) in endings.into_iter().zip([3, 2, 0]) {
        let text = with(&format!("{columns}{ending}"));
        assert!(text.len() > 8 << 20);
        std::fs::write(file.path(), &text).unwrap();
        let [from_disk, from_memory] = [true, false].map(|is_on_disk| {
            let (mut reader, name) = (Reader::new(), file.path().display().to_string());
            let source = if is_on_disk { reader.open_path(file.path()) } else { reader.open(&name, text.as_bytes()) };
            let read = reader.model(source.unwrap()).map(|model| model.encoded().clone());
            let warnings: Vec<_> = reader.take_warnings().iter().map(|warning| format!("{warning:?}")).collect();
            (warnings, read.map_err(|problem| format!("{problem:?}")))
        });
        assert_eq!((&from_disk.0, from_disk.0.len()), (&from_memory.0, problems));
        assert!(from_disk.1 == from_memory.1 && from_disk.1.is_ok() == (problems > 0));
    }
}
