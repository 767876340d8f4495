//! Capabilities, and the facts that they are worked out from.

use std::fmt;

/// What may be done with a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Capability {
    /// `E`: read, write, move and borrow.
    Exclusive,
    /// `R`: read and borrow shared.
    Read,
    /// `W`: overwrite.
    Write,
    /// `e`: write the contents of a box that is allocated and empty.
    ShallowExclusive,
    /// Nothing.
    None,
}

impl Capability {
    /// The rights that it gives, as bits: to read, to overwrite, and to fill a box.
    #[inline]
    fn rights(self) -> usize {
        match self {
            Capability::Exclusive => 0b111,
            Capability::Read => 0b100,
            Capability::Write => 0b010,
            Capability::ShallowExclusive => 0b011,
            Capability::None => 0b000,
        }
    }

    /// Whether this allows all that `other` does. `Read` and `Write` are not comparable.
    #[inline]
    pub fn includes(self, other: Capability) -> bool {
        other.rights() & !self.rights() == 0
    }

    /// The greatest capability that both include.
    #[must_use]
    #[inline]
    pub fn meet(self, other: Capability) -> Capability {
        use Capability::*;
        [None, None, Write, ShallowExclusive, Read, None, None, Exclusive]
            [self.rights() & other.rights()]
    }
}

impl fmt::Display for Capability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Capability::Exclusive => "E",
            Capability::Read => "R",
            Capability::Write => "W",
            Capability::ShallowExclusive => "e",
            Capability::None => "none",
        })
    }
}

/// How a place is borrowed or unpacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    /// The place stays readable.
    ReadOnly,
    /// The place gives up its capability.
    Mutable,
}

/// How much of a place holds a value on every path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Initialized {
    /// All of it.
    Wholly,
    /// It is a box that is allocated and empty.
    Shallowly,
    /// Some parts do and some do not.
    Partly,
    /// None of it.
    Not,
}

impl Initialized {
    /// The capability of such a place when nothing blocks it.
    pub(crate) fn capability(self) -> Capability {
        match self {
            Initialized::Wholly => Capability::Exclusive,
            Initialized::Shallowly => Capability::ShallowExclusive,
            Initialized::Partly => Capability::None,
            Initialized::Not => Capability::Write,
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Mode::Mutable { "mutable" } else { "read-only" })
    }
}

impl fmt::Display for Initialized {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Initialized::Wholly => "initialised",
            Initialized::Shallowly => "an empty box",
            Initialized::Partly => "partly initialised",
            Initialized::Not => "uninitialised",
        })
    }
}
