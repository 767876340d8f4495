//! Finds the places and locations of an analysed function by their text.

use std::fmt;

use super::{Analysis, Place};
use crate::diagnostic::{Diagnostic, Error};
use crate::graph::Step;
use crate::ir::{BlockId, Body, Local, Location, Projection, Span};
use crate::lower::parse_place;

/// A statement as users name it, by the number that its block has in the file.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    block: u32,
    index: u32,
}

impl Position {
    pub(crate) fn parse(text: &str) -> Result<Position, &'static str> {
        let position = text.strip_prefix("bb").and_then(|rest| {
            let indexed = rest.strip_suffix(']').and_then(|rest| rest.split_once('['));
            let (block, index) = indexed.unwrap_or((rest, "0"));
            Some(Position { block: block.parse().ok()?, index: index.parse().ok()? })
        });
        position.ok_or("expected a statement such as `bb2[1]`, or a block such as `bb2`")
    }

    /// The statement, if `body` has it.
    pub(crate) fn find(self, body: &Body) -> Option<Location> {
        let block = body.blocks.binary_search_by_key(&self.block, |block| block.number).ok()?;
        Some(Location { block, index: self.index }).filter(|&at| at <= body.end(block))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "bb{}[{}]", self.block, self.index)
    }
}

impl Analysis {
    /// The place that a text such as `(*p).x` names. The body need not mention it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NotFound`](crate::ErrorKind::NotFound), with a span that counts in `text`.
    pub fn place(&self, text: &str) -> Result<Place, Error> {
        let (local, projection) = parse_place(self.body(), text).map_err(Error::not_found)?;
        Ok(self.checked_place(local, &projection))
    }

    /// A place of the function, or `None` if the local has no such part.
    pub fn place_of(&self, local: Local, projection: &[Projection]) -> Option<Place> {
        let body = self.body();
        let (mut ty, mut variant) = (body.locals.get(local)?.ty.clone(), 0);
        for &step in projection {
            if matches!(step, Projection::Index(index) if index >= body.locals.len_idx()) {
                return None;
            }
            ty = body.items.project(&ty, variant, step)?;
            variant = Step::Project(step).variant();
        }
        Some(self.checked_place(local, projection))
    }

    fn checked_place(&self, local: Local, projection: &[Projection]) -> Place {
        let steps: Vec<Step> = projection.iter().copied().map(Step::Project).collect();
        Place::find(&self.context, local, &steps)
    }

    /// The statement that a text such as `bb2[1]` names. `bb2` means `bb2[0]`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NotFound`](crate::ErrorKind::NotFound), also if no real path reaches it.
    pub fn location(&self, text: &str) -> Result<Location, Error> {
        let missing = |why: &str| {
            Error::not_found(Diagnostic::new("name", Span::default(), format!("`{text}` {why}")))
        };
        let position =
            Position::parse(text).map_err(|_| missing("is no location like `bb2[1]`"))?;
        match position.find(self.body()) {
            Some(at) if self.cfg().is_reachable(at.block) => Ok(at),
            Some(_) => Err(missing("has no state: no real path reaches it")),
            None => Err(missing(&format!("is not in `{}`", self.body().name))),
        }
    }

    /// The statements that have states, with the blocks in reverse postorder.
    pub fn locations(&self) -> impl Iterator<Item = Location> + '_ {
        let within = |&block: &BlockId| {
            (0..=self.body().end(block).index).map(move |index| Location { block, index })
        };
        self.cfg().order().iter().flat_map(within)
    }
}
