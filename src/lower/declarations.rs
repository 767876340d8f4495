//! The items of a file, and the tables that find them by name.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::adt::{self, Members};
use super::types::{Elided, TypeScope};
use super::{FOLLOW_ON, Lowered, duplicate, signature};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, ItemKind, MalformedItem};
use crate::syntax::{self, Limits};

const PRELUDE: &str = "
    opaque Box<covariant T>;
    impl<#[may_dangle] T> Drop for Box<T>;
    opaque Vec<covariant T>;
    impl<#[may_dangle] T> Drop for Vec<T>;
    opaque String;
    impl Drop for String;
    enum Option<T> { None, Some(T) }
    impl Copy for Option;
    enum Result<T, E> { Ok(T), Err(E) }
    impl Copy for Result;
";

static PREDEFINED: LazyLock<Declarations> = LazyLock::new(|| {
    let limits = Limits::default();
    declare(&syntax::parse(PRELUDE, &limits).0, None, &limits).0
});

/// What a file declares, ready for its bodies to be lowered.
#[derive(Debug)]
pub struct Declarations {
    pub(super) items: Arc<Items>,
    pub(super) limits: Limits,
    /// `None` for a type whose definition has an error.
    pub(super) types: IndexMap<Name, Option<AdtId>, FxBuildHasher>,
    pub(super) values: IndexMap<Name, Value, FxBuildHasher>,
    pub(super) members: IndexVec<AdtId, Cow<'static, Members>>,
    /// The declaration of each function, or why it has none, by its position in the file.
    pub(super) functions: FxHashMap<usize, Lowered<FnId>>,
}

/// What a name stands for outside types.
#[derive(Debug)]
pub(super) enum Value {
    Function(FnId),
    Static(StaticId),
    Constant(Type),
    /// Its declaration has an error.
    Invalid,
}

/// Lowers all but the bodies of functions. An item with an error is left out.
pub fn items(file: &ast::File, limits: &Limits) -> (Declarations, Vec<Diagnostic>) {
    declare(file, Some(&PREDEFINED), limits)
}

/// `predefined` is `None` for the prelude itself.
fn declare(
    file: &ast::File,
    predefined: Option<&'static Declarations>,
    limits: &Limits,
) -> (Declarations, Vec<Diagnostic>) {
    /// Room for the predefined types and a few more.
    const TYPES: usize = 12;
    let mut declarations = Declarations {
        items: Arc::new(Items { adts: IndexVec::with_capacity(TYPES), ..Items::default() }),
        limits: *limits,
        types: IndexMap::with_capacity_and_hasher(TYPES, FxBuildHasher),
        values: IndexMap::default(),
        members: IndexVec::with_capacity(TYPES),
        functions: FxHashMap::default(),
    };
    let mut errors = Vec::new();
    adt::define_all(&mut declarations, &file.items, predefined, &mut errors);
    declarations.define_values(&file.items, &mut errors);
    errors.retain(|error| error.kind != FOLLOW_ON);
    limits.trim(&mut errors);
    (declarations, errors)
}

impl Declarations {
    /// The items, which every body of the file shares.
    pub fn items(&self) -> &Arc<Items> {
        &self.items
    }

    pub(super) fn items_mut(&mut self) -> &mut Items {
        Arc::get_mut(&mut self.items).expect("items are shared only once they are complete")
    }

    /// Looks a type up. A path into the standard library also finds its last segment.
    pub(super) fn find_type(&self, name: &str) -> Option<Option<AdtId>> {
        let found = self.types.get(name).or_else(|| {
            let (root, rest) = name.split_at(name.bytes().position(|byte| byte == b':')?);
            let last = rest
                .strip_prefix("::")?
                .rsplit("::")
                .next()
                .filter(|_| matches!(root, "std" | "core" | "alloc"));
            self.types.get(last?)
        });
        found.copied()
    }

    fn define_values(&mut self, items: &[ast::Item], errors: &mut Vec<Diagnostic>) {
        let mut spans = Vec::with_capacity(items.len());
        self.values.reserve(items.len());
        self.functions.reserve(items.len());
        self.items_mut().functions.reserve(items.len());
        for (position, item) in items.iter().enumerate() {
            let what = match item.kind {
                ItemKind::Function(..) => "function",
                ItemKind::Static(..) => "static",
                ItemKind::Constant(_) => "constant",
                ItemKind::Malformed(kind) if kind != MalformedItem::Type => "name",
                _ => continue,
            };
            let value = match self.values.get_index_of(&*item.name.text) {
                Some(first) => Err(duplicate(what, &item.name, Some(spans[first]))),
                None => self.value(item),
            };
            match &value {
                Ok(Value::Function(id)) => self.functions.extend([(position, Ok(*id))]),
                Ok(_) => {}
                Err(error) => {
                    self.functions.insert(position, Err(error.clone()));
                    errors.push(Diagnostic::clone(error));
                }
            }
            self.values.entry(Name::from(&*item.name.text)).or_insert_with(|| {
                spans.push(item.name.span);
                value.unwrap_or(Value::Invalid)
            });
        }
    }

    fn value(&mut self, item: &ast::Item) -> Lowered<Value> {
        let (name, span) = (Name::from(&*item.name.text), item.span);
        Ok(match &item.kind {
            ItemKind::Function(written, _) => {
                let lower = |written| signature::lower(self, written).map(Arc::new);
                let signature = written.as_ref().map(lower).transpose()?;
                Value::Function(self.items_mut().functions.push(FnDeclaration {
                    name,
                    signature,
                    span,
                }))
            }
            ItemKind::Static(mutability, ty) => {
                let ty = TypeScope::new(self).lower(ty, Elided::Is(Region::STATIC))?;
                let is_mutable = *mutability == Mutability::Mutable;
                Value::Static(self.items_mut().statics.push(Static { name, ty, is_mutable, span }))
            }
            ItemKind::Constant(ty) => {
                Value::Constant(TypeScope::new(self).lower(ty, Elided::Is(Region::STATIC))?)
            }
            _ => Value::Invalid,
        })
    }
}
