//! Compressed sparse lines: the rows or the columns of a matrix.

/// Turns the count of line `k`, held at `k + 1`, into the start of each line.
pub fn accumulate(starts: &mut [u32]) {
    let mut total = 0;
    for start in starts {
        total += *start;
        *start = total;
    }
}

#[derive(Clone, Debug)]
pub struct Sparse<V = f64> {
    /// Line `k` spans `starts[k]..starts[k + 1]`.
    pub starts: Vec<u32>,
    pub indices: Vec<u32>,
    pub coefficients: Vec<V>,
}

impl<V> Default for Sparse<V> {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), coefficients: Vec::new() }
    }
}

impl<V> Sparse<V> {
    pub fn lines(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn nonzeros(&self) -> usize {
        self.coefficients.len()
    }

    #[inline(always)]
    pub fn line(&self, index: usize) -> Line<'_, V> {
        let span = self.starts[index] as usize..self.starts[index + 1] as usize;
        Line { indices: &self.indices[span.clone()], coefficients: &self.coefficients[span] }
    }

    #[inline]
    pub fn push(&mut self, index: usize, coefficient: V) {
        self.indices.push(index as u32);
        self.coefficients.push(coefficient);
    }

    /// Ends the line that `push` has been adding to.
    #[inline]
    pub fn end_line(&mut self) {
        self.starts.push(self.indices.len() as u32);
    }

    pub fn push_line(&mut self, entries: impl IntoIterator<Item = (usize, V)>) {
        entries.into_iter().for_each(|(index, coefficient)| self.push(index, coefficient));
        self.end_line();
    }

    /// Keeps this many lines.
    pub fn truncate(&mut self, lines: usize) {
        let end = self.starts[lines] as usize;
        self.starts.truncate(lines + 1);
        self.indices.truncate(end);
        self.coefficients.truncate(end);
    }

    pub fn memory(&self) -> usize {
        4 * (self.starts.capacity() + self.indices.capacity()) + size_of::<V>() * self.coefficients.capacity()
    }
}

impl<V: Clone> Sparse<V> {
    /// These lines at these indices, each numbered by its place in its list. `width` is above every index.
    pub fn part(&self, lines: &[usize], indices: &[usize], width: usize) -> Self {
        let mut places = vec![u32::MAX; width];
        for (place, &index) in indices.iter().enumerate() {
            places[index] = place as u32;
        }
        let mut part = Self::default();
        for &line in lines {
            let kept = self.line(line).entries().filter(|&(index, _)| places[index] != u32::MAX);
            part.push_line(kept.map(|(index, value)| (places[index] as usize, value.clone())));
        }
        part
    }
}

impl<V: Clone + Default> Sparse<V> {
    /// `width` is above every index.
    pub fn transposed(&self, width: usize) -> Self {
        let mut starts = vec![0; width + 2];
        for &index in &self.indices {
            starts[index as usize + 2] += 1;
        }
        // Shifted by one, `starts` serves as each line's cursor and ends up in place.
        accumulate(&mut starts);
        let mut indices = vec![0; self.nonzeros()];
        let mut coefficients = vec![V::default(); self.nonzeros()];
        for line in 0..self.lines() {
            for (index, coefficient) in self.line(line).entries() {
                let cursor = &mut starts[index + 1];
                indices[*cursor as usize] = line as u32;
                coefficients[*cursor as usize] = coefficient.clone();
                *cursor += 1;
            }
        }
        starts.pop();
        Self { starts, indices, coefficients }
    }
}

#[derive(Debug)]
pub struct Line<'a, V = f64> {
    pub indices: &'a [u32],
    pub coefficients: &'a [V],
}

impl<V> Clone for Line<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for Line<'_, V> {}

impl<'a, V> Line<'a, V> {
    pub fn len(self) -> usize {
        self.indices.len()
    }

    pub fn is_empty(self) -> bool {
        self.indices.is_empty()
    }

    #[inline(always)]
    pub fn entries(self) -> impl ExactSizeIterator<Item = (usize, &'a V)> {
        self.indices.iter().map(|&index| index as usize).zip(self.coefficients)
    }

    pub fn part(self, span: std::ops::Range<usize>) -> Self {
        Self { indices: &self.indices[span.clone()], coefficients: &self.coefficients[span] }
    }
}

impl Line<'_> {
    #[inline(always)]
    pub fn times(self, dense: &[f64]) -> f64 {
        self.iter().map(|(index, value)| value * dense[index]).sum()
    }

    /// Adds a multiple of it to a dense vector.
    #[inline(always)]
    pub fn add_to(self, dense: &mut [f64], factor: f64) {
        for (index, value) in self.iter() {
            dense[index] += factor * value;
        }
    }
}

impl<'a, V: Copy> Line<'a, V> {
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = (usize, V)> + Clone + 'a {
        self.indices.iter().zip(self.coefficients).map(|(&index, &coefficient)| (index as usize, coefficient))
    }
}
