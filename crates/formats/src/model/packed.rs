//! The linear constraints and their matrix. They are most of a model, so they go straight to their places in the message.

use optverify_proto::{
    fields::{matrix, model, rows},
    mathopt::LinearConstraintsProto,
    wire::field_header,
};
use prost::{EncodeError, Message, bytes::BufMut, encoding, length_delimiter_len as varint_bytes};

use super::builder::Entry;

/// A smaller matrix is written on one thread.
const MIN_SHARED_ENTRIES: usize = 1 << 15;

#[derive(Default)]
pub(super) struct PackedRows {
    nameless: LinearConstraintsProto,
    /// Serialized, since a string for each would take three times the room.
    names: Vec<u8>,
}

impl PackedRows {
    pub fn reserve(&mut self, count: usize, name_bytes: usize) {
        self.nameless.ids.reserve(count);
        self.nameless.lower_bounds.reserve(count);
        self.nameless.upper_bounds.reserve(count);
        self.names.reserve(name_bytes + 2 * count);
    }

    pub fn len(&self) -> usize {
        self.nameless.ids.len()
    }

    pub fn push(&mut self, name: &str, lower: f64, upper: f64) {
        self.nameless.ids.push(self.nameless.ids.len() as i64);
        self.nameless.lower_bounds.push(lower);
        self.nameless.upper_bounds.push(upper);
        encoding::encode_key(rows::NAMES, encoding::WireType::LengthDelimited, &mut self.names);
        encoding::encode_varint(name.len() as u64, &mut self.names);
        self.names.extend_from_slice(name.as_bytes());
    }

    fn length(&self) -> usize {
        self.nameless.encoded_len() + self.names.len()
    }

    pub fn bytes(&self) -> usize {
        let length = self.length();
        field_header(model::LINEAR_CONSTRAINTS, length).len() + length
    }

    pub fn encode(&self, room: &mut &mut [u8]) -> Result<(), EncodeError> {
        room.put_slice(&field_header(model::LINEAR_CONSTRAINTS, self.length()));
        self.nameless.encode(room).map(|()| room.put_slice(&self.names))
    }
}

/// The entries that a row has, and the bytes of their columns' ids.
#[derive(Clone, Copy, Default)]
struct Extent {
    entries: u32,
    column_bytes: u32,
}

pub(super) struct Packed {
    /// Those of one row are in the order of their columns.
    entries: Vec<Entry>,
    /// By row, whether it is a linear constraint. The others' entries are passed over, and so are zeros.
    is_linear: Vec<bool>,
    extents: Vec<Extent>,
    /// Of the three arrays.
    lengths: [usize; 3],
}

impl Packed {
    pub fn new(entries: Vec<Entry>, is_linear: Vec<bool>) -> Self {
        let mut extents = vec![Extent::default(); is_linear.len()];
        let mut lengths = [0; 3];
        let mut packed = Self { entries, is_linear, extents: Vec::new(), lengths };
        for entry in packed.cells() {
            let extent = &mut extents[entry.row as usize];
            extent.entries += 1;
            extent.column_bytes += varint_bytes(entry.column as usize) as u32;
        }
        packed.extents = extents;
        for (id, extent) in packed.rows() {
            lengths[0] += extent.entries as usize * varint_bytes(id);
            lengths[1] += extent.column_bytes as usize;
            lengths[2] += extent.entries as usize * size_of::<f64>();
        }
        Self { lengths, ..packed }
    }

    fn cells(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.value != 0.0 && self.is_linear[entry.row as usize])
    }

    /// The linear constraints, with their ids.
    fn rows(&self) -> impl Iterator<Item = (usize, &Extent)> {
        self.extents
            .iter()
            .zip(&self.is_linear)
            .filter_map(|(extent, is_linear)| is_linear.then_some(extent))
            .enumerate()
    }

    /// What stands before each array. The first has the matrix's own header too.
    fn headers(&self) -> [Vec<u8>; 3] {
        let numbers = [matrix::ROW_IDS, matrix::COLUMN_IDS, matrix::COEFFICIENTS];
        let header = |array: usize| field_header(numbers[array], self.lengths[array]);
        let mut headers = if self.lengths[0] > 0 { [0, 1, 2].map(header) } else { Default::default() };
        let length = headers.iter().map(Vec::len).chain(self.lengths).sum();
        headers[0].splice(..0, field_header(model::LINEAR_CONSTRAINT_MATRIX, length));
        headers
    }

    pub fn bytes(&self) -> usize {
        self.headers().iter().map(Vec::len).chain(self.lengths).sum()
    }

    /// Fills exactly [`Self::bytes`] bytes, and runs `beside` meanwhile.
    pub fn write(&self, mut room: &mut [u8], beside: impl FnOnce() + Send) {
        let headers = self.headers();
        let [rows, columns, coefficients] = [0, 1, 2].map(|array| {
            let (header, rest) = std::mem::take(&mut room).split_at_mut(headers[array].len());
            header.copy_from_slice(&headers[array]);
            let own;
            (own, room) = rest.split_at_mut(self.lengths[array]);
            own
        });
        let mut first = || {
            self.write_coefficients(coefficients);
            self.write_rows(rows);
        };
        let second = || {
            self.write_columns(columns);
            beside();
        };
        if self.entries.len() < MIN_SHARED_ENTRIES {
            first();
            second();
        } else {
            rayon::join(first, second);
        }
    }

    /// Where each row starts in an array.
    fn starts(&self, size: impl Fn(&Extent) -> u32) -> Vec<u32> {
        let start = |end: &mut u32, extent| Some(std::mem::replace(end, *end + size(extent)));
        self.extents.iter().scan(0, start).collect()
    }

    fn write_rows(&self, array: &mut [u8]) {
        let mut at = 0;
        for (id, extent) in self.rows() {
            (0..extent.entries).for_each(|_| at += put_varint(&mut array[at..], id as u32) as usize);
        }
    }

    fn write_columns(&self, array: &mut [u8]) {
        let mut cursors = self.starts(|extent| extent.column_bytes);
        for entry in self.cells() {
            let cursor = &mut cursors[entry.row as usize];
            *cursor += put_varint(&mut array[*cursor as usize..], entry.column);
        }
    }

    fn write_coefficients(&self, array: &mut [u8]) {
        let mut cursors = self.starts(|extent| extent.entries);
        let (numbers, _) = array.as_chunks_mut();
        for entry in self.cells() {
            let cursor = &mut cursors[entry.row as usize];
            numbers[*cursor as usize] = entry.value.to_le_bytes();
            *cursor += 1;
        }
    }
}

/// Gives its length.
#[inline(always)]
fn put_varint(bytes: &mut [u8], mut value: u32) -> u32 {
    let mut length = 0;
    while value >= 0x80 {
        bytes[length] = value as u8 | 0x80;
        (value, length) = (value >> 7, length + 1);
    }
    bytes[length] = value as u8;
    length as u32 + 1
}

#[cfg(test)]
mod tests {
    use optverify_proto::mathopt::ModelProto;
    use prost::Message;

    use super::*;

    #[test]
    fn interleaved_rows_come_out_in_order_without_zeros_or_the_other_rows() {
        for columns in [0, 3, 20_000] {
            let entry = |row, column: u32| Entry { row, column: 97 * column, value: f64::from((row + column) % 4) };
            let entries: Vec<_> = (0..columns).flat_map(|column| [200, 5, 0].map(|row| entry(row, column))).collect();
            let packed = Packed::new(entries, (0..201).map(|row| row != 5).collect());
            let mut room = vec![0; packed.bytes()];
            packed.write(&mut room, || ());
            let found = ModelProto::decode(&room[..]).unwrap().linear_constraint_matrix.unwrap();
            let cells = found.row_ids.into_iter().zip(found.column_ids).zip(found.coefficients);
            let expected = [0, 200].into_iter().flat_map(|row| (0..columns).map(move |column| entry(row, column)));
            let cell = |entry: Entry| ((i64::from(entry.row.min(199)), i64::from(entry.column)), entry.value);
            assert!(cells.eq(expected.filter(|entry| entry.value != 0.0).map(cell)), "{columns}");
        }
    }
}
