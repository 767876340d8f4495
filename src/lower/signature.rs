//! The signatures of functions.

use super::declarations::Declarations;
use super::types::{Elided, TypeScope};
use super::{Lowered, type_error};
use crate::ir::{FnType, Signature};
use crate::syntax::ast;

pub(super) fn lower(declarations: &Declarations, written: &ast::Signature) -> Lowered<Signature> {
    let parameters = &written.generics.parameters;
    if let Some(marked) = parameters.iter().find(|p| p.variance.is_some() || p.may_dangle) {
        let message = "only the parameters of a type have a variance or `may_dangle`";
        return Err(type_error(marked.name.span, message));
    }
    let mut scope = TypeScope::new(declarations);
    let bounds = scope.declare(&written.generics)?;
    let inputs = written.inputs.iter().map(|input| (&input.ty, input.name.text == "self"));
    let FnType { inputs, output } =
        scope.function(inputs, written.output.as_ref(), Elided::Fresh)?;
    scope.regions.remove(0);
    Ok(Signature { regions: scope.regions, types: scope.types, bounds, inputs, output })
}
