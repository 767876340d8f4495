//! Each form, built, equals the same form, parsed.

use pcg_engine::Program;
use pcg_engine::build::*;
use pcg_engine::ir::Mutability::{Mutable, Shared};
use pcg_engine::ir::Scalar::{Bool, I32, Isize, U8, Usize};
use pcg_engine::ir::{BorrowKind, Variance};

pub const ITEMS: &str = "
    struct P<'a, T: 'a> { x: i32, r: &'a T, .. }
    enum E { A, B(i32) } impl Copy for E;
    union U { i: i32 }
    opaque G<covariant 'a, T>; impl<'a, #[may_dangle] T> Drop for G<'a, T>;
    static mut S: i32; const C: i32;
    fn any(..);
    fn id<'a, 'b: 'a, T: Copy>(x: T, s: &'b str) -> T;
    fn stop() -> !;";

pub fn items() -> ProgramBuilder {
    let t = Type::named("T");
    let fields = Fields::named([("x", I32.into()), ("r", Type::reference_in("a", Shared, &t))]);
    let of_p = Generics::new().region("a").ty("T").type_outlives(&t, "a");
    let of_g = Generics::new()
        .parameter(Parameter::region("a").variance(Variance::Covariant))
        .parameter(Parameter::ty("T").may_dangle());
    let variants = [("A", Fields::none()), ("B", Fields::positional([I32]))];
    let (mut id, mut stop) = (FunctionBuilder::new("id"), FunctionBuilder::new("stop"));
    id.generics(Generics::new().region("a").region("b").ty("T").outlives("b", "a").copy("T"));
    id.argument("x", &t);
    id.argument("s", Type::reference_in("b", Shared, Type::str()));
    id.returns(t);
    stop.returns(Type::never());
    let mut builder = ProgramBuilder::new();
    builder
        .add(TypeDefinition::structure("P", fields.open()).generics(of_p))
        .add(TypeDefinition::enumeration("E", variants).implement_copy())
        .add(TypeDefinition::union("U", Fields::named([("i", I32)])))
        .add(TypeDefinition::opaque("G").generics(of_g).implement_drop())
        .add(Item::static_value("S", Mutable, I32))
        .add(Item::constant("C", I32))
        .add(Item::function_without_signature("any"))
        .add(Item::declaration(id))
        .add(Item::declaration(stop));
    builder
}

const ARGUMENTS: &str = "n: i32, i: usize, e: E, s: &mut [i32], p: P<'static, i32>,
    g: for<'x> fn(&'x i32) -> i32, m: *mut u8";

/// A function with `ARGUMENTS`, a local `v` of type `ty`, and three blocks of which the first is empty.
pub fn function(ty: Type) -> (FunctionBuilder, [Local; 8], [Block; 3]) {
    let mut f = FunctionBuilder::new("f");
    let input = Type::reference_in("x", Shared, I32);
    let locals = [
        f.argument("n", I32),
        f.argument("i", Usize),
        f.argument("e", Type::named("E")),
        f.argument("s", Type::reference(Mutable, Type::slice(I32))),
        f.argument("p", Path::new("P").region("static").ty(I32)),
        f.argument("g", Type::function(["x".into()], [input], I32)),
        f.argument("m", Type::pointer(Mutable, U8)),
        f.local("v", ty),
    ];
    let blocks = [f.block(), f.block(), f.cleanup_block()];
    f.terminate(blocks[1], Terminator::returns());
    f.terminate(blocks[2], Terminator::resume());
    (f, locals, blocks)
}

/// Checks that both ways give the same program, errors and analysis. Returns whether it is well typed.
pub fn same(f: FunctionBuilder, ty: &str, lines: &str) -> bool {
    let parsed = Program::parse(&format!(
        "{ITEMS} fn f({ARGUMENTS}) {{ let v: {ty};
        bb0: {{ {lines} }} bb1: {{ return; }} bb2 (cleanup): {{ resume; }} }}"
    ));
    let mut builder = items();
    builder.add(f);
    let seen = |program: &Program| {
        let analysis = program.function("f").and_then(|f| f.analyze());
        let analysis = analysis.map(|it| it.to_string()).map_err(|error| {
            let causes = error.diagnostics().iter().map(|it| (it.kind, it.message.clone()));
            (error.kind(), causes.collect::<Vec<_>>())
        });
        (program.to_string(), program.errors().len(), analysis)
    };
    assert_eq!(seen(&builder.finish()), seen(&parsed), "{lines}");
    parsed.errors().is_empty()
}

#[test]
#[rustfmt::skip]
fn rvalues() {
    macro_rules! cases {
        ($locals:pat => $($ty_text:literal $ty:expr, $text:literal $value:expr;)*) => { $({
            #[allow(unused_variables)]
            let (mut f, all @ $locals, [entry, ..]) = function($ty.into());
            f.assign(entry, all[7], $value);
            f.terminate(entry, Terminator::returns());
            assert!(same(f, $ty_text, concat!("v = ", $text, "; return;")), "{}", $text);
        })* };
    }
    let (copy, from) = (|place: Place| Operand::copied(place), |local: Local| Place::from(local));
    let (shared, unique) = (|ty| Type::reference(Shared, ty), |ty| Type::reference(Mutable, ty));
    let (int, slice) = (|| Type::from(I32), || Type::slice(I32));
    cases! { [n, i, e, s, p, _, m, _] =>
        "i32" I32, "-1_i32" -1;
        "u8" U8, "7" Literal::untyped(7);
        "f64" Type::named("f64"), "1e-7_f64" 1e-7;
        "char" Type::named("char"), r"'\''" '\'';
        "bool" Bool, "true" true;
        "()" Type::unit(), "()" Rvalue::tuple([]);
        "&str" shared(Type::str()), r#""a\n""# "a\n";
        "&[u8; 2]" shared(Type::array(U8, Some(2))), r#"b"\"\xff""# &b"\"\xff"[..];
        "i32" I32, "const C" Operand::named("C");
        "i32" I32, "const k: i32" Operand::typed("k", I32);
        "&mut i32" unique(int()), "const &mut S" Operand::static_reference(Mutable, "S");
        "*mut i32" Type::pointer(Mutable, I32), "const &raw mut S" Operand::static_pointer(Mutable, "S");
        "i32" I32, "move (p.x: i32)" Operand::moved(from(p).field("x").of_type(I32));
        "i32" I32, "copy (e as B).0" copy(from(e).downcast("B").field(0));
        "i32" I32, "copy (*s)[i]" copy(from(s).deref().index(i));
        "i32" I32, "copy (*s)[1 of 3]" copy(from(s).deref().element(1, 3));
        "i32" I32, "copy (*s)[-1 of 3]" copy(from(s).deref().element_from_end(1, 3));
        "&[i32]" shared(slice()), "&(*s)[1..3]" Rvalue::borrow(BorrowKind::Shared, from(s).deref().subslice(1, 3));
        "&mut [i32]" unique(slice()), "&'?9 two_phase mut (*s)[1:-2]"
            Rvalue::borrow_in(Region::numbered(9), BorrowKind::TwoPhase, from(s).deref().subslice_from_end(1, 2));
        "*mut i32" Type::pointer(Mutable, I32), "&raw mut n" Rvalue::raw_borrow(Mutable, n);
        "*const i32" Type::pointer(Shared, I32), "&raw const (fake) n" Rvalue::fake_raw_borrow(n);
        "u8" U8, "copy n as u8" Rvalue::cast(Operand::copied(n), U8);
        "bool" Bool, "Lt(copy n, 1_i32)" Rvalue::binary(BinaryOperator::Lt, Operand::copied(n), 1);
        "i32" I32, "Neg(copy n)" Rvalue::unary(UnaryOperator::Neg, Operand::copied(n));
        "isize" Isize, "discriminant(e)" Rvalue::discriminant(e);
        "usize" Usize, "Len(*s)" Rvalue::length(from(s).deref());
        "(i32, bool)" Type::tuple([I32, Bool]), "(1_i32, false)" Rvalue::tuple([1.into(), false.into()]);
        "[i32; 1]" Type::array(I32, Some(1)), "[1_i32]" Rvalue::array([1.into()]);
        "[i32; _]" Type::array(I32, None), "[1_i32; _]" Rvalue::repeat(1, None);
        "E" Type::named("E"), "A" Rvalue::aggregate("A", []);
        "E" Type::named("E"), "E::B(1_i32)" Rvalue::aggregate("E::B", [1.into()]);
        "U" Type::named("U"), "U { i: 1_i32 }" Rvalue::with_fields("U", [("i", 1.into())]);
        "Box<i32>" Path::new("Box").ty(I32), "ShallowInitBox(move m, i32)" Rvalue::shallow_init_box(Operand::moved(m), I32);
    }
}

#[test]
fn statements() {
    let (mut f, [n, _, e, .., v], [entry, ..]) = function(I32.into());
    for statement in [
        Statement::storage_live(v),
        Statement::fake_read(n),
        Statement::place_mention(n),
        Statement::retag(n),
        Statement::set_discriminant(e, 1),
        Statement::deinit(e),
        Statement::storage_dead(v),
        Statement::nop().stating("1", "2"),
    ] {
        f.push(entry, statement);
    }
    f.terminate(entry, Terminator::returns().stating("2", "3"));
    let lines = "StorageLive(v); FakeRead(n); PlaceMention(n); Retag(n); discriminant(e) = B;
        Deinit(e); StorageDead(v); nop where '1: '2; return where '2: '3;";
    assert!(same(f, "i32", lines));
}

#[test]
fn stated_facts() {
    let (mut f, [.., v], [entry, ..]) = function(Path::new("G").region("1").ty(I32).into());
    f.state_drop_needs(v, ["1".into()]);
    f.state_outlives("1", "2");
    f.terminate(entry, Terminator::returns());
    assert!(same(f, "G<'1, i32> drop('1); where '1: '2", "return;"));
}

#[test]
#[rustfmt::skip]
fn terminators() {
    macro_rules! cases {
        ($locals:pat, $blocks:pat => $($text:literal $terminator:expr;)*) => { $({
            #[allow(unused_variables)]
            let (mut f, $locals, all @ $blocks) = function(I32.into());
            f.terminate(all[0], $terminator);
            assert!(same(f, "i32", concat!($text, ";")), "{}", $text);
        })* };
    }
    use Terminator as T;
    let copy = |local: Local| Operand::copied(local);
    cases! { [n, _, _, _, p, g, _, v], [entry, next, cleanup] =>
        "goto -> bb1" T::goto(next);
        "goto -> [bb1, bb0]" T::goto_any([next, entry]);
        "switchInt(copy n) -> [-1: bb0, otherwise: bb1]" T::switch(copy(n), [(-1_i8, entry)], Some(next));
        "unreachable" T::unreachable();
        "terminate" T::abort();
        "coroutine_drop" T::coroutine_drop();
        "drop(p) -> [return: bb1, unwind: bb2]" T::drop(p, next, Some(cleanup));
        "assert(!true, \"no\", copy n) -> [success: bb1, unwind: bb2]" T::assert(true, false, ["no".into(), copy(n)], next, Some(cleanup));
        "v = yield(copy n) -> [resume: bb1, drop: bb2]" T::yields(v, copy(n), next, Some(cleanup));
        "falseEdge -> [real: bb1, imaginary: bb0]" T::false_edge(next, entry);
        "falseUnwind -> [real: bb1, unwind: bb2]" T::false_unwind(next, Some(cleanup));
        "asm!(\"x\", inout(reg) copy n => v) -> [return: bb1, unwind: bb2]" T::inline_asm("x", [copy(n)], [v.into()], [next], Some(cleanup));
        "v = id::<i32>(copy n, \"\") -> [return: bb1, unwind: bb2]"
            Call::new(Path::new("id").ty(I32), [copy(n), "".into()]).destination(v).returns_to(next).unwinds_to(cleanup);
        "copy g(const k: &i32) -> unwind continue"
            Call::pointer(copy(g), [Operand::typed("k", Type::reference(Shared, I32))]).never_returns();
        "stop()" Call::new("stop", []);
        "tailcall any(copy n)" Call::new("any", [copy(n)]).tail();
        "other() -> bb1 as fn() -> i32" Call::new("other", []).returns_to(next).signature(Type::function([], [], I32));
    }
}
