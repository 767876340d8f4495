//! The types of generated programs, without their regions.
//!
//! Every type constructor takes at most one type, so a type is a short chain of them.

use super::catalog::{Head, Trait};

/// A type with a hole at its end, unless it ends in a leaf: `[Mut, Vec]` is `&mut Vec<T>`.
pub(super) type Pattern = &'static [Head];

/// The longest chain that can arise: places are cut off at half of it.
const LONGEST: usize = 15;

/// A chain of constructors, outermost first, padded with `Head::Int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ty {
    heads: [Head; LONGEST],
    length: u8,
}

impl Ty {
    pub(super) const INT: Ty = Ty::leaf(Head::Int);

    pub(super) const fn leaf(head: Head) -> Ty {
        let mut heads = [Head::Int; LONGEST];
        heads[0] = head;
        Ty { heads, length: 1 }
    }

    fn chain(outer: &[Head], inner: &[Head]) -> Ty {
        let (mut heads, length) = ([Head::Int; LONGEST], outer.len() + inner.len());
        heads[..outer.len()].copy_from_slice(outer);
        heads[outer.len()..length].copy_from_slice(inner);
        Ty { heads, length: length as u8 }
    }

    pub(super) fn heads(&self) -> &[Head] {
        &self.heads[..self.depth()]
    }

    pub(super) fn head(self) -> Head {
        self.heads[0]
    }

    pub(super) fn depth(self) -> usize {
        usize::from(self.length)
    }

    /// The argument of the outermost constructor. A leaf is its own.
    pub(super) fn inner(self) -> Ty {
        if self.length == 1 { self } else { Ty::chain(&[], &self.heads()[1..]) }
    }

    /// `pattern` with this type in its hole.
    pub(super) fn within(self, pattern: &[Head]) -> Ty {
        let is_closed = pattern.last().is_some_and(|head| head.is(Trait::Leaf));
        Ty::chain(pattern, if is_closed { &[] } else { self.heads() })
    }

    /// What fills the hole if this type matches `pattern`: `i32` if there is no hole.
    pub(super) fn argument_of(self, pattern: &[Head]) -> Option<Ty> {
        let rest = self.heads().strip_prefix(pattern)?;
        Some(if rest.is_empty() { Ty::INT } else { Ty::chain(&[], rest) })
    }

    pub(super) fn is_sized(self) -> bool {
        self.head() != Head::Slice
    }

    pub(super) fn is_copy(self) -> bool {
        let decisive = self.heads().iter().find(|head| !head.is(Trait::CopyLikeArgument));
        decisive.is_some_and(|head| head.is(Trait::Copy))
    }

    pub(super) fn has_regions(self) -> bool {
        self.heads().iter().any(|head| head.is(Trait::Borrows))
    }

    /// Whether the holder of such a value can change which borrows another value holds.
    pub(super) fn has_nested_regions(self) -> bool {
        let mut below = self.heads().iter().skip_while(|head| !head.is(Trait::Invariant));
        below.next().is_some_and(|&head| matches!(head, Head::Slot | Head::Restore | Head::Closure))
            || below.any(|head| head.is(Trait::Borrows))
    }

    /// Whether a reference in it leads to another.
    pub(super) fn has_nested_references(self) -> bool {
        let has_reference = |head: &&Head| head.is(Trait::Borrows) || **head == Head::Function;
        self.heads().iter().filter(has_reference).count() > 1
    }

    /// Writes the type. `region` names those of the constructor that has so many others below it.
    pub(super) fn write(self, out: &mut String, region: &dyn Fn(usize) -> &'static str) {
        let mut rest = self.head().shape().syntax;
        while let Some(at) = rest.find(['$', '#']) {
            out.push_str(&rest[..at]);
            let is_argument = rest[at..].starts_with('$');
            rest = &rest[at + 1..];
            if is_argument {
                // In a function pointer, a region that is left out would be bound.
                let is_pointer = self.head() == Head::Function;
                self.inner().write(out, if is_pointer { &|_| "'k" } else { region });
                continue;
            }
            let below = self.heads()[1..].iter().filter(|head| head.is(Trait::Borrows));
            match region(below.count()) {
                "'_" if rest.starts_with(' ') => rest = &rest[1..],
                name => out.push_str(name),
            }
        }
        out.push_str(rest);
    }

    /// The type as text, with every region called `region`.
    pub(super) fn text(self, region: &'static str) -> String {
        let mut text = String::new();
        self.write(&mut text, &|_| region);
        text
    }
}
