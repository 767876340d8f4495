//! Finds the operands that rustc leaves out when it prints a closure.
//!
//! It prints one for each variable that the closure mentions, but a closure that captures several
//! fields of one variable has more. The comment below the statement lists the types of them all.

use super::body::{Converter, Operand};
use crate::import::read::{RawStatement, Result, Ty, split_outside};

/// The types that a closure or coroutine captures, as debug text.
fn captured_types<'a>(raw: &RawStatement<'a>) -> Vec<&'a str> {
    let last = raw.notes.iter().rev().find_map(|note| note.strip_prefix("//     "));
    let tuple = last.and_then(|last| last.strip_prefix('(')?.strip_suffix("),"));
    tuple.map_or(Vec::new(), split_outside)
}

/// Whether the text has this local as a whole word.
fn mentions(text: &str, local: &str) -> bool {
    text.match_indices(local).any(|(at, _)| {
        let is_part = |letter: char| letter.is_alphanumeric() || letter == '_';
        !text[..at].ends_with(is_part) && !text[at + local.len()..].starts_with(is_part)
    })
}

impl Converter<'_> {
    /// Adds the missing operands. `names` are the variables that the closure mentions.
    pub(super) fn complete_captures(
        &mut self,
        raw: &RawStatement,
        names: &mut Vec<String>,
        operands: &mut Vec<Operand>,
    ) -> Result<()> {
        let types = captured_types(raw);
        let Some(missing) = types.get(operands.len()..).filter(|rest| !rest.is_empty()) else {
            return Ok(());
        };
        let mut borrows = self.unused_borrows();
        // Each reference must have a borrow, or there is no telling which of them is moved in.
        if borrows.len() != missing.iter().filter(|ty| ty.starts_with('&')).count() {
            borrows.clear();
        }
        for ty in missing {
            let operand = match borrows.pop_if(|_| ty.starts_with('&')) {
                Some(temporary) => Some(format!("move {temporary}")),
                None => self.whole_variable(ty, names, operands),
            };
            let reason = "rustc does not print which field a closure captures by value";
            operands.push(self.operand(&operand.ok_or(reason)?)?);
        }
        // They no longer line up with the operands.
        names.clear();
        Ok(())
    }

    /// The temporaries that borrow for the current statement and that no statement is seen to use,
    /// last first.
    fn unused_borrows(&self) -> Vec<String> {
        let block = self.dump.blocks.iter().find(|block| block.number == self.site.0);
        let before =
            block.into_iter().flat_map(|it| it.statements[..self.site.1 as usize].iter().rev());
        let borrows = before
            .filter(|statement| !statement.text.starts_with("StorageLive("))
            .map_while(|statement| Some(statement.text.split_once(" = &")?.0));
        let uses = |local: &str| {
            let statements = self.statements().filter(|text| !text.starts_with("Storage"));
            statements.filter(|text| mentions(text, local)).count()
        };
        borrows.filter(|local| uses(local) == 1).map(String::from).collect()
    }

    /// The operand for a capture by value, if only one variable can be meant.
    fn whole_variable(&self, ty: &str, names: &[String], known: &[Operand]) -> Option<String> {
        // Every variable is captured, so one that no operand starts from is among the missing.
        let is_captured = |name: &str| {
            let mut roots = known.iter().filter_map(Operand::place);
            roots.any(|place| self.dump.names.contains(&(place.local, name)))
        };
        let ty = Ty::parse(ty.split_once("/#").map_or(ty, |(parameter, _)| parameter)).ok()?;
        let mut candidates = self.dump.names.iter().filter(|&&(local, name)| {
            names.iter().any(|mentioned| mentioned == name)
                && !is_captured(name)
                && self.locals.get(local).is_some_and(|own| own.is_like(&ty))
        });
        let (local, _) = candidates.next().filter(|_| candidates.next().is_none())?;
        let is_dropped = |text: &str| text.starts_with(&format!("drop(_{local})"));
        match ty {
            Ty::Plain(_) | Ty::Pointer(..) | Ty::Ref(_, false, _) => Some(format!("copy _{local}")),
            Ty::Ref(..) => Some(format!("move _{local}")),
            _ => self.statements().any(is_dropped).then(|| format!("move _{local}")),
        }
    }
}
