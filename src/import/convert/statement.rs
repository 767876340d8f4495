//! Statements and terminators.

use super::body::{Converter, Line, Operand, Piece};
use super::constant::function_item;
use super::names::short_path;
use super::place::Place;
use super::rvalue::listed;
use crate::import::read::{
    RawStatement, Result, Ty, closing, find_outside, rfind_outside, split_outside, unknown,
};

fn line(pieces: Vec<Piece>) -> Line {
    Line { pieces, ..Line::default() }
}

/// For `name(inside)`, the name and what is inside.
fn applied(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = rfind_outside(text, "(")?;
    Some((name, rest.strip_suffix(')')?))
}

impl Converter<'_> {
    pub(super) fn statement(
        &mut self,
        raw: &RawStatement,
        is_terminator: bool,
        lines: &mut Vec<Line>,
    ) -> Result<()> {
        let text = raw.text;
        if is_terminator {
            let (action, edges) = rfind_outside(text, " -> ")
                .map_or((text, ""), |(action, _)| text.split_at(action.len()));
            let mut terminator = self.terminator(action)?;
            // In a coroutine a drop has a third edge, for the unstable asynchronous destructors.
            // rustc's own dataflow does not follow it.
            let edges = match edges.split_once(", drop: ") {
                Some((usual, _)) if action.starts_with("drop(") => format!("{usual}]"),
                _ => edges.into(),
            };
            terminator.pieces.push(Piece::Text(edges));
            lines.push(terminator);
            return Ok(());
        }
        if let Some((place, value)) = find_outside(text, " = ") {
            let place = self.place(place)?;
            return self.assignment(place, value, raw, lines);
        }
        let (name, inside) = applied(text).unwrap_or((text, ""));
        let arguments = split_outside(inside);
        let wrapped =
            |name: &str, piece| line(vec![Piece::Text(format!("{name}(")), piece, ")".into()]);
        lines.push(match (name, arguments.as_slice()) {
            ("StorageLive" | "StorageDead", [local]) => {
                wrapped(name, Piece::Storage(self.local(local)?))
            }
            ("FakeRead", [_, place]) => wrapped(name, Piece::Place(self.place(place)?)),
            // An ascription counts as a use. Its constraints are in the header.
            ("PlaceMention" | "AscribeUserType", [place, ..]) => {
                wrapped("PlaceMention", Piece::Place(self.place(place)?))
            }
            ("nop" | "BackwardIncompatibleDropHint" | "ConstEvalCounter", _) => {
                line(vec!["nop".into()])
            }
            _ => return Err(unknown("statement", text)),
        });
        Ok(())
    }

    fn terminator(&mut self, text: &str) -> Result<Line> {
        // The locals of a constant outlive its body, which no `return` would let them.
        let lives_on = || self.dump.is_constant && self.statements().any(|it| it.contains(" = &'"));
        match text {
            "return" if lives_on() => {
                let result = Operand::Move(Place::whole(0, self.locals[0].clone()));
                return Ok(line(
                    [vec![Piece::Callee("keep_for_ever".into())], listed("(", [result], ")")]
                        .concat(),
                ));
            }
            "resume" if lives_on() => return Ok(line(vec!["terminate".into()])),
            "goto" | "return" | "resume" | "unreachable" | "coroutine_drop" | "falseEdge"
            | "falseUnwind" => {
                return Ok(line(vec![text.into()]));
            }
            _ if text.starts_with("terminate") => return Ok(line(vec!["terminate".into()])),
            _ => {}
        }
        if let Some(inside) = text.strip_prefix("asm!(").and_then(|rest| rest.strip_suffix(')')) {
            return self.assembly(inside);
        }
        let (destination, action) = match find_outside(text, " = ") {
            Some((place, action)) => (Some(self.place(place)?), action),
            None => (None, text),
        };
        let (name, inside) = applied(action).ok_or_else(|| unknown("terminator", text))?;
        let mut terminator = match (name, split_outside(inside).as_slice()) {
            ("drop", [place]) => {
                line(vec!["drop(".into(), Piece::Place(self.place(place)?), ")".into()])
            }
            ("switchInt" | "yield", [operand]) => {
                line(listed(&format!("{name}("), [self.operand(operand)?], ")"))
            }
            ("assert", [condition, message, details @ ..]) => {
                let negated = condition.strip_prefix('!');
                let condition =
                    self.operand(negated.unwrap_or(condition))?.expecting(&Ty::Plain("bool"));
                let details: Vec<Operand> =
                    details.iter().map(|detail| self.operand(detail)).collect::<Result<_>>()?;
                let open = if negated.is_some() { "assert(!" } else { "assert(" };
                let message = format!(", {message}{}", if details.is_empty() { "" } else { ", " });
                line([listed(open, [condition], ""), listed(&message, details, ")")].concat())
            }
            _ => self.call(name, inside, destination.as_ref())?,
        };
        if let Some(place) = destination {
            terminator.pieces.splice(..0, [Piece::Place(place), " = ".into()]);
        }
        Ok(terminator)
    }

    /// The callee is declared without a signature: the call's stated facts say all that it does.
    fn call(&mut self, callee: &str, list: &str, destination: Option<&Place>) -> Result<Line> {
        let tail = callee.strip_prefix("tailcall ");
        let callee = tail.unwrap_or(callee);
        let (name, mut operands, inputs) = match function_item(callee) {
            Some((signature, path)) => {
                let inputs = find_outside(signature, "fn(")
                    .and_then(|(before, _)| closing(&signature[before.len() + 2..]));
                (
                    short_path(path),
                    Vec::new(),
                    inputs.map_or(Vec::new(), |(inputs, _)| split_outside(inputs)),
                )
            }
            None => ("call_value".into(), vec![self.operand(callee)?], Vec::new()),
        };
        for (index, operand) in self.operands(list)?.into_iter().enumerate() {
            let declared = inputs
                .get(index)
                .filter(|_| *operand.ty() == Ty::Unprinted)
                .and_then(|ty| Ty::parse(ty).ok());
            operands.push(operand.expecting(&declared.unwrap_or(Ty::Unprinted)));
        }
        for place in
            operands.iter().filter_map(Operand::place).filter(|place| place.steps.is_empty())
        {
            self.learn_from_local(&place.ty, true);
        }
        if let Some(place) = destination.filter(|place| place.steps.is_empty()) {
            self.learn_from_local(&place.ty, false);
        }
        let types = operands.iter().map(Operand::ty).chain(destination.map(|place| &place.ty));
        let would_guess =
            types.filter(|ty| !ty.regions().is_empty()).count() > usize::from(tail.is_none());
        let head = [if tail.is_some() { "tailcall " } else { "" }.into(), Piece::Callee(name)];
        Ok(Line {
            would_guess,
            ..line(head.into_iter().chain(listed("(", operands, ")")).collect())
        })
    }

    fn assembly(&mut self, inside: &str) -> Result<Line> {
        let arguments = split_outside(inside);
        let template = arguments.first().ok_or_else(|| unknown("assembly", inside))?;
        let mut pieces = vec![Piece::Text(format!("asm!({:?}", template.trim_matches('"')))];
        for argument in &arguments[1..] {
            let class = argument
                .find('(')
                .and_then(|open| Some((&argument[..open], closing(&argument[open..])?.1.trim())));
            let (input, output) = match class {
                Some(("in", input)) => (Some(input), None),
                Some(("out" | "lateout", output)) => (None, Some(output)),
                Some(("inout" | "inlateout", both)) => find_outside(both, " => ").unzip(),
                _ if ["options", "const", "sym", "label"]
                    .iter()
                    .any(|word| argument.starts_with(word)) =>
                {
                    continue;
                }
                _ => return Err(unknown("operand of assembly", argument)),
            };
            if let Some(input) = input {
                pieces.extend([", in(reg) ".into(), Piece::Operand(self.operand(input)?)]);
            }
            if let Some(output) = output.filter(|output| *output != "_") {
                pieces.extend([", out(reg) ".into(), Piece::Place(self.place(output)?)]);
            }
        }
        pieces.push(")".into());
        Ok(line(pieces))
    }
}
