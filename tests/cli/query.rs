//! `pcg query`.

use crate::*;

const LENDS: &str = "fn lends(value: i32) -> i32 { let r: &'r i32;
    bb0: { r = &value; _0 = copy *r; return; } bb1: { return; } }\n";

#[test]
fn only_the_functions_that_have_the_place_answer() {
    let run = pcg("query why --at bb0[1] --place value --capability R", [GOOD, LENDS].concat());
    assert_eq!(run.succeeds(), "fn lends at bb0[1]:pre_operands\nvalue has R\n");
}

#[test]
fn a_node_is_named_as_it_is_printed() {
    let run = pcg("query unblock --at bb0[1] --phase post_operands --place r↓'r", LENDS);
    assert!(run.succeeds().ends_with("\nremove {r, r↓'r} -> {*r} deref (shared)\n"));
    pcg("query unblock --at bb0 --place r↓'r", LENDS).fails(2, "has no node `r↓'r`");
}

#[test]
fn a_wrong_place_or_location_is_named() {
    let ask = |options: &str| pcg(&format!("query aliases {options}"), LENDS);
    ask("--at bb0 --place valeu").fails(2, "`value`");
    ask("--at bb0 --place *value").fails(2, "`*value` is no place of `lends`");
    ask("--at bb0 --place (r").fails(2, "`(r` is no place of `lends`");
    ask("--at bb0[9] --place r").fails(2, "`lends` has no statement `bb0[9]`");
    ask("--at bb1 --place r").fails(2, "no real path of `lends` reaches `bb1[0]`");
    ask("--at bb0 --place r --phase main").fails(2, "pre_main");
    ask("--at bb0").fails(2, "--place");
}

#[test]
fn a_function_without_a_graph_gets_its_errors() {
    pcg("query shape", REJECTED).fails(1, "error[uninitialized]");
    pcg("query loops", "").fails(2, "no function");
}
