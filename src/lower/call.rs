//! Calls: which function is meant, and what its parameters stand for.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::declarations::Value;
use super::function::Lowering;
use super::operand::is_flexible;
use super::types::{Elided, check_size};
use super::{Lowered, check_count, follow_on, operator, type_error};
use crate::diagnostic::Diagnostic;
use crate::ir::*;
use crate::syntax::ast::{self, Continuation};

impl<'a> Lowering<'a> {
    pub fn call(&mut self, written: &'a ast::Call, span: Span) -> Lowered<Call> {
        let is_tail = matches!(written.continuation, Continuation::Tail);
        let destination =
            written.destination.as_ref().map(|place| self.place(place)).transpose()?;
        let result = match destination {
            Some(place) => Some(self.places[place].ty.clone()),
            None => is_tail.then(|| self.signature.output.clone()),
        };
        let callee = self.callee(written, result.as_ref())?;
        let pointer_name;
        let name = match &written.callee {
            ast::Callee::Named(path) => &path.name,
            ast::Callee::Pointer(operand) => {
                pointer_name = ast::Name { text: "fn".into(), span: operand.span() };
                &pointer_name
            }
        };

        let mut lowered: Vec<Option<Operand>> = vec![None; written.operands.len()];
        let instance = match (&written.signature, &callee, &written.callee) {
            (Some(stated), ..) => {
                let ty = self.scope.lower(stated, Elided::Fresh)?;
                Some(self.pointer_instance(&ty, true, stated.span)?)
            }
            (None, Callee::Pointer(operand), _) => {
                Some(self.pointer_instance(&self.type_of(operand).clone(), false, name.span)?)
            }
            (None, Callee::Function(id), ast::Callee::Named(path)) => {
                let signature = self.items.functions[*id].signature.as_ref();
                let infer = |s| {
                    self.infer_instance(s, path, &written.operands, result.as_ref(), &mut lowered)
                };
                signature.map(infer).transpose()?
            }
            _ => None,
        };
        if let Some(instance) = &instance {
            check_count(name, "argument", instance.signature.inputs.len(), lowered.len())?;
        }
        let mut operands = Vec::with_capacity(lowered.len());
        for (index, (operand, written)) in lowered.into_iter().zip(&written.operands).enumerate() {
            let input = instance
                .as_ref()
                .map(|i| self.instantiate(&i.signature.inputs[index], i, name.span));
            let input = input.transpose()?;
            let operand = operand.map_or_else(|| self.operand(written, input.as_ref()), Ok)?;
            input.map(|ty| self.expect(&ty, self.type_of(&operand), written.span())).transpose()?;
            operands.push(operand);
        }
        let output = instance.as_ref().map(|i| self.instantiate(&i.signature.output, i, name.span));
        let output = output.transpose()?.filter(|ty| *ty != Type::Never);
        if let (Some(result), Some(output)) = (&result, &output) {
            self.expect(result, output, span)?;
        }
        let (target, unwind) = self.continuation(written.continuation, output.is_some(), span)?;
        Ok(Call { callee, instance, operands, destination, target, unwind, is_tail })
    }

    fn instantiate(&self, declared: &Type, instance: &Instance, span: Span) -> Lowered<Type> {
        let ty = declared.substitute(&instance.arguments);
        check_size(&ty, &self.scope.declarations.limits, span)?;
        Ok(ty)
    }

    fn callee(&mut self, call: &'a ast::Call, result: Option<&Type>) -> Lowered<Callee> {
        let path = match &call.callee {
            ast::Callee::Pointer(operand) => {
                return Ok(Callee::Pointer(self.operand(operand, None)?));
            }
            ast::Callee::Named(path) => path,
        };
        let name = &path.name;
        match self.scope.declarations.values.get(&*name.text) {
            Some(Value::Function(id)) => Ok(Callee::Function(*id)),
            Some(Value::Invalid) => Err(follow_on(name)),
            _ if call.signature.is_some() => Ok(Callee::Undeclared(Name::from(&*name.text))),
            _ if self.find_local(&name.text).is_some() => {
                Ok(Callee::Pointer(Operand::Copy(PlaceId::of(self.local(name)?))))
            }
            _ if operator::find(&name.text).is_some()
                || matches!(self.constructor(path, result), Ok(Some(_))) =>
            {
                let message =
                    format!("`{}` is no function, so this does not end its block", name.text);
                let error = Diagnostic::new("syntax", name.span, message);
                Err(Box::new(error.help("follow it with a terminator such as `goto -> bbN;`")))
            }
            _ => Err(self.unknown_value(
                name,
                "function",
                "declare it, as in `fn f(x: i32) -> i32;`",
            )),
        }
    }

    /// Infers a declared function's arguments, and leaves the operands that it lowers in `lowered`.
    ///
    /// Operands with a type of their own speak first, then the result, then the literals.
    fn infer_instance(
        &mut self,
        signature: &Arc<Signature>,
        path: &ast::Path,
        operands: &'a [ast::Operand],
        result: Option<&Type>,
        lowered: &mut [Option<Operand>],
    ) -> Lowered<Instance> {
        check_count(&path.name, "argument", signature.inputs.len(), operands.len())?;
        let mut inference = self.start_inference(signature, path)?;
        for flexible in [false, true].into_iter().filter(|_| !signature.types.is_empty()) {
            if let Some(result) = result.filter(|_| flexible) {
                self.learn(&mut inference, &signature.output, result);
            }
            for ((written, declared), slot) in
                operands.iter().zip(&signature.inputs).zip(&mut *lowered)
            {
                if is_flexible(written) == flexible && inference.known(declared).is_none() {
                    let operand = slot.insert(self.operand(written, None)?);
                    self.learn(&mut inference, declared, &self.type_of(operand).clone());
                }
            }
        }
        let arguments = self.finish_inference(inference, signature, &path.name)?;
        Ok(Instance { signature: signature.clone(), arguments, is_stated: false })
    }

    /// Makes up a signature for a function pointer type, with a parameter for each of its regions.
    fn pointer_instance(&mut self, ty: &Type, is_stated: bool, span: Span) -> Lowered<Instance> {
        /// A bound region that occurs only within a nested pointer type belongs to that one.
        fn collect_own(ty: &Type, own: &mut FxHashSet<Region>) {
            own.extend(ty.own_regions());
            if !matches!(ty, Type::FnPointer(_)) {
                ty.parts().for_each(|part| collect_own(part, own));
            }
        }
        let Type::FnPointer(function) = ty else {
            return Err(type_error(
                span,
                format!("`{}` is no function pointer", self.scope.show(ty)),
            ));
        };
        let mut own = FxHashSet::default();
        ty.parts().for_each(|part| collect_own(part, &mut own));
        let mut regions = IndexSet::<Region, FxBuildHasher>::default();
        let mut parameter = |region: Region| match region {
            Region::STATIC => region,
            _ if region.is_bound() && !own.contains(&region) => region,
            _ => Region::new(regions.insert_full(region).0 + 1),
        };
        let inputs =
            function.inputs.iter().map(|input| input.map_regions(&mut parameter)).collect();
        let output = function.output.map_regions(&mut parameter);
        let types = self.signature.types.clone();
        let argument =
            |&region: &Region| if region.is_bound() { self.scope.fresh_region() } else { region };
        let arguments = Arguments {
            regions: regions.iter().map(argument).collect(),
            types: (0..types.len() as u32).map(Type::Parameter).collect(),
        };
        let regions = vec![None; regions.len()];
        let signature = Arc::new(Signature { regions, types, bounds: Vec::new(), inputs, output });
        Ok(Instance { signature, arguments, is_stated })
    }

    /// The return and unwind targets. `returns` says that the callee is known to have a result.
    fn continuation(
        &self,
        written: Continuation,
        returns: bool,
        span: Span,
    ) -> Lowered<(Option<BlockId>, Option<BlockId>)> {
        match written {
            Continuation::Unstated if returns => {
                let error =
                    Diagnostic::new("syntax", span, "this call does not say where it returns to");
                Err(Box::new(
                    error.help("add `-> bbN`, or `-> unwind continue` if it never returns"),
                ))
            }
            Continuation::Unstated | Continuation::Tail => Ok((None, None)),
            Continuation::Bare(label) => {
                let block = Some(self.target(label)?);
                Ok(if block.is_some_and(|b| self.enters_cleanup(b)) {
                    (None, block)
                } else {
                    (block, None)
                })
            }
            Continuation::Edges { target, unwind } => Ok((
                target.map(|label| self.real_target(label)).transpose()?,
                self.side_target(unwind)?,
            )),
        }
    }
}
