//! What the front end works out: elision, variance, implied bounds and the arguments of calls.

use pcg_engine::ir::Variance::{self, *};
use pcg_engine::ir::{Adt, Body, Bound, Instance, Local, Region, TerminatorKind, Type};

use super::lower;

fn adt(text: &str) -> Adt {
    lower(text).items.adts.iter().find(|adt| &*adt.name == "A").unwrap().clone()
}

fn first_call(body: &Body) -> &Instance {
    let TerminatorKind::Call(call) = &body.blocks[0].terminator.kind else { panic!("no call") };
    call.instance.as_ref().unwrap()
}

fn regions(body: &Body, ty: &Type) -> Vec<Region> {
    let mut found = Vec::new();
    ty.each_region(&body.items, &mut |region, _| found.push(region));
    found
}

#[test]
fn variance() {
    let cases: &[(&str, &[Variance])] = &[
        ("struct A<'a, 'b, T>(&'a mut &'b T);", &[Covariant, Invariant, Invariant]),
        ("struct A<T, U, V>(fn(T) -> U, fn(fn(V)));", &[Contravariant, Covariant, Covariant]),
        ("struct A<T>(Box<B<T>>); struct B<T>(Option<A<T>>, *mut T);", &[Invariant]),
        ("struct A<T>(fn(B<T>)); struct B<T>;", &[Contravariant]),
        ("struct A<'a, T>;", &[Covariant, Covariant]),
        (
            "struct A<'a, T, contravariant U> { x: &'a i32, .. }",
            &[Covariant, Invariant, Contravariant],
        ),
        ("struct A<covariant 'a, covariant T> { x: &'a mut T, .. }", &[Covariant, Invariant]),
        ("opaque A<bivariant 'a, T, covariant U>;", &[Bivariant, Invariant, Covariant]),
    ];
    for (text, expected) in cases {
        let adt = adt(text);
        let found: Vec<_> = adt.regions.iter().chain(&adt.types).map(|p| p.variance).collect();
        assert_eq!(found, *expected, "{text}");
    }
}

#[test]
fn fields_imply_bounds_through_other_types() {
    let [a, b] = [1, 2].map(Region::new);
    let adt = adt("struct A<'a, 'b, T>(B<'a, (&'b i32, T)>); struct B<'x, U>(&'x U);");
    assert_eq!(adt.bounds, [Bound::Region(b, a), Bound::Type(0, a)]);
}

#[test]
fn may_dangle_follows_the_arguments_of_the_impl() {
    let adt = adt("struct A<T, U>(T, U); unsafe impl<U, #[may_dangle] T> Drop for A<U, T> {}");
    assert!(adt.has_destructor);
    assert_eq!([adt.types[0].may_dangle, adt.types[1].may_dangle], [false, true]);
}

#[test]
fn a_definition_in_the_file_replaces_the_predefined_one() {
    let program = lower("struct Vec<T> { first: T }");
    let found: Vec<_> = program.items.adts.iter().filter(|adt| &*adt.name == "Vec").collect();
    assert!(matches!(found[..], [adt] if !adt.has_destructor && !adt.is_predefined));
}

#[test]
fn elision() {
    for (header, region) in [
        ("fn f(n: i32, x: &i32) -> &i32", 1),
        ("fn f(x: H) -> H<'_>", 1),
        ("fn f(g: fn(&i32), x: &i32) -> &i32", 1),
        ("fn f(key: &i32, self: &mut H) -> &i32", 2),
    ] {
        let program =
            lower(&format!("struct H<'a>(&'a i32); {header} {{ bb0: {{ unreachable; }} }}"));
        let body = &program.bodies[0];
        assert_eq!(regions(body, &body.signature.output), [Region::new(region)], "{header}");
        lower(&format!("struct H<'a>(&'a i32); {header};"));
    }
}

#[test]
fn a_named_region_is_shared_and_an_omitted_one_is_fresh() {
    let program =
        lower("fn f<'a>() { let x: (&'a u8, &'b u8, &'b u8, &u8, &'_ u8); bb0: { return; } }");
    let body = &program.bodies[0];
    assert_eq!(regions(body, &body.locals[Local::new(1)].ty), [1, 2, 2, 3, 4].map(Region::new));
}

#[test]
fn type_arguments_come_from_operands_then_the_destination_then_literals() {
    for (call, expected) in [
        ("two(const 1, copy byte)", "u8"),
        ("two(const 1, const 2)", "i32"),
        ("two(const None, copy option)", "Option<&u8>"),
        ("byte = id(const 1)", "u8"),
        ("option = make()", "&u8"),
        ("two::<u64>(const 1, const 2)", "u64"),
    ] {
        let program = lower(&format!(
            "fn two<T>(T, T); fn id<T>(T) -> T; fn make<T>() -> Option<T>;
             fn f(byte: u8, option: Option<&u8>) {{ bb0: {{ {call} -> bb0; }} }}"
        ));
        let body = &program.bodies[0];
        let ty = &first_call(body).arguments.types[0];
        assert_eq!(body.display_type(ty).to_string(), expected, "{call}");
        assert!(regions(body, ty).iter().all(|&region| !body.is_universal(region)));
    }
}

#[test]
fn a_pointer_call_has_a_parameter_for_each_region() {
    let program = lower(
        "fn f<'a>(g: for<'x> fn(&'x u8, &'a u8, fn(&u8)) -> &'x u8, r: &u8, h: fn(&u8)) {
             bb0: { r = copy g(copy r, copy r, copy h) -> bb0; }
         }",
    );
    let body = &program.bodies[0];
    let Instance { signature, arguments, .. } = first_call(body);
    assert_eq!(signature.regions.len(), 2);
    assert_eq!(regions(body, &signature.output), [Region::new(1)]);
    assert!(!body.is_universal(arguments.regions[0]) && !arguments.regions[0].is_bound());
    assert_eq!(arguments.regions[1], Region::new(1));
}

#[test]
fn stated_facts_are_sorted_by_location() {
    let program = lower(
        "fn f(x: &u8 drop()) {
             let y: &'1 u8 drop('1);
             where '1: '2;
             bb7: { return where '3: '4; }
             bb0: { nop; goto -> bb7 where '2: '3; }
         }",
    );
    let body = &program.bodies[0];
    let at =
        body.facts.outlives.iter().map(|f| f.at.map(|at| body.display_location(at).to_string()));
    assert_eq!(at.collect::<Vec<_>>(), [None, Some("bb0[1]".into()), Some("bb7[0]".into())]);
    assert_eq!(body.facts.drops, [(Local::new(1), vec![]), (Local::new(2), vec![Region::new(2)])]);
}
