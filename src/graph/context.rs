//! What all states of one function share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Forest, Points};
use crate::cfg::Cfg;
use crate::ir::Body;
use crate::paths::Diagram;

/// The function, and the tables that give meaning to the numbers in its states.
#[derive(Debug)]
pub(crate) struct Context {
    pub(crate) body: Arc<Body>,
    pub(crate) cfg: Arc<Cfg>,
    pub(crate) forest: Forest,
    pub(crate) points: Points,
    diagram: Mutex<Diagram>,
}

impl Context {
    pub(crate) fn new(body: Arc<Body>, cfg: Arc<Cfg>, condition_limit: usize) -> Context {
        let (forest, points) = (Forest::new(&body), Points::new(&body, &cfg));
        Context { body, cfg, forest, points, diagram: Mutex::new(Diagram::new(condition_limit)) }
    }

    /// The table only grows, so it is still good after a panic elsewhere.
    pub(crate) fn diagram(&self) -> MutexGuard<'_, Diagram> {
        self.diagram.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
