//! Place Capability Graphs for a MIR-like text IR.

pub mod diagnostic;

pub mod ir;

pub mod syntax;

pub mod print;

pub mod lower;

pub mod cfg;

mod dataflow;

pub mod borrowck;
