//! Place Capability Graphs for a MIR-like text IR.

pub mod diagnostic;

pub mod ir;

pub mod cfg;

mod dataflow;

pub mod borrowck;
