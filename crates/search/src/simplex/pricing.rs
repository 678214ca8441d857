//! The candidate with the greatest merit, at a cost that follows the number of merits that changed.

const BLOCK: usize = 64;

/// It keeps each block's greatest merit, and looks again only at the blocks in which one has changed.
#[derive(Clone, Debug, Default)]
pub(super) struct Pricing {
    /// The bits of single floats, which are in the order of their values and compare faster.
    merits: Vec<i32>,
    greatest: Vec<i32>,
    changed: Vec<u32>,
}

/// In place of a block's greatest merit, until that is known again.
const CHANGED: i32 = -1;

fn greatest(merits: &[i32]) -> i32 {
    merits.iter().fold(0, |greatest, &merit| greatest.max(merit))
}

impl Pricing {
    /// No merit is left, and there is room for this many.
    pub fn reset(&mut self, size: usize) {
        self.greatest.clear();
        self.greatest.resize(size.div_ceil(BLOCK), 0);
        self.merits.clear();
        self.merits.resize(self.greatest.len() * BLOCK, 0);
        self.changed.clear();
    }

    /// A merit is not negative. With zero, there is no candidate.
    #[inline(always)]
    pub fn set(&mut self, index: usize, merit: f32) {
        let bits = merit.to_bits() as i32;
        let block = index / BLOCK;
        if std::mem::replace(&mut self.merits[index], bits) != bits && self.greatest[block] != CHANGED {
            self.greatest[block] = CHANGED;
            self.changed.push(block as u32);
        }
    }

    pub fn best(&mut self) -> Option<usize> {
        for block in self.changed.drain(..).map(|block| block as usize) {
            self.greatest[block] = greatest(&self.merits[block * BLOCK..][..BLOCK]);
        }
        let groups = self.greatest.chunks(BLOCK).map(greatest).enumerate();
        let (group, merit) = groups.max_by_key(|&(_, merit)| merit).filter(|&(_, merit)| merit > 0)?;
        let first =
            |merits: &[i32], start: usize| Some(start + merits[start..].iter().position(|&other| other == merit)?);
        first(&self.merits, first(&self.greatest, group * BLOCK)? * BLOCK)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_merits_that_rise_and_fall() {
        let (mut random, mut merits, mut pricing) = (fastrand::Rng::with_seed(1), vec![0.0; 5000], Pricing::default());
        pricing.reset(merits.len());
        assert_eq!(pricing.best(), None);
        for _ in 0..300 {
            for (index, merit) in [(pricing.best().unwrap_or(0), 0.0), (random.usize(..5000), random.f32())] {
                merits[index] = merit;
                pricing.set(index, merit);
            }
            let extra = random.usize(..5000);
            merits[extra] = 1e-30;
            pricing.set(extra, 1e-30);
            assert_eq!(merits[pricing.best().unwrap()], merits.iter().copied().fold(0.0, f32::max));
        }
    }
}
