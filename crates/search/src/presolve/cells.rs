//! A sparse matrix whose entries come and go, with a linked list for each column and each row.

use optverify_sparse::Sparse;

const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// Its column's line and its row's, and the next cell in each.
    lines: [u32; 2],
    next: [u32; 2],
    /// Zero once it has gone.
    value: f64,
}

/// Its lines are the columns, and then the rows.
#[derive(Debug)]
pub(super) struct Cells {
    width: usize,
    cells: Vec<Cell>,
    heads: Vec<u32>,
    counts: Vec<u32>,
}

impl Cells {
    pub fn new(rows: &Sparse, width: usize) -> Self {
        let lines = width + rows.lines();
        let cells = Vec::with_capacity(rows.nonzeros());
        let mut this = Self { width, cells, heads: vec![END; lines], counts: vec![0; lines] };
        for row in (0..rows.lines()).rev() {
            for place in (0..rows.line(row).len()).rev() {
                let line = rows.line(row);
                this.insert(line.indices[place] as usize, width + row, line.coefficients[place]);
            }
        }
        this
    }

    fn insert(&mut self, column: usize, row: usize, value: f64) {
        if value != 0.0 {
            let next = [column, row].map(|line| std::mem::replace(&mut self.heads[line], self.cells.len() as u32));
            self.cells.push(Cell { lines: [column as u32, row as u32], next, value });
            self.counts[column] += 1;
            self.counts[row] += 1;
        }
    }

    fn erase(&mut self, place: usize) {
        self.cells[place].value = 0.0;
        self.cells[place].lines.iter().for_each(|&line| self.counts[line as usize] -= 1);
    }

    fn places(&self, line: usize) -> impl Iterator<Item = usize> {
        let kind = usize::from(line >= self.width);
        let linked = |place: u32| (place != END).then_some(place as usize);
        let all = std::iter::successors(linked(self.heads[line]), move |&place| linked(self.cells[place].next[kind]));
        all.filter(|&place| self.cells[place].value != 0.0)
    }

    pub fn count(&self, line: usize) -> usize {
        self.counts[line] as usize
    }

    /// The lines that cross this one, with the entries there.
    pub fn entries(&self, line: usize) -> impl Iterator<Item = (usize, f64)> {
        let other = usize::from(line < self.width);
        self.places(line).map(move |place| (self.cells[place].lines[other] as usize, self.cells[place].value))
    }

    /// Removes a line's entries, and gives them.
    pub fn take(&mut self, line: usize) -> Vec<(usize, f64)> {
        let entries = self.entries(line).collect();
        let kind = usize::from(line >= self.width);
        let mut place = std::mem::replace(&mut self.heads[line], END);
        while place != END {
            if self.cells[place as usize].value != 0.0 {
                self.erase(place as usize);
            }
            place = self.cells[place as usize].next[kind];
        }
        entries
    }

    /// An entry that nearly cancels goes.
    pub fn add(&mut self, column: usize, row: usize, change: f64) {
        let shorter = if self.count(column) < self.count(row) { column } else { row };
        let found = self.places(shorter).find(|&place| self.cells[place].lines == [column as u32, row as u32]);
        match found {
            Some(place) if (self.cells[place].value + change).abs() <= 1e-12 * change.abs() => self.erase(place),
            Some(place) => self.cells[place].value += change,
            None => self.insert(column, row, change),
        }
    }
}
