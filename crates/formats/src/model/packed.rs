//! The matrix's three packed arrays. They are most of a model, so they are written with no message in between.

use optverify_proto::{
    fields::{matrix, model},
    wire::field_header,
};

#[derive(Default)]
pub(super) struct Packed {
    row_ids: Vec<u8>,
    column_ids: Vec<u8>,
    coefficients: Vec<u8>,
}

impl Packed {
    pub fn reserve(&mut self, entries: usize, rows: usize, columns: usize) {
        let id_bytes = |count: usize| entries * prost::length_delimiter_len(count) + 8;
        self.row_ids.reserve(id_bytes(rows));
        self.column_ids.reserve(id_bytes(columns));
        self.coefficients.reserve(8 * entries);
    }

    pub fn add_row(&mut self, id: u32, terms: impl Iterator<Item = (u32, f64)>) {
        for (column, value) in terms {
            push_varint(&mut self.row_ids, id);
            push_varint(&mut self.column_ids, column);
            self.coefficients.extend_from_slice(&value.to_le_bytes());
        }
    }

    /// With room for its headers.
    pub fn bytes(&self) -> usize {
        self.row_ids.len() + self.column_ids.len() + self.coefficients.len() + 64
    }

    pub fn append_to(self, encoded: &mut Vec<u8>) {
        let arrays = [
            (matrix::ROW_IDS, self.row_ids),
            (matrix::COLUMN_IDS, self.column_ids),
            (matrix::COEFFICIENTS, self.coefficients),
        ];
        let filled = arrays.into_iter().filter(|(_, array)| !array.is_empty());
        let pieces: Vec<_> = filled.flat_map(|(number, array)| [field_header(number, array.len()), array]).collect();
        let length = pieces.iter().map(Vec::len).sum();
        encoded.extend(field_header(model::LINEAR_CONSTRAINT_MATRIX, length));
        pieces.into_iter().for_each(|piece| encoded.extend_from_slice(&piece));
    }
}

/// It writes a whole word and takes back what is too much, since a copy of varying length would be a call.
#[inline(always)]
fn push_varint(bytes: &mut Vec<u8>, value: u32) {
    let length = (value | 1).ilog2() / 7 + 1;
    let groups = (0..5).fold(0, |word, group| word | u64::from(value >> (7 * group) & 0x7f) << (8 * group));
    let continuations = 0x80_8080_8080 & ((1 << (8 * (length - 1))) - 1);
    bytes.extend_from_slice(&u64::to_le_bytes(groups | continuations));
    bytes.truncate(bytes.len() - 8 + length as usize);
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_varint_is_that_of_prost() {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for value in (0..32).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).chain([u32::MAX]) {
            super::push_varint(&mut ours, value);
            prost::encoding::encode_varint(value.into(), &mut theirs);
        }
        assert_eq!(ours, theirs);
    }
}
