//! The dual ratio test: it flips boxed lines for as long as that pays, and then applies Harris's rule.

/// On the scaled program.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-8;
pub(super) const DUAL_TOLERANCE: f64 = 1e-9;
pub(super) const SMALLEST_PIVOT: f64 = 1e-9;

/// A line that could enter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Breakpoint {
    pub line: usize,
    /// Its entry in the tableau's row.
    pub entry: f64,
    ratio: f64,
    /// What flipping it takes off the leaving line's excess.
    reach: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RatioTest {
    points: Vec<Breakpoint>,
    excess: f64,
    /// The step cannot pass this, since one line alone takes all the excess there.
    wall: f64,
}

impl Breakpoint {
    /// The longest step that leaves its reduced cost within the tolerance.
    fn limit(&self) -> f64 {
        self.ratio + DUAL_TOLERANCE / self.entry.abs()
    }
}

impl RatioTest {
    pub fn start(&mut self, excess: f64) {
        self.points.clear();
        self.excess = excess;
        self.wall = f64::INFINITY;
    }

    /// `slack` is how far the line's reduced cost is from changing its sign.
    #[inline(always)]
    pub fn offer(&mut self, line: usize, entry: f64, slack: f64, range: impl FnOnce() -> f64) {
        let size = entry.abs();
        if slack <= self.wall * size {
            let point = Breakpoint { line, entry, ratio: slack / size, reach: size * range() };
            if point.reach >= self.excess {
                self.wall = self.wall.min(point.limit()).max(point.ratio).max(0.0);
            }
            self.points.push(point);
        }
    }

    /// The entering line. None if all of them together cannot remove the excess.
    pub fn choose(&mut self) -> Option<Breakpoint> {
        let points = &mut self.points;
        let wall = self.wall;
        points.retain(|point| point.ratio <= wall);
        let stop = sort_until_spent(points, self.excess - PRIMAL_TOLERANCE)?;
        let limit = points[stop..].iter().map(Breakpoint::limit).fold(f64::INFINITY, f64::min).max(points[stop].ratio);
        let near = points[stop..].iter().filter(|point| point.ratio <= limit);
        let best = *near.max_by(|a, b| a.entry.abs().total_cmp(&b.entry.abs()))?;
        // A shorter step is better than a tiny pivot.
        let wanted = (0.1 * points[..stop].iter().map(|point| point.entry.abs()).fold(0.0, f64::max)).min(0.1);
        let earlier = points[..stop].iter().rposition(|point| point.entry.abs() >= wanted);
        let (entering, passed) = match earlier.filter(|_| best.entry.abs() < wanted) {
            Some(place) => (points[place], place),
            None => (best, stop),
        };
        // A step of nothing needs no flips.
        points.truncate(if entering.ratio <= 0.0 { 0 } else { passed });
        Some(entering)
    }

    /// The lines that the chosen step has passed.
    pub fn flips(&self) -> impl ExactSizeIterator<Item = usize> {
        self.points.iter().map(|point| point.line)
    }
}

/// The place of the first point, by ratio, at which the reaches add up to `excess`. Only so many are sorted.
fn sort_until_spent(points: &mut [Breakpoint], mut excess: f64) -> Option<usize> {
    let by_ratio = |a: &Breakpoint, b: &Breakpoint| a.ratio.total_cmp(&b.ratio);
    let mut sorted = 0;
    while sorted < points.len() {
        let rest = &mut points[sorted..];
        let count = rest.len().min(8 + 3 * sorted);
        if count < rest.len() {
            rest.select_nth_unstable_by(count, by_ratio);
        }
        rest[..count].sort_unstable_by(by_ratio);
        for (place, point) in rest[..count].iter().enumerate() {
            excess -= point.reach;
            if excess <= 0.0 {
                return Some(sorted + place);
            }
        }
        sorted += count;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From each line's entry, slack and range: the entering line and the flips.
    fn choose(excess: f64, lines: &[(f64, f64, f64)]) -> Option<(usize, Vec<usize>)> {
        let mut test = RatioTest::default();
        test.start(excess);
        lines.iter().enumerate().for_each(|(line, &(entry, slack, range))| test.offer(line, entry, slack, || range));
        test.choose().map(|entering| (entering.line, test.flips().collect()))
    }

    #[test]
    fn boxed_lines_flip_until_the_excess_is_spent() {
        let lines: Vec<_> = (0..40).map(|k| (1.0, f64::from(40 - k), 1.0)).collect();
        assert_eq!(choose(20.5, &lines), Some((19, (20..40).rev().collect())));
        assert_eq!(choose(40.5, &lines), None);
    }

    #[test]
    fn a_larger_pivot_wins_within_the_tolerance_and_not_beyond() {
        let free = f64::INFINITY;
        assert_eq!(choose(1.0, &[(1e-6, 0.0, free), (-1.0, 1e-10, free)]), Some((1, vec![])));
        assert_eq!(choose(1.0, &[(0.5, 0.0, free), (1.0, 1e-6, free)]), Some((0, vec![])));
    }
}
