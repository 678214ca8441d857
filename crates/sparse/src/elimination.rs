//! The active part of a sparse matrix under Gaussian elimination.

use std::mem::take;

use foldhash::HashMap;

use crate::{
    field::Field,
    matrix::Sparse,
    meter::{Meter, SPARSE_STEP, Stopped},
    queue::Queue,
};

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
/// Lines that are searched for a pivot once there is one.
const SEARCHED_LINES: usize = 4;
/// From this share of nonzeros on, dense kernels are faster.
const DENSE_SHARE: f64 = 0.25;
/// A value and two indices, in vectors that grow by doubling.
const BYTES_PER_ENTRY: u64 = 48;
const OPERATIONS_PER_REPORT: u64 = 1 << 20;

type Entries<V> = Vec<(u32, V)>;

pub(crate) struct Elimination<'f, F: Field> {
    field: &'f F,
    columns: Vec<Entries<F::Value>>,
    /// Each row's columns, among them some that have left.
    rows: Vec<Vec<u32>>,
    /// For a very long column, the place of each row in it: a scan at each pivot would take quadratic time.
    places: HashMap<u32, HashMap<u32, u32>>,
    pub column_queue: Queue,
    pub row_queue: Queue,
    /// One more than each row's place in `lower`, or 0.
    marks: Vec<u32>,
    /// The last column in which each row of `lower` was met.
    met: Vec<u32>,
    entries: usize,
    /// Columns that have not left.
    pub remaining: usize,
    operations: u64,
    words: u64,
    /// The last pivot's column, scaled, and its row, both without the pivot.
    pub lower: Entries<F::Value>,
    pub upper: Entries<F::Value>,
}

impl<'f, F: Field> Elimination<'f, F> {
    /// `matrix` is by columns, with `height` rows and no repeated cell.
    pub fn new(field: &'f F, matrix: &Sparse<F::Value>, height: usize) -> Self {
        let mut rows = vec![Vec::new(); height];
        let mut column = |j| {
            let entries = matrix.line(j).entries().filter(|(_, value)| !field.is_zero(value));
            entries.inspect(|&(i, _)| rows[i].push(j as u32)).map(|(i, value)| (i as u32, value.clone())).collect()
        };
        let columns: Vec<Entries<F::Value>> = (0..matrix.lines()).map(&mut column).collect();
        Self {
            field,
            column_queue: Queue::new(columns.iter().map(Vec::len), height + 1),
            row_queue: Queue::new(rows.iter().map(Vec::len), columns.len() + 1),
            entries: columns.iter().map(Vec::len).sum(),
            remaining: columns.len(),
            columns,
            rows,
            places: HashMap::default(),
            marks: vec![0; height],
            met: Vec::new(),
            operations: 0,
            words: 1,
            lower: Vec::new(),
            upper: Vec::new(),
        }
    }

    /// Tells the meter of the work so far. `kept` entries are held outside the active part.
    pub fn report(&mut self, meter: &mut dyn Meter, kept: usize) -> Result<(), Stopped> {
        if self.operations < OPERATIONS_PER_REPORT && self.remaining > 0 {
            return Ok(());
        }
        meter.spend(take(&mut self.operations), self.bytes(kept))
    }

    pub fn bytes(&self, kept: usize) -> u64 {
        (self.entries + kept) as u64 * (BYTES_PER_ENTRY + 8 * (self.words - 1))
    }

    pub fn is_dense(&self) -> bool {
        self.entries as f64 > DENSE_SHARE * (self.remaining as f64).powi(2)
    }

    pub fn column(&self, column: usize) -> &[(u32, F::Value)] {
        &self.columns[column]
    }

    pub fn entry(&self, row: usize, column: usize) -> Option<&F::Value> {
        self.place(row as u32, column).map(|place| &self.columns[column][place].1)
    }

    fn place(&self, row: u32, column: usize) -> Option<usize> {
        match self.places.get(&(column as u32)) {
            Some(places) => places.get(&row).map(|&place| place as usize),
            None => self.columns[column].iter().position(|entry| entry.0 == row),
        }
    }

    /// Markowitz's rule: the stable pivot with the least `(r - 1)(c - 1)` in a few of the shortest lines.
    /// Columns that have no pivot at all leave on the way.
    pub fn choose(&mut self) -> Option<(usize, usize)> {
        while self.remaining > 0 {
            match self.search() {
                Ok(pivot) => return pivot,
                Err(column) => self.discard(column),
            }
        }
        None
    }

    fn search(&self) -> Result<Option<(usize, usize)>, usize> {
        let weight = |value| self.field.weight(value);
        let largest = |column: usize| self.columns[column].iter().map(|entry| weight(&entry.1)).fold(0.0, f64::max);
        let mut best = None;
        let mut cheapest = (usize::MAX, 0.0);
        let mut searched = 0;
        for count in 0..=self.rows.len().max(self.columns.len()) {
            // No pivot in a line of this length, or a longer one, costs less.
            let floor = count.saturating_sub(1).pow(2);
            for column in self.column_queue.with_count(count) {
                let largest = largest(column);
                if largest == 0.0 {
                    return Err(column);
                }
                for (row, value) in &self.columns[column] {
                    let cost = ((self.row_queue.count(*row as usize) - 1) * (count - 1), -weight(value) / largest);
                    if weight(value) >= THRESHOLD * largest && cost < cheapest {
                        (best, cheapest) = (Some((*row as usize, column)), cost);
                    }
                }
                searched += 1;
                if cheapest.0 <= floor || searched >= SEARCHED_LINES {
                    return Ok(best);
                }
            }
            for row in self.row_queue.with_count(count).take(if count == 0 { 0 } else { 4 * SEARCHED_LINES }) {
                let columns = self.rows[row].iter().map(|&column| column as usize);
                for column in columns.filter(|&column| self.column_queue.contains(column)) {
                    let fill = (count - 1) * (self.columns[column].len() - 1);
                    if fill >= cheapest.0 || (count > 1 && self.places.contains_key(&(column as u32))) {
                        continue;
                    }
                    // A pivot alone in its row changes no other entry, so its size does not matter.
                    let value = self.entry(row, column).map_or(0.0, weight);
                    if value > 0.0 && (count == 1 || value >= THRESHOLD * largest(column)) {
                        (best, cheapest) = (Some((row, column)), (fill, 0.0));
                    }
                }
                searched += 1;
                if best.is_some() && (cheapest.0 <= floor || searched >= SEARCHED_LINES) {
                    return Ok(best);
                }
            }
        }
        Ok(best)
    }

    fn take_column(&mut self, column: usize) -> Entries<F::Value> {
        self.column_queue.remove(column);
        self.places.remove(&(column as u32));
        self.remaining -= 1;
        self.entries -= self.columns[column].len();
        take(&mut self.columns[column])
    }

    /// Drops a column with no pivot.
    pub fn discard(&mut self, column: usize) {
        for (row, _) in self.take_column(column) {
            self.row_queue.set(row as usize, self.row_queue.count(row as usize) - 1);
        }
    }

    /// Subtracts the product of the pivot's column, times `scale`, and its row. With `is_split`, that is scaled too.
    pub fn eliminate(&mut self, (row, column): (usize, usize), scale: &F::Value, is_split: bool) {
        let field = self.field;
        let mut lower = self.take_column(column);
        lower.retain(|entry| entry.0 as usize != row);
        self.row_queue.remove(row);
        for (place, (i, value)) in lower.iter_mut().enumerate() {
            *value = field.product(value, scale);
            self.words = self.words.max(field.words(value));
            self.marks[*i as usize] = place as u32 + 1;
            self.row_queue.set(*i as usize, self.row_queue.count(*i as usize) - 1);
        }
        self.met.clear();
        self.met.resize(lower.len(), column as u32);
        self.upper.clear();
        for j in take(&mut self.rows[row]) {
            if !self.column_queue.contains(j as usize) {
                continue;
            }
            let entries = &self.columns[j as usize];
            let is_long = self.columns[j as usize].len() > 32 * lower.len() + 512;
            if is_long {
                let places = || entries.iter().zip(0..).map(|(entry, place)| (entry.0, place)).collect();
                self.places.entry(j).or_insert_with(places);
            } else if !self.places.is_empty() {
                self.places.remove(&j);
            }
            let place = self.place(row as u32, j as usize).expect("the row lists this column");
            let value = self.remove(j, place);
            let value = if is_split { field.product(&value, scale) } else { value };
            if is_long {
                self.update_by_look_up(j, &lower, &value);
            } else if !lower.is_empty() {
                self.update_by_scan(j, &lower, &value);
            }
            let length = self.columns[j as usize].len();
            self.column_queue.set(j as usize, length);
            let arithmetic = lower.len() as u64 * self.words * self.words;
            self.operations += SPARSE_STEP * (arithmetic + if is_long { 1 } else { length as u64 });
            self.upper.push((j, value));
        }
        lower.iter().for_each(|(i, _)| self.marks[*i as usize] = 0);
        self.lower = lower;
    }

    fn remove(&mut self, column: u32, place: usize) -> F::Value {
        let entries = &mut self.columns[column as usize];
        let (row, value) = entries.swap_remove(place);
        self.entries -= 1;
        if let Some(places) = self.places.get_mut(&column) {
            places.remove(&row);
            places.extend(entries.get(place).map(|moved| (moved.0, place as u32)));
        }
        value
    }

    fn drop_cancelled(&mut self, column: u32, place: usize) {
        let row = self.columns[column as usize][place].0 as usize;
        self.remove(column, place);
        let listed = self.rows[row].iter().rposition(|&j| j == column).expect("the row lists this column");
        self.rows[row].swap_remove(listed);
        self.row_queue.set(row, self.row_queue.count(row) - 1);
    }

    fn fill(&mut self, column: u32, (row, multiplier): &(u32, F::Value), value: &F::Value) {
        let fill = self.field.less_product(&F::Value::default(), multiplier, value);
        if self.field.is_zero(&fill) {
            return;
        }
        if let Some(places) = self.places.get_mut(&column) {
            places.insert(*row, self.columns[column as usize].len() as u32);
        }
        self.columns[column as usize].push((*row, fill));
        self.rows[*row as usize].push(column);
        self.row_queue.set(*row as usize, self.row_queue.count(*row as usize) + 1);
        self.entries += 1;
    }

    fn update_by_scan(&mut self, column: u32, lower: &[(u32, F::Value)], value: &F::Value) {
        let mut found = 0;
        let mut has_cancelled = false;
        for (row, entry) in &mut self.columns[column as usize] {
            if let Some(place) = (self.marks[*row as usize] as usize).checked_sub(1) {
                *entry = self.field.less_product(entry, &lower[place].1, value);
                has_cancelled |= self.field.is_zero(entry);
                self.met[place] = column;
                found += 1;
            }
        }
        if has_cancelled {
            for place in (0..self.columns[column as usize].len()).rev() {
                if self.field.is_zero(&self.columns[column as usize][place].1) {
                    self.drop_cancelled(column, place);
                }
            }
        }
        for (place, multiplier) in lower.iter().enumerate().take(if found < lower.len() { usize::MAX } else { 0 }) {
            if self.met[place] != column {
                self.fill(column, multiplier, value);
            }
        }
    }

    fn update_by_look_up(&mut self, column: u32, lower: &[(u32, F::Value)], value: &F::Value) {
        for multiplier in lower {
            let Some(place) = self.place(multiplier.0, column as usize) else {
                self.fill(column, multiplier, value);
                continue;
            };
            let entry = &mut self.columns[column as usize][place].1;
            *entry = self.field.less_product(entry, &multiplier.1, value);
            if self.field.is_zero(entry) {
                self.drop_cancelled(column, place);
            }
        }
    }
}
