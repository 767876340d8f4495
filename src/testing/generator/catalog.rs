//! The type constructors that programs draw on: how each is written, taken apart and built.
//!
//! In the templates `$` stands for a type, a place or an operand, and `#` for a region.

use Head::*;

use super::types::Pattern;
use crate::testing::Feature;

/// What matters about a constructor when borrows are estimated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trait {
    /// It takes no type.
    Leaf = 1,
    Copy = 2,
    CopyLikeArgument = 4,
    /// It has regions of its own.
    Borrows = 8,
    /// It is invariant in its argument.
    Invariant = 16,
}

/// How a part is reached from its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Movable,
    /// Owned, but it cannot be moved out.
    Fixed,
    /// The same, for a constant index or subslice.
    FixedPattern,
    MovablePattern,
    Mutable,
    Shared,
    RawMutable,
    RawConst,
}

/// A projection: its template, its type, its reach, and bits that it shares with those siblings
/// that it overlaps.
pub(super) struct Part(pub &'static str, pub Pattern, pub Reach, pub u8);

pub(super) struct Shape {
    pub syntax: &'static str,
    /// The items that declare it.
    pub items: &'static str,
    /// How often it is chosen, relative to the others.
    pub weight: u8,
    pub features: &'static [Feature],
    pub parts: &'static [Part],
    /// The aggregates that make it, with the types of their operands.
    pub builders: &'static [(&'static str, &'static [Pattern])],
}

macro_rules! catalog {
    ($($head:ident $syntax:literal $weight:literal [$($trait:ident)*] [$($feature:ident)*]
        $items:literal
        [$($part:literal [$($ty:ident)*] $reach:ident $bits:literal),*]
        [$($builder:literal $([$($operand:ident)*])*),*];)*) => {
        /// A type constructor.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Head { $($head),* }

        impl Head {
            pub(super) const ALL: &[Head] = &[$($head),*];

            pub(super) fn is(self, property: Trait) -> bool {
                const TRAITS: &[u8] = &[$(0 $(| Trait::$trait as u8)*),*];
                TRAITS[self as usize] & property as u8 != 0
            }

            pub(super) fn shape(self) -> &'static Shape {
                const SHAPES: &[Shape] = &[$(Shape {
                    syntax: $syntax,
                    items: $items,
                    weight: $weight,
                    features: &[$(Feature::$feature),*],
                    parts: &[$(Part($part, &[$($ty),*], Reach::$reach, $bits)),*],
                    builders: &[$(($builder, &[$(&[$($operand),*]),*])),*],
                }),*];
                &SHAPES[self as usize]
            }
        }
    };
}

// Each entry: name, syntax, weight, traits, features; items; parts; builders.
catalog! {
    Int "i32" 12 [Leaf Copy] [] "" [] ["Add($, $)" [Int] [Int], "Neg($)" [Int]];
    Unit "()" 0 [Leaf Copy] [] "" [] ["const ()"];
    Text "String" 1 [Leaf] [OpaqueTypes] "" [] [];
    Parameter "P" 1 [Leaf] [TypeParameters] "" [] [];
    Point "Point" 4 [Leaf] [Structs]
        "struct Point { x: i32, y: i32 }\n"
        ["$.x" [Int] Movable 1, "$.y" [Int] Movable 2]
        ["Point { x: $, y: $ }" [Int] [Int]];
    Mut "&# mut $" 24 [Borrows Invariant] [] "" ["*$" [] Mutable 1] [];
    Ref "&# $" 10 [Borrows Copy] [] "" ["*$" [] Shared 1] [];
    MutPtr "*mut $" 1 [Copy Invariant] [RawPointers] "" ["*$" [] RawMutable 1] [];
    ConstPtr "*const $" 1 [Copy] [RawPointers] "" ["*$" [] RawConst 1] [];
    Boxed "Box<$>" 5 [] [Boxes] "" ["*$" [] Movable 1] [];
    Twin "($, $)" 4 [CopyLikeArgument] [Tuples] ""
        ["$.0" [] Movable 1, "$.1" [] Movable 2]
        ["($, $)" [] []];
    Tagged "(i32, $)" 2 [CopyLikeArgument] [Tuples] ""
        ["$.0" [Int] Movable 1, "$.1" [] Movable 2]
        ["($, $)" [Int] []];
    Array "[$; 3]" 3 [CopyLikeArgument] [Arrays] ""
        ["$[i]" [] Fixed 15, "$[0 of 3]" [] MovablePattern 1, "$[2 of 3]" [] MovablePattern 4,
            "$[1..3]" [Couple] MovablePattern 6]
        ["[$, $, $]" [] [] []];
    Couple "[$; 2]" 1 [CopyLikeArgument] [Arrays] "" ["$[i]" [] Fixed 1] ["[$, $]" [] []];
    Slice "[$]" 2 [] [Slices] ""
        ["$[i]" [] Fixed 15, "$[0 of 2]" [] FixedPattern 1, "$[-1 of 2]" [] FixedPattern 4,
            "$[1:]" [Slice] FixedPattern 6]
        [];
    Maybe "Option<$>" 4 [CopyLikeArgument] [Enums] ""
        ["($ as Some).0" [] Movable 1]
        ["Option::None", "Option::Some($)" [], "Option::Some($)" []];
    Choice "Choice<$>" 3 [] [Enums]
        "enum Choice<T> { Neither, One(T), Two(T, T) }\n"
        ["($ as One).0" [] Movable 1, "($ as Two).0" [] Movable 2, "($ as Two).1" [] Movable 4]
        ["Choice::Neither", "Choice::One($)" [], "Choice::Two($, $)" [] []];
    List "List<$>" 3 [] [Lists Structs Enums Boxes]
        "struct List<T> { value: T, next: Option<Box<List<T>>> }\n"
        ["$.value" [] Movable 1, "$.next" [Maybe Boxed List] Movable 2]
        ["List { value: $, next: $ }" [] [Maybe Boxed List]];
    Pair "Pair<#, #, $>" 2 [Borrows Invariant] [Structs]
        "struct Pair<'a, 'b, T> { left: &'a mut T, right: &'b T }\n"
        ["$.left" [Mut] Movable 1, "$.right" [Ref] Movable 2]
        ["Pair { left: $, right: $ }" [Mut] [Ref]];
    Both "Both<#, $>" 2 [Borrows Invariant] [Structs]
        "struct Both<'a, T> { first: &'a mut T, second: &'a mut T }\n"
        ["$.first" [Mut] Movable 1, "$.second" [Mut] Movable 2]
        ["Both { first: $, second: $ }" [Mut] [Mut]];
    View "View<#, $>" 2 [Borrows] [Structs]
        "struct View<'a, T> { item: &'a T, count: i32 }\n"
        ["$.item" [Ref] Movable 1, "$.count" [Int] Movable 2]
        ["View { item: $, count: $ }" [Ref] [Int]];
    Slot "Slot<#, #, $>" 2 [Borrows Invariant] [Structs NestedReferences]
        "struct Slot<'a, 'b, T> { slot: &'a mut &'b T }\n"
        ["$.slot" [Mut Ref] Movable 1]
        ["Slot { slot: $ }" [Mut Ref]];
    Guard "Guard<#, $>" 2 [Borrows Invariant] [Structs Destructors]
        "struct Guard<'a, T> { lock: &'a mut T }\nimpl<'a, T> Drop for Guard<'a, T>;\n"
        ["$.lock" [Mut] Fixed 1]
        ["Guard { lock: $ }" [Mut]];
    Restore "Restore<#, #, #, $>" 2 [Borrows Invariant] [Structs Destructors NestedReferences]
        "struct Restore<'g, 'v, 's: 'v, T> { slot: &'g mut &'v T, saved: &'s T }\n\
         impl<'g, 'v, 's, T> Drop for Restore<'g, 'v, 's, T>;\n"
        ["$.slot" [Mut Ref] Fixed 1, "$.saved" [Ref] Fixed 2]
        ["Restore { slot: $, saved: $ }" [Mut Ref] [Ref]];
    Closure "Closure<#, #, #, $>" 0 [Borrows Invariant] [Closures NestedReferences]
        "struct Closure<'g, 'v, invariant 's, T> { slot: &'g mut &'v T, value: &'s T, .. }\n" [] [];
    Lambda "Lambda<#, #, $>" 2 [Borrows Invariant] [Closures]
        "opaque Lambda<'i, 'o, T>;\n" [] [];
    Object "Object<#>" 0 [Leaf Borrows] [Closures] "opaque Object<covariant 'a>;\n" [] [];
    Cell "Cell<$>" 4 [Invariant] [SharedState] "opaque Cell<T>;\n" [] [];
    Owner "Owner<$>" 1 [] [Structs Destructors]
        "struct Owner<T> { owned: T }\nimpl<#[may_dangle] T> Drop for Owner<T>;\n"
        ["$.owned" [] Fixed 1]
        ["Owner { owned: $ }" []];
    Open "Open<$>" 2 [] [OpenStructs]
        "struct Open<T> { known: T, size: i32, .. }\n"
        ["$.known" [] Movable 1, "$.size" [Int] Movable 2]
        [];
    Overlay "Overlay<#, $>" 2 [Borrows Invariant] [Unions]
        "union Overlay<'a, T> { unique: &'a mut T, shared: &'a T }\n"
        ["$.unique" [Mut] Movable 3, "$.shared" [Ref] Movable 5]
        ["Overlay { unique: $ }" [Mut], "Overlay { shared: $ }" [Ref]];
    Lasting "Lasting<$>" 2 [] [OpenStructs]
        "struct Lasting<T> { value: T, name: &'static i32, .. }\n"
        ["$.value" [] Movable 1, "*($).name" [Int] Shared 2]
        [];
    Sink "Sink<#, #>" 1 [Leaf Borrows] [OpaqueTypes]
        "opaque Sink<contravariant 'a, bivariant 'b>;\n" [] [];
    Vector "Vec<$>" 3 [] [OpaqueTypes] "" [] [];
    Iter "Iter<#, $>" 1 [Borrows Invariant] [OpaqueTypes]
        "opaque Iter<covariant 'a, T>;\n" [] [];
    Sealed "Sealed<$>" 1 [Invariant] [OpaqueTypes] "opaque Sealed<T>;\n" [] [];
    Function "for<'x> fn(&'x mut $) -> &'x mut $" 0 [Copy Invariant] [FunctionPointers] "" [] [];
}
