//! What was released keeps working (spec/compatibility.md).

mod api;
mod client;
mod commands;
mod exports;
#[path = "../cli/folder.rs"]
mod folder;
mod programs;

/// The program that the client and the commands work on.
const SOURCE: &str = include_str!("client.mir");
