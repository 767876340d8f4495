//! Types, lifetimes, and names with generic arguments.

use std::fmt;
use std::sync::Arc;

use super::emit::{Emitter, gather};
use crate::diagnostic::Diagnostic;
use crate::ir::{Mutability, Name, Scalar};
use crate::syntax::ast::{self, GenericArgument, TypeKind};
use crate::syntax::is_lifetime_name;

/// A lifetime. A `&str` converts to one as by [`Region::named`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region(Name);

impl Region {
    /// `'name`, given without its tick: an identifier or a number. `static` is `'static`.
    ///
    /// In a body, a name that the signature does not declare is one inferred region wherever it occurs.
    pub fn named(name: impl AsRef<str>) -> Region {
        Region(name.as_ref().into())
    }

    /// `'?number`, as a compiler numbers the regions of a body.
    pub fn numbered(number: u32) -> Region {
        Region::named(format!("?{number}"))
    }

    /// `'_`: elided in a signature, and in a body distinct from every other.
    pub fn elided() -> Region {
        Region::named("_")
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Name<'static> {
        if !is_lifetime_name(&self.0) {
            let message = format!("{:?} is no name for a lifetime", self.0);
            let help = "give an identifier or a number, without the tick";
            emitter.report(Diagnostic::new("syntax", emitter.span, message).help(help));
        }
        emitter.spelt(&*self.0)
    }
}

impl From<&str> for Region {
    fn from(name: &str) -> Region {
        Region::named(name)
    }
}

/// The name of an item or a variant, with generic arguments. A string converts to one that has none.
///
/// A type needs all its type arguments. Lifetimes may be left out altogether, and so may the
/// arguments of a call or an aggregate, which are then inferred.
#[derive(Clone, Debug)]
pub struct Path {
    name: Name,
    regions: Vec<Region>,
    types: Vec<Type>,
}

impl Path {
    /// A name such as `Pair`, `Vec::push` or `Option::Some`.
    pub fn new(name: impl AsRef<str>) -> Path {
        Path { name: name.as_ref().into(), regions: Vec::new(), types: Vec::new() }
    }

    /// Adds a lifetime argument.
    #[must_use]
    pub fn region(mut self, region: impl Into<Region>) -> Path {
        self.regions.push(region.into());
        self
    }

    /// Adds a type argument.
    #[must_use]
    pub fn ty(mut self, ty: impl Into<Type>) -> Path {
        self.types.push(ty.into());
        self
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Path<'static> {
        emit_path(&self.name, &self.regions, &self.types, emitter)
    }
}

impl From<&str> for Path {
    fn from(name: &str) -> Path {
        Path::new(name)
    }
}

impl From<String> for Path {
    fn from(name: String) -> Path {
        Path::new(name)
    }
}

fn emit_path(
    name: &str,
    regions: &[Region],
    types: &[Type],
    emitter: &mut Emitter,
) -> ast::Path<'static> {
    let name = emitter.name(name);
    let mut arguments: Vec<_> =
        regions.iter().map(|region| GenericArgument::Region(region.emit(emitter))).collect();
    arguments.extend(types.iter().map(|ty| GenericArgument::Type(ty.emit(emitter))));
    ast::Path { name, arguments }
}

/// A type. A [`Scalar`], a [`Path`] and a `&Type` convert to one. Cloning is cheap.
#[derive(Clone)]
pub struct Type(Arc<Node>);

/// Depth and size are known without a walk, so that a type past a limit is never walked.
struct Node {
    form: Form,
    parts: Vec<Type>,
    depth: usize,
    size: usize,
}

/// A type, less its parts.
#[derive(Debug)]
enum Form {
    Named(Name, Vec<Region>),
    Never,
    Tuple,
    Array(Option<u64>),
    Slice,
    Ref(Region, Mutability),
    Pointer(Mutability),
    /// With its bound regions. The last part is the output.
    FnPointer(Vec<Region>),
}

/// Frees the parts in a loop, since there is no bound on their depth.
impl Drop for Node {
    fn drop(&mut self) {
        while let Some(part) = self.parts.pop() {
            if let Some(mut node) = Arc::into_inner(part.0) {
                self.parts.append(&mut node.parts);
            }
        }
    }
}

impl Type {
    fn new(form: Form, parts: Vec<Type>) -> Type {
        let depth = parts.iter().map(|part| part.0.depth + 1).max().unwrap_or(0);
        let size = parts.iter().fold(1_usize, |size, part| size.saturating_add(part.0.size));
        Type(Arc::new(Node { form, parts, depth, size }))
    }

    /// A struct, enum, union or opaque type, or a type parameter.
    pub fn named(path: impl Into<Path>) -> Type {
        let Path { name, regions, types } = path.into();
        Type::new(Form::Named(name, regions), types)
    }

    /// `!`.
    pub fn never() -> Type {
        Type::new(Form::Never, Vec::new())
    }

    /// `str`.
    pub fn str() -> Type {
        Type::named("str")
    }

    /// `()`.
    pub fn unit() -> Type {
        Type::new(Form::Tuple, Vec::new())
    }

    /// `(A, B)`.
    pub fn tuple(fields: impl IntoIterator<Item: Into<Type>>) -> Type {
        Type::new(Form::Tuple, gather(fields))
    }

    /// `[T; length]`, or `[T; _]` if the length is not known.
    pub fn array(element: impl Into<Type>, length: Option<u64>) -> Type {
        Type::new(Form::Array(length), vec![element.into()])
    }

    /// `[T]`.
    pub fn slice(element: impl Into<Type>) -> Type {
        Type::new(Form::Slice, vec![element.into()])
    }

    /// `&T` or `&mut T`, with its lifetime left out.
    pub fn reference(mutability: Mutability, target: impl Into<Type>) -> Type {
        Type::reference_in(Region::elided(), mutability, target)
    }

    /// `&'a T` or `&'a mut T`.
    pub fn reference_in(
        region: impl Into<Region>,
        mutability: Mutability,
        target: impl Into<Type>,
    ) -> Type {
        Type::new(Form::Ref(region.into(), mutability), vec![target.into()])
    }

    /// `*const T` or `*mut T`.
    pub fn pointer(mutability: Mutability, target: impl Into<Type>) -> Type {
        Type::new(Form::Pointer(mutability), vec![target.into()])
    }

    /// `for<bound> fn(inputs) -> output`.
    pub fn function(
        bound: impl IntoIterator<Item = Region>,
        inputs: impl IntoIterator<Item = Type>,
        output: impl Into<Type>,
    ) -> Type {
        let parts = inputs.into_iter().chain([output.into()]).collect();
        Type::new(Form::FnPointer(gather(bound)), parts)
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Type<'static> {
        let (span, limits) = (emitter.span, emitter.limits);
        let kind = if !emitter.allows_depth(self.0.depth) {
            TypeKind::Never
        } else if self.0.size > limits.type_size {
            emitter.report(limits.too_large(span));
            TypeKind::Never
        } else {
            self.0.emit(emitter)
        };
        ast::Type { kind, span }
    }
}

impl Node {
    fn emit(&self, emitter: &mut Emitter) -> TypeKind<'static> {
        let only = |emitter: &mut Emitter| Box::new(self.parts[0].emit(emitter));
        let all = |emitter: &mut Emitter| self.parts.iter().map(|ty| ty.emit(emitter)).collect();
        match &self.form {
            Form::Named(name, regions) => {
                TypeKind::Named(emit_path(name, regions, &self.parts, emitter))
            }
            Form::Never => TypeKind::Never,
            Form::Tuple => TypeKind::Tuple(all(emitter)),
            Form::Array(length) => TypeKind::Array(only(emitter), *length),
            Form::Slice => TypeKind::Slice(only(emitter)),
            Form::Ref(region, mutability) => {
                TypeKind::Ref(Some(region.emit(emitter)), *mutability, only(emitter))
            }
            Form::Pointer(mutability) => TypeKind::Pointer(*mutability, only(emitter)),
            Form::FnPointer(bound) => {
                let binder = bound.iter().map(|region| region.emit(emitter)).collect();
                let mut inputs: Vec<_> = all(emitter);
                let output = inputs.pop();
                TypeKind::FnPointer(Box::new(ast::FnType { binder, inputs, output }))
            }
        }
    }
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Type {
        Type::named(scalar.name())
    }
}

impl From<Path> for Type {
    fn from(path: Path) -> Type {
        Type::named(path)
    }
}

impl From<&Type> for Type {
    fn from(ty: &Type) -> Type {
        ty.clone()
    }
}

/// Only its outermost form.
impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Type").field(&self.0.form).finish_non_exhaustive()
    }
}
