//! Which parts of a model its author did not write, as `ExtendedModel.origins` states them.

pub(crate) use optverify_proto::v1::OriginKind;

use super::{Item, Kind, bytes_of};

/// Entities, each with the kind of origin that lists it. Sorted by entity.
#[derive(Debug, Default)]
struct Marks(Vec<(Kind, u32, OriginKind)>);

impl Marks {
    fn new(marked: Vec<(Item, OriginKind)>) -> Self {
        let mut marks: Vec<_> = marked.iter().map(|&(item, origin)| (item.kind, item.index as u32, origin)).collect();
        marks.sort_unstable();
        marks.dedup_by_key(|&mut (kind, index, _)| (kind, index));
        Self(marks)
    }

    fn get(&self, item: Item) -> Option<OriginKind> {
        let found = self.0.binary_search_by_key(&(item.kind, item.index), |&(kind, index, _)| (kind, index as usize));
        found.ok().map(|position| self.0[position].2)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Origins {
    added: Marks,
    pinned: Marks,
}

/// Whether the author's file shows what was added. Such a column counts among the model's variables.
fn is_in_the_file(origin: OriginKind) -> bool {
    matches!(origin, OriginKind::ConstantColumn | OriginKind::RangeColumn)
}

impl Origins {
    pub fn new(added: Vec<(Item, OriginKind)>, pinned: Vec<(Item, OriginKind)>) -> Self {
        Self { added: Marks::new(added), pinned: Marks::new(pinned) }
    }

    /// What this was added for. None if the author wrote it.
    pub fn of(&self, item: Item) -> Option<OriginKind> {
        self.added.get(item)
    }

    /// What relies on the bounds of this variable of the author's.
    pub fn pinning(&self, item: Item) -> Option<OriginKind> {
        self.pinned.get(item)
    }

    /// Whether this is a variable that the author has never seen.
    pub fn is_helper(&self, item: Item) -> bool {
        item.kind == Kind::Variable && self.of(item).is_some_and(|origin| !is_in_the_file(origin))
    }

    /// The indices of those variables.
    pub fn helpers(&self) -> impl Iterator<Item = usize> {
        let helpers =
            self.added.0.iter().filter(|&&(kind, _, origin)| kind == Kind::Variable && !is_in_the_file(origin));
        helpers.map(|&(_, index, _)| index as usize)
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.added.0) + bytes_of(&self.pinned.0)
    }
}
