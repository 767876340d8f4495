//! The join of states, for clients that want to try it on their own.

use std::sync::Arc;

use super::{Analysis, State};
use crate::engine;
use crate::ir::BlockId;
use crate::paths::forward_predecessors;

/// Why some states cannot be joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum JoinError {
    /// No state was given.
    #[error("there is no state to join")]
    Empty,
    /// The state at this position belongs to another analysis.
    #[error("state {0} belongs to another analysis")]
    Foreign(usize),
    /// The block of the state at this position has no forward edge to the join.
    #[error("the block of state {0} has no forward edge to the join")]
    NotAPredecessor(usize),
    /// The state at this position has the block of an earlier one.
    #[error("state {0} comes from the same block as an earlier one")]
    Repeated(usize),
}

impl Analysis {
    /// Joins states of different predecessors of `into`, given in any order.
    ///
    /// The last states of all its predecessors give the first state of `into`, unless that heads a
    /// loop or a predecessor ends by dropping a place that cannot be moved. No edge of the result
    /// holds on the paths through a predecessor that is left out.
    pub fn join(&self, into: BlockId, states: &[State]) -> Result<State, JoinError> {
        let exists = into < self.body().blocks.len_idx();
        let predecessors = if exists { forward_predecessors(self.cfg(), into) } else { &[] };
        let mut stores = vec![None; predecessors.len()];
        for (position, state) in states.iter().enumerate() {
            if !Arc::ptr_eq(&state.context, &self.context) {
                return Err(JoinError::Foreign(position));
            }
            let index = predecessors.iter().position(|&from| from == state.block);
            let index = index.ok_or(JoinError::NotAPredecessor(position))?;
            if stores[index].replace(state.store.clone()).is_some() {
                return Err(JoinError::Repeated(position));
            }
        }
        let store = engine::join(&self.context, into, stores).ok_or(JoinError::Empty)?;
        Ok(State { context: self.context.clone(), store, block: into })
    }
}
