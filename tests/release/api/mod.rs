//! Every public item of the release, with its signature. The check is that this compiles.
//!
//! Tests have the feature `internals`, which shows more than a client sees, so `.ci/release` also
//! compiles this module as a crate of its own.

#![allow(dead_code, unused_imports, unused_variables, unreachable_patterns, clippy::all)]

use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Deref, Rem, Sub, SubAssign};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use index_vec::{Idx, IndexVec};
use pcg_engine::{self as pcg, ir};
#[cfg(feature = "proptest")]
use proptest::strategy::Strategy;
use smallvec::SmallVec;

trait Shared: Send + Sync + Unpin {}
impl<T: Send + Sync + Unpin> Shared for T {}

trait Plain: Shared + UnwindSafe + RefUnwindSafe + Debug {}
impl<T: Shared + UnwindSafe + RefUnwindSafe + Debug> Plain for T {}

#[cfg(feature = "json")]
trait Format:
    Plain + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema
{
}
#[cfg(feature = "json")]
impl<T> Format for T where
    T: Plain + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema
{
}

fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

/// Uses each item of a module as a client may. After a `type` come the traits that it implements,
/// its fields or variants, its constants and its methods, in which `It` is the type. More fields
/// may be added only where the list ends in `; ..`, and more variants where it ends in `; _`.
macro_rules! released {
    (
        use $($module:ident)::+;
        $(fn $free:ident $([$($free_generics:tt)*])? ($($free_arg:ident: $free_input:ty),*)
            -> $free_output:ty;)*
        $(
            type $ty:ty: $($bound:path),+;
            $(struct $fields:tt)?
            $(enum { $($variant:ident $(($($part:ty),*))? $({ $($named:tt)* })?),*
                $(; $more:tt)? })?
            $(const $constant:ident: $constant_ty:ty;)*
            $(fn $method:ident $([$($generics:tt)*])? ($($arg:ident: $input:ty),*)
                $(-> $output:ty)?;)*
        )*
    ) => {
        const _: () = {
            use $($module)::+ as module;
            use $($module)::+::*;
            $(fn $free<$($($free_generics)*)?>($($free_arg: $free_input),*) -> $free_output {
                module::$free($($free_arg),*)
            })*
            $(const _: () = {
                type Borrowing<'it> = $ty;
                type It = Borrowing<'static>;
                fn has_traits() where $(It: $bound),+ {}
                fn has_shape(it: &It) {
                    $(shape!(it, It, $fields);)?
                    $(
                        match it { $(It::$variant { .. } => {})* $($more => {})? }
                        $(shape!(it, It::$variant, $(($($part),*))? $({ $($named)* })?);)*
                    )?
                }
                $(const _: $constant_ty = It::$constant;)*
                $(fn $method<$($($generics)*)?>($($arg: $input),*) $(-> $output)? {
                    Borrowing::$method($($arg),*)
                })*
            };)*
        };
    };
}

/// Checks the fields of a struct or of a variant.
macro_rules! shape {
    ($it:ident, $($name:ident)::+,) => {
        let _: It = $($name)::+;
    };
    ($it:ident, $($name:ident)::+, ($($ty:ty),*)) => {
        let _: fn($($ty),*) -> It = $($name)::+;
    };
    ($it:ident, $($name:ident)::+, { $($field:ident: $ty:ty),* $(; $more:tt)? }) => {
        match $it {
            $($name)::+ { $($field,)* $($more)? } => {
                // Two steps keep the field from being coerced to the type that is expected.
                $(let found = type_of($field); let _: PhantomData<$ty> = found;)*
            }
            _ => {}
        }
    };
}

mod items;
