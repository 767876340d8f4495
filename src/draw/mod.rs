//! Pictures of states and of control-flow graphs.

#[allow(dead_code)]
pub(crate) mod layout;
#[allow(dead_code)]
pub(crate) mod measure;
