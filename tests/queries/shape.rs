//! The flows of signatures and of bodies.

use insta::assert_snapshot;
use pcg_engine::query::shape;

use crate::{example, for_accepted};

#[test]
fn a_body_may_use_less_than_its_signature_allows() {
    assert_snapshot!(shape(&example("first")));
}

#[test]
fn a_store_through_an_argument_flows_to_its_future() {
    assert_snapshot!(shape(&example("store")));
}

#[test]
fn a_tail_call_may_return_what_it_is_passed() {
    assert_snapshot!(shape(&example("forward")));
}

#[test]
fn the_shape_of_a_body_lies_within_that_of_its_signature() {
    let made = std::cell::Cell::new(0);
    for_accepted(300, |_, analysis| {
        let shape = shape(analysis);
        assert!(shape.body.iter().all(|flow| shape.signature.contains(flow)), "{shape}");
        made.set(made.get() + shape.body.len());
    });
    assert!(made.get() > 100, "the bodies made only {} flows", made.get());
}
