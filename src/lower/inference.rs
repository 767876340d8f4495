//! The arguments of a generic function, from the types that it is used with.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::function::Lowering;
use super::types::{Elided, check_size};
use super::{Lowered, check_count, type_error};
use crate::ir::*;
use crate::syntax::ast;

/// The arguments of one use of a function, while its types are being found.
pub(super) struct Inference {
    regions: Arguments,
    types: Vec<Option<Type>>,
}

impl Inference {
    /// `declared` with the types found so far, if they are all that it mentions.
    pub fn known(&self, declared: &Type) -> Option<Type> {
        fn is_known(ty: &Type, types: &[Option<Type>]) -> bool {
            match ty {
                Type::Parameter(index) => types[*index as usize].is_some(),
                _ => ty.parts().all(|part| is_known(part, types)),
            }
        }
        is_known(declared, &self.types).then(|| declared.substitute(&self.so_far()))
    }

    fn so_far(&self) -> Arguments {
        let types = self.types.iter().map(|ty| ty.clone().unwrap_or(Type::Never)).collect();
        Arguments { regions: self.regions.regions.clone(), types }
    }
}

impl Lowering<'_> {
    /// Starts from the arguments that `path` gives. Regions that it does not give are fresh.
    pub fn start_inference(
        &mut self,
        signature: &Signature,
        path: &ast::Path,
    ) -> Lowered<Inference> {
        let declared = signature.regions.iter().flatten().count();
        let mut regions = self.scope.arguments(path, declared, Elided::Fresh)?;
        regions
            .regions
            .extend((declared..signature.regions.len()).map(|_| self.scope.fresh_region()));
        let mut types: Vec<_> = regions.types.drain(..).map(Some).collect();
        if !types.is_empty() {
            check_count(&path.name, "type argument", signature.types.len(), types.len())?;
        }
        types.resize(signature.types.len(), None);
        Ok(Inference { regions, types })
    }

    /// Takes each unknown parameter in `declared` to be what stands at its position in `actual`.
    pub fn learn(&mut self, inference: &mut Inference, declared: &Type, actual: &Type) {
        if let Type::Parameter(index) = declared {
            inference.types[*index as usize].get_or_insert_with(|| self.scope.freshen(actual));
        } else if std::mem::discriminant(declared) == std::mem::discriminant(actual) {
            declared.parts().zip(actual.parts()).for_each(|(d, a)| self.learn(inference, d, a));
        }
    }

    pub fn finish_inference(
        &self,
        inference: Inference,
        signature: &Signature,
        name: &ast::Name,
    ) -> Lowered<Arguments> {
        let mut arguments = inference.regions;
        for (ty, parameter) in inference.types.into_iter().zip(&signature.types) {
            let Some(ty) = ty else {
                let message =
                    format!("cannot infer the type `{}` of `{}`", parameter.name, name.text);
                let help = format!("give it, as in `{}::<i32>`", name.text);
                return Err(Box::new(type_error(name.span, message).help(help)));
            };
            if parameter.is_copy && !self.is_copy(&ty) {
                let (ty, parameter) = (self.scope.show(&ty), &parameter.name);
                let message =
                    format!("`{ty}` is not `Copy`, as `{parameter}` of `{}` must be", name.text);
                return Err(type_error(name.span, message));
            }
            arguments.types.push(ty);
        }
        Ok(arguments)
    }

    /// The type of a function that is used as a value.
    pub fn function_pointer(
        &mut self,
        id: FnId,
        path: &ast::Path,
        hint: Option<&Type>,
    ) -> Lowered<Type> {
        let name = &path.name;
        let hint = hint.filter(|ty| matches!(ty, Type::FnPointer(_)));
        let Some(signature) = &self.items.functions[id].signature else {
            let message = format!("`{}` has no signature: state its type", name.text);
            return hint
                .map(|ty| self.scope.freshen(ty))
                .ok_or_else(|| type_error(name.span, message));
        };
        let function =
            FnType { inputs: signature.inputs.clone(), output: signature.output.clone() };
        let declared = Type::FnPointer(Arc::new(function));
        let mut inference = self.start_inference(signature, path)?;
        hint.inspect(|actual| self.learn(&mut inference, &declared, actual));
        let mut arguments = self.finish_inference(inference, signature, name)?;

        // As in Rust, the pointer binds the regions that occur in an input and in no bound.
        let mut late = FxHashSet::default();
        for input in &signature.inputs {
            input.each_region(self.items, &mut |region, _| _ = late.insert(region));
        }
        for bound in &signature.bounds {
            let (Bound::Region(_, shorter) | Bound::Type(_, shorter)) = bound;
            late.remove(shorter);
            if let Bound::Region(longer, _) = bound {
                late.remove(longer);
            }
        }
        check_size(&declared.substitute(&arguments), &self.scope.declarations.limits, name.span)?;
        let mut next = 0;
        declared.substitute(&arguments).map_regions(&mut |region| {
            next = next.max(if region.is_bound() { region.index() + 1 } else { 0 });
            region
        });
        for (index, region) in arguments.regions.iter_mut().enumerate() {
            if late.contains(&Region::new(index + 1)) {
                *region = Region::bound(next + index);
            }
        }
        Ok(declared.substitute(&arguments))
    }
}
