//! The operations that are cheap once and dear in a loop, and what to use instead.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    /// `contains`, `indexOf` or `remove` of an object.
    Search,
    /// `removeAll`, `retainAll` or `containsAll`, which search a list for each element.
    BulkSearch,
    SearchOfValues,
    /// An insertion or removal that moves the elements after it.
    Shift,
    LinkedIndex,
    Concatenation,
    ArrayGrowth,
    Copy,
    /// A copy of a part.
    Slice,
    CopyOnWrite,
    Sort,
}

impl Trap {
    pub fn advice(self) -> &'static str {
        match self {
            Trap::Search => "keep the elements in a HashSet or a HashMap, built before the loop",
            Trap::BulkSearch => {
                "search a HashSet in place of the list, as in `new HashSet<>(list)`"
            }
            Trap::SearchOfValues => "keep a set of the values, or a map from values to keys",
            Trap::Shift => {
                "use an ArrayDeque for the front, removeIf to remove many, or append and reverse once"
            }
            Trap::LinkedIndex => "walk a LinkedList with an iterator, or use an ArrayList",
            Trap::Concatenation => "append to one StringBuilder, or use Collectors.joining",
            Trap::ArrayGrowth => "collect into an ArrayList, or double the array when it is full",
            Trap::Copy => {
                "copy once before the loop, or use a view such as Collections.unmodifiableList"
            }
            Trap::Slice => "keep an index into the original, and copy nothing",
            Trap::CopyOnWrite => "collect into an ArrayList, and add them all with one addAll",
            Trap::Sort => "sort once outside the loop, or keep a TreeSet or a PriorityQueue",
        }
    }
}

/// For a nest with no such operation in it.
pub const FOR_NESTS: &str =
    "do the inner walk once before the loop, and keep its result or an index in a HashMap";
pub const FOR_DEAR_CALLS: &str = "make one call for all the elements, outside the loop";
