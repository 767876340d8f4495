//! Finds the operands that rustc leaves out when it prints a closure.
//!
//! It prints one for each variable that the closure mentions, but a closure that captures several
//! fields of one variable has more. The comment below the statement lists the types of them all.
//! A capture by reference is a temporary that nothing else uses, and one by value is named in the
//! closure's own body.

use super::body::{Converter, Operand};
use super::place::Place;
use super::shapes::Lesson;
use crate::import::read::{ELIDED, Library, RawStatement, Result, Ty, regions_in, split_outside};

/// Something that a closure's own body says it captures by value.
#[derive(Clone, Debug)]
pub(super) struct Capture {
    pub(super) index: usize,
    /// The variable and its fields, as in `pair__left`.
    pub(super) name: String,
    pub(super) ty: Ty,
}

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
    /// Adds the missing operands.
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
        let closure =
            raw.notes.iter().find_map(|note| note.strip_prefix("// + def_id: ")?.split_once("]::"));
        let closure =
            closure.map_or(String::new(), |(_, path)| path.replace(['{', '}', '#', ')'], ""));
        let by_value = self.knowledge.captures(&closure);
        for text in missing {
            let operand = match by_value.iter().find(|capture| capture.index == operands.len()) {
                Some(capture) => self.captured_place(capture, text, operands),
                // With no word from the closure's own body, every capture must have a borrow.
                None if by_value.is_empty() && borrows.len() != types.len() - operands.len() => {
                    None
                }
                None => borrows.pop().and_then(|it| self.operand(&format!("move {it}")).ok()),
            };
            operands.push(
                operand.ok_or("rustc does not print which field a closure captures by value")?,
            );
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

    /// The operand for a capture by value, if only one place can be meant. `text` is its type in
    /// this body, and `known` are the operands before it.
    fn captured_place(
        &mut self,
        capture: &Capture,
        text: &str,
        known: &[Operand],
    ) -> Option<Operand> {
        let mut regions = regions_in(text);
        let ty = capture.ty.map(&mut |_| regions.next().unwrap_or(ELIDED));
        let mut routes: Vec<(usize, Vec<usize>)> = (self.dump.names.iter())
            .filter_map(|&(local, name)| {
                Some((
                    local,
                    self.route(self.locals.get(local)?, capture.name.strip_prefix(name)?, &ty)?,
                ))
            })
            .collect();
        if routes.len() > 1 {
            // Of variables with one name, the one meant may have another field captured.
            let roots = || known.iter().filter_map(Operand::place).map(|place| place.local);
            routes.retain(|route| roots().any(|root| root == route.0));
        }
        let [(local, fields)] = routes.as_slice() else { return None };
        let mut place = Place::whole(*local, self.locals[*local].clone());
        for &index in fields {
            let part = place.ty.parts().get(index).unwrap_or(&ty).clone();
            self.field(&mut place, index, part)?;
        }
        Some(if is_surely_copy(&ty) { Operand::Copy(place) } else { Operand::Move(place) })
    }

    /// The fields that a suffix such as `__left__0` selects in `root`, if they can lead to a `wanted`.
    fn route(&self, root: &Ty, suffix: &str, wanted: &Ty) -> Option<Vec<usize>> {
        if suffix.is_empty() {
            return root.is_like(wanted).then(Vec::new);
        }
        let suffix = suffix.strip_prefix("__")?;
        match root {
            Ty::Tuple(parts) => {
                let (index, rest) = suffix.split_at(suffix.find("__").unwrap_or(suffix.len()));
                let index: usize = index.parse().ok()?;
                Some([vec![index], self.route(parts.get(index)?, rest, wanted)?].concat())
            }
            // The type of a field is known only at the end of the route.
            Ty::Named(key, _) => {
                let built_here = self.lessons.iter().find_map(|lesson| match lesson {
                    Lesson::Aggregate { key: built, names, .. } if built == key => Some(&names[..]),
                    _ => None,
                });
                let named = built_here
                    .unwrap_or(self.knowledge.field_names(key, &None))
                    .iter()
                    .position(|it| it == suffix);
                Some(vec![named.or(suffix.parse().ok())?])
            }
            _ => None,
        }
    }
}

fn is_surely_copy(ty: &Ty) -> bool {
    match ty {
        Ty::Plain(_) | Ty::Pointer(..) | Ty::Ref(_, false, _) => true,
        Ty::Ref(..) | Ty::Named(..) | Ty::Library(Library::Box, _) => false,
        _ => ty.parts().iter().all(is_surely_copy),
    }
}
