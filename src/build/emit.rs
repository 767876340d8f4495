//! What every part needs in order to become syntax: a span, the names of locals, and the checks that
//! the parser would have made.
//!
//! A part with an error still yields a tree, which is never lowered: its item is marked as malformed.

use std::fmt;
use std::sync::Arc;

use super::function::{Block, Local, Owner};
use crate::diagnostic::{Diagnostic, Site, Sites};
use crate::ir::{self, Location, Name, Span};
use crate::syntax::{Limits, ast};

/// The state of turning one program into a syntax tree.
pub(super) struct Emitter {
    pub limits: Limits,
    /// The span of the latest site, which all that is emitted for it shares.
    pub span: Span,
    /// The function being emitted, with the names of its locals.
    pub function: Option<(Owner, Vec<Name>)>,
    item: Name,
    item_source: Option<Span>,
    sites: Vec<Site>,
    errors: Vec<Diagnostic>,
}

impl Emitter {
    pub fn new(limits: Limits) -> Emitter {
        Emitter {
            limits,
            span: Span::default(),
            function: None,
            item: Name::default(),
            item_source: None,
            sites: Vec::new(),
            errors: Vec::new(),
        }
    }

    pub fn finish(self) -> (Sites, Vec<Diagnostic>) {
        (Sites(self.sites.into()), self.errors)
    }

    pub fn start_item(&mut self, name: &Name, source: Option<Span>) {
        (self.item, self.item_source, self.function) = (name.clone(), source, None);
        self.start_site(None, None, None);
    }

    pub fn start_site(
        &mut self,
        local: Option<ir::Local>,
        location: Option<Location>,
        source: Option<Span>,
    ) {
        self.span = Site::span(self.sites.len());
        let (item, source) = (self.item.clone(), source.or(self.item_source));
        self.sites.push(Site { item, local, location, source });
    }

    pub fn error_count(&self) -> usize {
        self.errors.len()
    }

    /// Notes an error, unless it has just been noted.
    pub fn report(&mut self, error: Diagnostic) {
        if self.errors.last() != Some(&error) {
            self.errors.push(error);
        }
    }

    pub fn error(&mut self, message: impl Into<String>) {
        self.report(Diagnostic::new("syntax", self.span, message));
    }

    /// Whether something this deep may be emitted. If not, that is an error.
    pub fn allows_depth(&mut self, depth: usize) -> bool {
        if depth > self.limits.nesting {
            self.report(self.limits.too_deep("this", self.span));
        }
        depth <= self.limits.nesting
    }

    /// Text that needs no check.
    pub fn spelt(&self, text: impl Into<String>) -> ast::Name<'static> {
        ast::Name { text: text.into().into(), span: self.span }
    }

    pub fn name(&mut self, text: &str) -> ast::Name<'static> {
        if text.is_empty() {
            self.error("a name cannot be empty");
        } else if text.contains('\n') {
            self.error(format!("the name {text:?} must be on one line"));
        }
        self.spelt(text)
    }

    pub fn local(&mut self, local: Local) -> ast::Name<'static> {
        match &self.function {
            Some((owner, names)) if *owner == local.owner => self.spelt(&*names[local.id.index()]),
            _ => {
                self.error("this local belongs to another function");
                self.spelt("_")
            }
        }
    }

    pub fn label(&mut self, block: Block) -> ast::Label {
        if self.function.as_ref().is_none_or(|(owner, _)| *owner != block.owner) {
            self.error("this block belongs to another function");
        }
        ast::Label { number: block.id.raw(), span: self.span }
    }

    pub fn optional_label(&mut self, block: Option<Block>) -> Option<ast::Label> {
        block.map(|block| self.label(block))
    }
}

/// Syntax that waits for its span, and for the function that it stands in.
pub(super) struct Pending<T>(Arc<dyn Fn(&mut Emitter) -> T + Send + Sync>);

impl<T> Pending<T> {
    pub fn new(emit: impl Fn(&mut Emitter) -> T + Send + Sync + 'static) -> Pending<T> {
        Pending(Arc::new(emit))
    }

    pub fn emit(&self, emitter: &mut Emitter) -> T {
        (self.0)(emitter)
    }
}

impl<T> Clone for Pending<T> {
    fn clone(&self) -> Pending<T> {
        Pending(self.0.clone())
    }
}

impl<T> fmt::Debug for Pending<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// Gathers what a caller may give in any form that converts.
pub(super) fn gather<T>(items: impl IntoIterator<Item: Into<T>>) -> Vec<T> {
    items.into_iter().map(Into::into).collect()
}
