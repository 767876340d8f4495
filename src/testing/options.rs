//! What a generated program may contain.

use crate::borrowck::Checker;

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// A part of the IR that the generator can do without.
        ///
        /// Integers, references, assignments and calls that make a value are always there.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Feature {
            $($(#[$doc])* $name,)*
        }

        impl Feature {
            /// Every feature.
            pub const ALL: &[Feature] = &[$(Feature::$name),*];
        }
    };
}

features! {
    /// A `switchInt` with several targets.
    Branches,
    /// Back edges.
    Loops,
    /// A loop inside a loop.
    NestedLoops,
    /// `bb0` as the head of a loop.
    EntryLoop,
    /// More than one `return`.
    EarlyReturns,
    /// `goto -> [bb1, bb2]`.
    NondeterministicGoto,
    /// `falseEdge` and `falseUnwind`.
    FalseEdges,
    /// Unwind edges and cleanup blocks.
    Unwinding,
    /// `unreachable`, and calls that never return.
    Divergence,
    /// `tailcall`.
    TailCalls,
    /// `assert`.
    Asserts,
    /// `yield`.
    Yields,
    /// `asm!`.
    InlineAsm,
    /// Arguments and results that hold borrows.
    SignatureRegions,
    /// A type parameter of the function itself.
    TypeParameters,
    /// A reference to a value that holds borrows.
    NestedReferences,
    /// Structs, most of them with lifetime parameters.
    Structs,
    /// A recursive list type.
    Lists,
    /// Tuples.
    Tuples,
    /// Enums, downcasts and discriminants.
    Enums,
    /// Boxes.
    Boxes,
    /// `ShallowInitBox`.
    EmptyBoxes,
    /// Arrays, indexed by a local.
    Arrays,
    /// Slices.
    Slices,
    /// Constant indices and subslices.
    SlicePatterns,
    /// `Len(p)`.
    Lengths,
    /// Unions.
    Unions,
    /// Structs with `..`.
    OpenStructs,
    /// Opaque types, `Vec` and `String`.
    OpaqueTypes,
    /// Raw pointers.
    RawPointers,
    /// Casts.
    Casts,
    /// The address of a static, as a constant.
    Statics,
    /// Calls of generic functions that pass borrows on.
    Calls,
    /// Function pointers.
    FunctionPointers,
    /// Calls of a function with no signature.
    UnknownCallees,
    /// `drop`.
    Drops,
    /// Structs with an `impl Drop`.
    Destructors,
    /// `StorageLive` and `StorageDead`.
    Storage,
    /// `&two_phase mut`.
    TwoPhase,
    /// `FakeRead`.
    FakeReads,
    /// `PlaceMention`.
    PlaceMentions,
    /// `&fake shallow` and `&fake deep`.
    FakeBorrows,
    /// `discriminant(p) = 0`.
    SetDiscriminant,
    /// `Deinit`.
    Deinit,
    /// `Retag`.
    Retag,
    /// Calls with a stated signature and stated constraints.
    StatedFacts,
    /// Values that pass borrows on by a bound that their types forget: closures, function pointers
    /// with free regions, and trait objects.
    Closures,
    /// Values that can be written through a shared reference, and share their state.
    SharedState,
    /// Callees that keep a borrow for `'static`, or in a value of a type parameter.
    LastingLoans,
}

/// The size and the features of generated programs.
///
/// ```
/// use pcg_engine::testing::{Feature, Options, generate};
///
/// let options = Options::default().size(40).without([Feature::Storage]);
/// assert!(!generate(7, &options).contains("StorageLive"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Options {
    pub(super) size: usize,
    pub(super) mistakes: u8,
    pub(super) accepted_by: Option<Checker>,
    pub(super) name: String,
    features: u64,
}

/// Every feature, a size of 16 and a mistake in 20% of the programs.
impl Default for Options {
    fn default() -> Options {
        Options { size: 16, mistakes: 20, accepted_by: None, name: "f".into(), features: u64::MAX }
    }
}

impl Options {
    /// The steps in a function: from half this many to this many. A step is a branch, a loop, or a
    /// statement with those that prepare its operands.
    pub fn size(self, size: usize) -> Options {
        Options { size, ..self }
    }

    /// The percentage of programs in which one access is chosen because it looks illegal.
    ///
    /// The generator only estimates what is borrowed, so some other programs are rejected too.
    pub fn mistakes(self, percent: u8) -> Options {
        Options { mistakes: percent, ..self }
    }

    /// Deletes the statements that `checker` rejects, until it accepts the program.
    pub fn accepted_by(self, checker: Checker) -> Options {
        Options { accepted_by: Some(checker), ..self }
    }

    /// The name of the function, `f` by default. Items of one name are the same in every program.
    pub fn name(self, name: impl Into<String>) -> Options {
        Options { name: name.into(), ..self }
    }

    /// Switches features on.
    pub fn with(self, features: impl IntoIterator<Item = Feature>) -> Options {
        Options { features: self.features | mask(features), ..self }
    }

    /// Switches features off.
    pub fn without(self, features: impl IntoIterator<Item = Feature>) -> Options {
        Options { features: self.features & !mask(features), ..self }
    }

    /// Switches these features on, and all others off.
    pub fn only(self, features: impl IntoIterator<Item = Feature>) -> Options {
        Options { features: mask(features), ..self }
    }

    /// Whether a feature is on.
    pub fn has(&self, feature: Feature) -> bool {
        self.features & mask([feature]) != 0
    }

    pub(super) fn has_all(&self, features: &[Feature]) -> bool {
        features.iter().all(|&feature| self.has(feature))
    }
}

fn mask(features: impl IntoIterator<Item = Feature>) -> u64 {
    features.into_iter().fold(0, |mask, feature| mask | 1 << feature as u32)
}
