//! What a program declares: types, statics, constants and functions.

use super::emit::Emitter;
use super::function::FunctionBuilder;
use super::generics::Generics;
use super::ty::Type;
use crate::ir::{Mutability, Name, Span};
use crate::syntax::ast::{self, AdtShape, Definition, ItemKind, MalformedItem};

/// The fields of a struct, a union or a variant.
#[derive(Clone, Debug, Default)]
pub struct Fields {
    known: Vec<(Option<Name>, Type)>,
    is_open: bool,
}

impl Fields {
    /// No fields.
    pub fn none() -> Fields {
        Fields::default()
    }

    /// `{ x: A, y: B }`.
    pub fn named(fields: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Type>)>) -> Fields {
        let known = fields.into_iter().map(|(name, ty)| (Some(name.as_ref().into()), ty.into()));
        Fields { known: known.collect(), is_open: false }
    }

    /// `(A, B)`.
    pub fn positional(fields: impl IntoIterator<Item: Into<Type>>) -> Fields {
        Fields { known: fields.into_iter().map(|ty| (None, ty.into())).collect(), is_open: false }
    }

    /// `..`: there are more fields, which are unknown.
    #[must_use]
    pub fn open(self) -> Fields {
        Fields { is_open: true, ..self }
    }

    fn emit(&self, emitter: &mut Emitter) -> ast::Fields<'static> {
        let field = |(name, ty): &(Option<Name>, Type)| {
            (name.as_ref().map(|name| emitter.name(name)), ty.emit(emitter))
        };
        ast::Fields { known: self.known.iter().map(field).collect(), is_open: self.is_open }
    }
}

/// A struct, enum, union or opaque type, with its `impl`s.
#[derive(Clone, Debug)]
pub struct TypeDefinition {
    name: Name,
    shape: Shape,
    generics: Generics,
    traits: Vec<&'static str>,
}

#[derive(Clone, Debug)]
enum Shape {
    Struct(Fields),
    Union(Fields),
    Enum(Vec<(Name, Fields)>),
    Opaque,
}

impl TypeDefinition {
    fn new(name: &str, shape: Shape) -> TypeDefinition {
        TypeDefinition { name: name.into(), shape, generics: Generics::new(), traits: Vec::new() }
    }

    /// A struct.
    pub fn structure(name: impl AsRef<str>, fields: Fields) -> TypeDefinition {
        TypeDefinition::new(name.as_ref(), Shape::Struct(fields))
    }

    /// An enum, with the name and the fields of each variant.
    pub fn enumeration(
        name: impl AsRef<str>,
        variants: impl IntoIterator<Item = (impl AsRef<str>, Fields)>,
    ) -> TypeDefinition {
        let variants = variants.into_iter().map(|(name, fields)| (name.as_ref().into(), fields));
        TypeDefinition::new(name.as_ref(), Shape::Enum(variants.collect()))
    }

    /// A union, whose fields must have names.
    pub fn union(name: impl AsRef<str>, fields: Fields) -> TypeDefinition {
        TypeDefinition::new(name.as_ref(), Shape::Union(fields))
    }

    /// A type whose fields are unknown.
    pub fn opaque(name: impl AsRef<str>) -> TypeDefinition {
        TypeDefinition::new(name.as_ref(), Shape::Opaque)
    }

    /// Sets its parameters.
    #[must_use]
    pub fn generics(self, generics: Generics) -> TypeDefinition {
        TypeDefinition { generics, ..self }
    }

    /// `impl Drop`. See also [`Parameter::may_dangle`](super::Parameter::may_dangle).
    #[must_use]
    pub fn implement_drop(mut self) -> TypeDefinition {
        self.traits.push("Drop");
        self
    }

    /// `impl Copy`, which applies when all type arguments are `Copy`.
    #[must_use]
    pub fn implement_copy(mut self) -> TypeDefinition {
        self.traits.push("Copy");
        self
    }

    /// `impl Generic`: it may contain values of the type parameters of the function that uses it.
    #[must_use]
    pub fn implement_generic(mut self) -> TypeDefinition {
        self.traits.push("Generic");
        self
    }

    fn emit(&self, emitter: &mut Emitter) -> ItemKind<'static> {
        let generics = self.generics.emit(emitter);
        let shape = match &self.shape {
            Shape::Struct(fields) => AdtShape::Struct(fields.emit(emitter)),
            Shape::Union(fields) => {
                if fields.known.iter().any(|(name, _)| name.is_none()) {
                    emitter.error("the fields of a union must have names");
                }
                AdtShape::Union(fields.emit(emitter))
            }
            Shape::Enum(variants) => AdtShape::Enum(
                variants.iter().map(|(name, it)| (emitter.name(name), it.emit(emitter))).collect(),
            ),
            Shape::Opaque => AdtShape::Opaque,
        };
        ItemKind::Adt(generics, shape)
    }
}

/// Anything that a program holds. A [`TypeDefinition`] and a [`FunctionBuilder`] convert to one.
#[derive(Debug)]
pub struct Item {
    name: Name,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    Type(TypeDefinition),
    Static(Mutability, Type),
    Constant(Type),
    Function(FunctionBuilder),
    Declaration(FunctionBuilder),
    Unsigned,
}

impl Item {
    /// `static NAME: T;` or `static mut NAME: T;`.
    pub fn static_value(
        name: impl AsRef<str>,
        mutability: Mutability,
        ty: impl Into<Type>,
    ) -> Item {
        Item { name: name.as_ref().into(), kind: Kind::Static(mutability, ty.into()) }
    }

    /// `const NAME: T;`.
    pub fn constant(name: impl AsRef<str>, ty: impl Into<Type>) -> Item {
        Item { name: name.as_ref().into(), kind: Kind::Constant(ty.into()) }
    }

    /// The signature of `function` alone, for a callee whose body is not to be analysed.
    pub fn declaration(function: FunctionBuilder) -> Item {
        Item { name: function.name.clone(), kind: Kind::Declaration(function) }
    }

    /// `fn name(..);`, which takes and returns anything.
    pub fn function_without_signature(name: impl AsRef<str>) -> Item {
        Item { name: name.as_ref().into(), kind: Kind::Unsigned }
    }

    /// Adds the item and its `impl`s. As with text, a malformed one keeps its name, and a function
    /// with a malformed body keeps its signature.
    pub(super) fn emit(
        &self,
        emitter: &mut Emitter,
        source: Option<Span>,
        items: &mut Vec<ast::Item<'static>>,
    ) {
        emitter.start_item(&self.name, source);
        let before = emitter.error_count();
        let name = emitter.name(&self.name);
        let (mut kind, malformed) = match &self.kind {
            Kind::Type(definition) => (definition.emit(emitter), MalformedItem::Type),
            Kind::Static(mutability, ty) => {
                (ItemKind::Static(*mutability, ty.emit(emitter)), MalformedItem::Value)
            }
            Kind::Constant(ty) => (ItemKind::Constant(ty.emit(emitter)), MalformedItem::Value),
            Kind::Function(function) | Kind::Declaration(function) => (
                ItemKind::Function(Some(function.emit_signature(emitter)), Definition::Absent),
                MalformedItem::Function { has_body: matches!(self.kind, Kind::Function(_)) },
            ),
            Kind::Unsigned => (
                ItemKind::Function(None, Definition::Absent),
                MalformedItem::Function { has_body: false },
            ),
        };
        let is_malformed = emitter.error_count() > before;
        if let (Kind::Function(function), ItemKind::Function(_, definition)) =
            (&self.kind, &mut kind)
        {
            let body = function.emit_body(emitter);
            let is_clean = emitter.error_count() == before;
            *definition = if is_clean { Definition::Body(body) } else { Definition::Malformed };
        }
        let span = Span { start: name.span.start, end: emitter.span.end };
        let kind = if is_malformed { ItemKind::Malformed(malformed) } else { kind };
        items.push(ast::Item { name: name.clone(), kind, span });
        if let Kind::Type(definition) = &self.kind {
            items.extend(definition.traits.iter().map(|&of| {
                let (generics, of) = (ast::Generics::default(), emitter.spelt(of));
                let kind = ItemKind::Impl { generics, of, arguments: Vec::new() };
                ast::Item { name: name.clone(), kind, span }
            }));
        }
    }
}

impl From<TypeDefinition> for Item {
    fn from(definition: TypeDefinition) -> Item {
        Item { name: definition.name.clone(), kind: Kind::Type(definition) }
    }
}

impl From<FunctionBuilder> for Item {
    fn from(function: FunctionBuilder) -> Item {
        Item { name: function.name.clone(), kind: Kind::Function(function) }
    }
}
