//! The parameters of an item, and their bounds.

use super::emit::Emitter;
use super::ty::{Region, Type};
use crate::ir::{Name, Variance};
use crate::syntax::ast::{self, GenericArgument};

/// A lifetime or type parameter, for when it needs more than a name.
#[derive(Clone, Debug)]
pub struct Parameter {
    declares: Declared,
    variance: Option<Variance>,
    may_dangle: bool,
}

#[derive(Clone, Debug)]
enum Declared {
    Region(Region),
    Type(Name),
}

impl Parameter {
    /// `'a`.
    pub fn region(region: impl Into<Region>) -> Parameter {
        Parameter { declares: Declared::Region(region.into()), variance: None, may_dangle: false }
    }

    /// `T`, which [`Type::named`] then refers to.
    pub fn ty(name: impl AsRef<str>) -> Parameter {
        let declares = Declared::Type(name.as_ref().into());
        Parameter { declares, variance: None, may_dangle: false }
    }

    /// Declares its variance, as only an opaque type or one with open fields may.
    #[must_use]
    pub fn variance(self, variance: Variance) -> Parameter {
        Parameter { variance: Some(variance), ..self }
    }

    /// `#[may_dangle]`: the destructor of the type promises not to use it.
    #[must_use]
    pub fn may_dangle(self) -> Parameter {
        Parameter { may_dangle: true, ..self }
    }

    fn emit(&self, emitter: &mut Emitter) -> ast::GenericParameter<'static> {
        let (name, is_region) = match &self.declares {
            Declared::Region(region) => (region.emit(emitter), true),
            Declared::Type(name) => (emitter.name(name), false),
        };
        ast::GenericParameter {
            name,
            is_region,
            variance: self.variance,
            may_dangle: self.may_dangle,
        }
    }
}

/// The parameters of a type or a function, with their bounds.
#[derive(Clone, Debug, Default)]
pub struct Generics {
    parameters: Vec<Parameter>,
    bounds: Vec<Bound>,
}

#[derive(Clone, Debug)]
enum Bound {
    Region(Region, Region),
    Type(Type, Region),
    Copy(Type),
}

impl Generics {
    /// No parameters.
    pub fn new() -> Generics {
        Generics::default()
    }

    /// Adds the lifetime parameter `'a`.
    #[must_use]
    pub fn region(self, region: impl Into<Region>) -> Generics {
        self.parameter(Parameter::region(region))
    }

    /// Adds the type parameter `T`.
    #[must_use]
    pub fn ty(self, name: impl AsRef<str>) -> Generics {
        self.parameter(Parameter::ty(name))
    }

    /// Adds a parameter that has a variance or may dangle.
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Generics {
        self.parameters.push(parameter);
        self
    }

    /// Adds the bound `'longer: 'shorter`.
    #[must_use]
    pub fn outlives(mut self, longer: impl Into<Region>, shorter: impl Into<Region>) -> Generics {
        self.bounds.push(Bound::Region(longer.into(), shorter.into()));
        self
    }

    /// Adds the bound `T: 'region`.
    #[must_use]
    pub fn type_outlives(mut self, ty: impl Into<Type>, region: impl Into<Region>) -> Generics {
        self.bounds.push(Bound::Type(ty.into(), region.into()));
        self
    }

    /// Adds the bound `T: Copy` on a type parameter.
    #[must_use]
    pub fn copy(mut self, parameter: impl AsRef<str>) -> Generics {
        self.bounds.push(Bound::Copy(Type::named(parameter.as_ref())));
        self
    }

    pub(super) fn emit(&self, emitter: &mut Emitter) -> ast::Generics<'static> {
        ast::Generics {
            parameters: self.parameters.iter().map(|it| it.emit(emitter)).collect(),
            predicates: self.bounds.iter().map(|it| it.emit(emitter)).collect(),
        }
    }
}

impl Bound {
    fn emit(&self, emitter: &mut Emitter) -> ast::Predicate<'static> {
        let subject = match self {
            Bound::Region(longer, _) => GenericArgument::Region(longer.emit(emitter)),
            Bound::Type(ty, _) | Bound::Copy(ty) => GenericArgument::Type(ty.emit(emitter)),
        };
        let bound = match self {
            Bound::Region(_, shorter) | Bound::Type(_, shorter) => {
                ast::Bound::Outlives(shorter.emit(emitter))
            }
            Bound::Copy(_) => ast::Bound::Trait(emitter.spelt("Copy")),
        };
        ast::Predicate { subject, bounds: vec![bound] }
    }
}
