//! Terminators, made from the edges that follow their `->`.
//!
//! The grammar reads any list of edges after any terminator. The roles that each one allows are
//! checked here, where the error can name them.

use smallvec::SmallVec;

use super::ast::*;
use super::collector::{AsmOperand, Collector};
use crate::ir::Span;

pub(super) struct Edges<'s> {
    pub list: SmallVec<[Edge<'s>; 1]>,
    pub span: Span,
}

pub(super) enum Edge<'s> {
    /// `bb1`.
    Bare(Label),
    /// `return: bb1`, or `unwind continue`, which leads to no block.
    Role(Name<'s>, Option<Label>),
    /// `0: bb1`.
    Value(Literal<'s>, Label),
}

impl Edge<'_> {
    fn span(&self) -> Span {
        match self {
            Edge::Bare(label) => label.span,
            Edge::Role(name, _) | Edge::Value(Literal { text: name, .. }, _) => name.span,
        }
    }
}

impl<'s> Collector<'s> {
    pub(super) fn role(&mut self, role: Name<'s>, target: &Name) -> Edge<'s> {
        let leaves = role.text == "unwind"
            && matches!(&*target.text, "continue" | "unreachable" | "terminate");
        Edge::Role(role, (!leaves).then(|| self.label(target)))
    }

    /// The targets of two roles. An edge with no role has the first.
    fn by_role(&mut self, edges: &Edges, roles: [&str; 2]) -> Option<[Option<Label>; 2]> {
        let errors = self.errors.len();
        let mut targets = [None; 2];
        for edge in &edges.list {
            let (role, target) = match edge {
                Edge::Bare(label) => (0, Some(*label)),
                Edge::Role(name, target) => (self.word(name, &roles), *target),
                Edge::Value(value, target) => (self.word(&value.text, &roles), Some(*target)),
            };
            if self.errors.len() == errors && targets[role].replace(target).is_some() {
                self.error(edge.span(), format!("this is a second `{}` edge", roles[role]));
            }
            if self.errors.len() > errors {
                return None;
            }
        }
        Some(targets.map(Option::flatten))
    }

    fn required(&mut self, target: Option<Label>, role: &str, edges: &Edges) -> Option<Label> {
        if target.is_none() {
            self.error(edges.span, format!("the `{role}` edge is missing"));
        }
        target
    }

    /// The targets of a role that must be there, and of one that may.
    fn main_and_other(
        &mut self,
        edges: &Edges,
        roles: [&str; 2],
    ) -> Option<(Label, Option<Label>)> {
        let [main, other] = self.by_role(edges, roles)?;
        Some((self.required(main, roles[0], edges)?, other))
    }

    pub(super) fn goto(&mut self, edges: Edges) -> Option<Terminator<'s>> {
        let mut targets = Vec::with_capacity(edges.list.len());
        for edge in &edges.list {
            let Edge::Bare(label) = edge else {
                self.error(edge.span(), "the targets of `goto` are plain blocks: `[bb1, bb2]`");
                return None;
            };
            targets.push(*label);
        }
        self.has_target(&edges).then_some(Terminator::Goto(targets))
    }

    fn has_target(&mut self, edges: &Edges) -> bool {
        if edges.list.is_empty() {
            self.error(edges.span, "there must be at least one target");
        }
        !edges.list.is_empty()
    }

    pub(super) fn switch(
        &mut self,
        operand: Operand<'s>,
        edges: Edges<'s>,
    ) -> Option<Terminator<'s>> {
        self.has_target(&edges).then_some(())?;
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for edge in edges.list {
            match edge {
                _ if otherwise.is_some() => {
                    self.error(edge.span(), "`otherwise` must be the last arm");
                    return None;
                }
                Edge::Value(value, target) => arms.push((value, target)),
                Edge::Role(name, target) if name.text == "otherwise" => otherwise = target,
                _ => {
                    self.error(edge.span(), "expected an arm such as `0: bb1` or `otherwise: bb1`");
                    return None;
                }
            }
        }
        Some(Terminator::SwitchInt { operand, arms, otherwise })
    }

    pub(super) fn drop_place(&mut self, place: Place<'s>, edges: Edges) -> Option<Terminator<'s>> {
        let (target, unwind) = self.main_and_other(&edges, ["return", "unwind"])?;
        Some(Terminator::Drop { place, target, unwind })
    }

    /// `operands` starts with the condition.
    pub(super) fn assert(
        &mut self,
        expected: bool,
        mut operands: Vec<Operand<'s>>,
        edges: Edges,
    ) -> Option<Terminator<'s>> {
        let (target, unwind) = self.main_and_other(&edges, ["success", "unwind"])?;
        let condition = operands.remove(0);
        let assert = Assert { condition, expected, details: operands, target, unwind };
        Some(Terminator::Assert(Box::new(assert)))
    }

    pub(super) fn yield_value(
        &mut self,
        destination: Place<'s>,
        value: Operand<'s>,
        edges: Edges,
    ) -> Option<Terminator<'s>> {
        let (resume, drop) = self.main_and_other(&edges, ["resume", "drop"])?;
        Some(Terminator::Yield { value, destination: Box::new(destination), resume, drop })
    }

    pub(super) fn false_edge(&mut self, edges: Edges) -> Option<Terminator<'s>> {
        let (real, imaginary) = self.main_and_other(&edges, ["real", "imaginary"])?;
        let imaginary = self.required(imaginary, "imaginary", &edges)?;
        Some(Terminator::FalseEdge { real, imaginary })
    }

    pub(super) fn false_unwind(&mut self, edges: Edges) -> Option<Terminator<'s>> {
        let (real, unwind) = self.main_and_other(&edges, ["real", "unwind"])?;
        Some(Terminator::FalseUnwind { real, unwind })
    }

    pub(super) fn call(
        &mut self,
        destination: Option<Place<'s>>,
        callee: Callee<'s>,
        operands: Vec<Operand<'s>>,
        edges: Option<Edges>,
        signature: Option<Box<Type<'s>>>,
    ) -> Option<Terminator<'s>> {
        let continuation = match &edges {
            None => Continuation::Unstated,
            Some(edges) => match edges.list[..] {
                [Edge::Bare(label)] => Continuation::Bare(label),
                _ => {
                    let Some([target, unwind]) = self.by_role(edges, ["return", "unwind"]) else {
                        self.errors.last_mut()?.help = callee.keyword_hint();
                        return None;
                    };
                    Continuation::Edges { target, unwind }
                }
            },
        };
        let call = Call { destination, callee, operands, continuation, signature };
        Some(Terminator::Call(Box::new(call)))
    }

    pub(super) fn asm(
        &mut self,
        template: Name<'s>,
        operands: Vec<AsmOperand<'s>>,
        edges: Option<Edges>,
    ) -> Option<Terminator<'s>> {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (input, output) in operands {
            inputs.extend(input);
            outputs.extend(output.filter(|place| place.local.text != "_"));
        }
        let (mut targets, mut unwind) = (Vec::new(), None);
        for edge in edges.into_iter().flat_map(|edges| edges.list) {
            let (role, target) = match edge {
                Edge::Bare(label) => (0, Some(label)),
                Edge::Role(name, target) => {
                    (self.word(&name, &["return", "label", "unwind"]), target)
                }
                Edge::Value(value, _) => {
                    self.error(value.text.span, "expected `return`, `label` or `unwind`");
                    return None;
                }
            };
            match role {
                2 if unwind.replace(target).is_some() => {
                    self.error(template.span, "this has a second `unwind` edge");
                }
                2 => {}
                _ => targets.extend(target),
            }
        }
        let asm = InlineAsm { template, inputs, outputs, targets, unwind: unwind.flatten() };
        Some(Terminator::InlineAsm(Box::new(asm)))
    }
}
