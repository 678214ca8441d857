//! Packed arrays, read from the sender's bytes. The survey has shown that they are well formed.

use std::borrow::Cow;

use optverify_proto::wire::{Malformed, read_varint};

const CONTINUATION_BITS: u64 = 0x8080_8080_8080_8080;

/// The occurrences of one field, end to end. In protobuf, that is what a split or unpacked
/// array and a repeated sub-message mean. The usual single occurrence is not copied.
#[derive(Debug, Default)]
pub(crate) struct Joined<'a>(pub Cow<'a, [u8]>);

impl<'a> Joined<'a> {
    /// Those of one field in a message that has been surveyed.
    pub fn of_field(message: &'a [u8], number: u32) -> Self {
        let mut joined = Self::default();
        for field in optverify_proto::wire::Fields(message).flatten().filter(|field| field.number == number) {
            joined.push(field.payload);
        }
        joined
    }

    pub fn push(&mut self, piece: &'a [u8]) {
        if self.0.is_empty() {
            self.0 = Cow::Borrowed(piece);
        } else {
            self.0.to_mut().extend_from_slice(piece);
        }
    }
}

pub(crate) fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk)).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Varints<'a>(pub &'a [u8]);

impl Varints<'_> {
    /// Each varint ends in its only byte below 0x80.
    pub fn total(&self) -> usize {
        let ends = |block: &[u8]| block.iter().map(|&byte| u8::from(byte < 0x80)).sum::<u8>();
        self.0.chunks(128).map(|block| usize::from(ends(block))).sum()
    }

    pub fn validate(&self) -> Result<(), Malformed> {
        if self.0.last().is_some_and(|&byte| byte >= 0x80) {
            return Err(Malformed::Truncated);
        }
        // A varint that is too long spans an aligned word of continuation bytes, which ids below 2^28 never do.
        let continues = |&word: &[u8; 4]| u32::from_le_bytes(word) & 0x8080_8080 == 0x8080_8080;
        if self.0.as_chunks().0.iter().fold(false, |any, word| any | continues(word)) {
            let mut rest = self.0;
            while !rest.is_empty() {
                read_varint(&mut rest)?;
            }
        }
        Ok(())
    }

    /// Takes the next value with those after it that are spelled the same, and gives it with their count.
    pub fn next_run(&mut self) -> Option<(i64, usize)> {
        let bytes = self.0;
        let value = self.next()?;
        // Within a run each byte equals the one a varint further on.
        let length = bytes.len() - self.0.len();
        let words = self.0.as_chunks::<8>().0.iter().zip(bytes.as_chunks::<8>().0);
        let mut same = 8 * words.take_while(|(ahead, behind)| ahead == behind).count();
        same += match (self.0[same..].first_chunk(), bytes[same..].first_chunk()) {
            (Some(&ahead), Some(&behind)) => {
                (u64::from_le_bytes(ahead) ^ u64::from_le_bytes(behind)).trailing_zeros() as usize / 8
            }
            _ => self.0[same..].iter().zip(&bytes[same..]).take_while(|(ahead, behind)| ahead == behind).count(),
        };
        let repeats = same / length;
        self.0 = &self.0[repeats * length..];
        Some((value, 1 + repeats))
    }

    pub fn to_vec(&self) -> Vec<i64> {
        let mut values = Vec::with_capacity(self.total());
        values.extend(self.clone());
        values
    }
}

impl Iterator for Varints<'_> {
    type Item = i64;

    #[inline(always)]
    fn next(&mut self) -> Option<i64> {
        if let Some(&word) = self.0.first_chunk() {
            let word = u64::from_le_bytes(word);
            let ends = !word & CONTINUATION_BITS;
            if ends != 0 {
                self.0 = &self.0[(ends.trailing_zeros() as usize + 1) / 8..];
                // Keep this varint's bytes, then close the gaps between their groups of 7 bits.
                let mut bits = word & (ends ^ (ends - 1)) & !CONTINUATION_BITS;
                bits = bits & 0x007f_007f_007f_007f | (bits & 0x7f00_7f00_7f00_7f00) >> 1;
                bits = bits & 0x0000_3fff_0000_3fff | (bits & 0x3fff_0000_3fff_0000) >> 2;
                return Some((bits & 0x0fff_ffff | (bits >> 32) << 28) as i64);
            }
        }
        read_varint(&mut self.0).ok().map(|value| value as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_spell_out_to_the_values() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            // 129 and 16,513 begin alike, and end as 1 does.
            let mut run = |_| vec![random.choice([0, 1, 129, 257, 16_513, 1 << 60, -1]).unwrap(); random.usize(1..20)];
            let (values, mut bytes): (Vec<i64>, _) = ((0..4).flat_map(&mut run).collect(), Vec::new());
            values.iter().for_each(|&value| prost::encoding::encode_varint(value as u64, &mut bytes));
            let mut varints = Varints(&bytes);
            let expected = values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
            assert!(std::iter::from_fn(|| varints.next_run()).eq(expected), "{values:?}");
        }
    }
}
