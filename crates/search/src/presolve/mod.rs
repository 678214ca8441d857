//! Finds a basis by way of a smaller program. Only the basis comes back, so the checker never sees that program.

mod cells;
mod reducer;
mod rules;
mod undo;

use optverify_sparse::Sparse;
use reducer::Reducer;
use undo::Solution;

use crate::{
    program::Program,
    simplex::{Outcome, Simplex, Status},
    statistics::Phase,
    watch::{Limit, Watch},
};

const MAX_PASSES: usize = 20;

/// Gives the program's simplex a basis that is optimal, or that shows that there is none, up to roundoff.
pub(crate) fn find_basis(program: &mut Program, watch: &Watch<'_>) -> Result<(), Limit> {
    let _phase = watch.enter(Phase::Presolving);
    let mut reducer = Reducer::new(&program.rows, &program.costs, &program.simplex);
    reduce(&mut reducer, watch)?;
    let lines: Vec<usize> = (0..program.lines()).filter(|&line| reducer.is_left[line]).collect();
    let mut reduced = what_is_left(&reducer, &lines);
    let reductions = std::mem::take(&mut reducer.reductions);
    drop(reducer);
    reduced.crash();
    let outcome = reduced.solve(watch)?;

    let mut solution = Solution { statuses: vec![Status::Basic; program.lines()], reduced: vec![0.0; program.lines()] };
    for (place, &line) in lines.iter().enumerate() {
        solution.statuses[line] = reduced.statuses()[place];
        solution.reduced[line] = reduced.reduced_cost(place);
    }
    reductions.iter().rev().for_each(|reduction| solution.undo(reduction));
    program.simplex.set_statuses(&solution.statuses);
    if let Outcome::Infeasible { line, .. } = outcome {
        program.simplex.prefer(lines[line]);
    }
    Ok(())
}

fn reduce(reducer: &mut Reducer, watch: &Watch<'_>) -> Result<(), Limit> {
    let width = reducer.width;
    let lines = reducer.bounds.len();
    for pass in 0..MAX_PASSES {
        let before = reducer.reductions.len();
        for line in (width..lines).chain(0..width) {
            if line % 1024 == 0 {
                watch.poll()?;
            }
            if std::mem::take(&mut reducer.is_changed[line]) && reducer.is_left[line] {
                if line < width { reducer.reduce_column(line) } else { reducer.reduce_row(line) }
            }
        }
        if pass == 0 {
            reducer.merge_parallel_rows();
        } else if reducer.reductions.len() - before <= lines / 2000 {
            break;
        }
    }
    Ok(())
}

fn what_is_left(reducer: &Reducer, lines: &[usize]) -> Simplex {
    let (columns, row_lines) = lines.split_at(lines.partition_point(|&line| line < reducer.width));
    let mut places = vec![0; reducer.width];
    let mut rows = Sparse::default();
    columns.iter().enumerate().for_each(|(place, &column)| places[column] = place);
    for &row in row_lines {
        rows.push_line(reducer.cells.entries(row).map(|(column, value)| (places[column], value)));
    }
    let mut simplex = Simplex::new(&rows, &columns.iter().map(|&column| reducer.cost[column]).collect::<Vec<_>>());
    for (place, &line) in lines.iter().enumerate() {
        simplex.set_bound(place, false, reducer.bounds[line][0]);
        simplex.set_bound(place, true, reducer.bounds[line][1]);
    }
    simplex
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{dispatch, program, solved, unlimited};

    #[test]
    fn most_lines_go_and_the_basis_that_comes_back_is_optimal() {
        for seed in 0..20 {
            let model = dispatch(30, seed);
            let mut presolved = program(&model);
            let mut reducer = Reducer::new(&presolved.rows, &presolved.costs, &presolved.simplex);
            reduce(&mut reducer, &unlimited()).unwrap();
            assert!(reducer.is_left[presolved.width..].iter().filter(|&&is_left| is_left).count() <= 90);
            find_basis(&mut presolved, &unlimited()).unwrap();
            assert_eq!(solved(&mut presolved), (0, solved(&mut program(&model)).1));
        }
    }
}
