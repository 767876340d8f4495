//! Place Capability Graphs for a MIR-like text IR.

pub mod diagnostic;

pub mod ir;

pub mod cfg;

pub mod borrowck;
