//! Mistakes give errors: those of the parser where text can make them too.

use pcg_engine::build::*;
use pcg_engine::ir::Scalar::I32;
use pcg_engine::ir::{Mutability, Span};
use pcg_engine::{ErrorKind, Program};

use crate::forms::{function, items, same};

type Mistake = fn(&mut FunctionBuilder, [Local; 8], [Block; 3]);

fn finish(f: FunctionBuilder) -> Program {
    let mut builder = items();
    builder.add(f);
    builder.finish()
}

#[test]
#[rustfmt::skip]
fn the_same_as_in_text() {
    let cases: [(&str, Mistake); 8] = [
        ("", |_, _, _| {}),
        ("return; nop;", |f, _, [b, ..]| { f.terminate(b, Terminator::returns()); f.push(b, Statement::nop()); }),
        ("goto -> [];", |f, _, [b, ..]| _ = f.terminate(b, Terminator::goto_any([]))),
        ("goto -> bb2;", |f, _, [b, _, c]| _ = f.terminate(b, Terminator::goto(c))),
        ("drop(*n) -> bb1;", |f, [n, ..], [b, c, _]| _ = f.terminate(b, Terminator::drop(Place::from(n).deref(), c, None))),
        ("nothing() -> bb1;", |f, _, [b, c, _]| _ = f.terminate(b, Call::new("nothing", []).returns_to(c))),
        ("id(1, \"\");", |f, _, [b, ..]| _ = f.terminate(b, Call::new("id", [1.into(), "".into()]))),
        ("n = true; return;", |f, [n, ..], [b, ..]| { f.assign(b, n, true); f.terminate(b, Terminator::returns()); }),
    ];
    for (text, mistake) in cases {
        let (mut f, locals, blocks) = function(I32.into());
        mistake(&mut f, locals, blocks);
        assert!(!same(f, "i32", text), "{text}");
    }
}

#[test]
#[rustfmt::skip]
fn what_no_text_can_say() {
    fn nested(step: fn(Type) -> Type, times: usize) -> Type {
        (0..times).fold(I32.into(), |ty, _| step(ty))
    }
    let cases: [(&str, Mistake); 11] = [
        ("local belongs to another", |f, _, [b, ..]| _ = f.assign(b, function(I32.into()).1[0], 1)),
        ("a block of another", |f, _, _| _ = f.push(function(I32.into()).2[0], Statement::nop())),
        ("cannot be empty", |f, _, _| _ = f.local("", I32)),
        ("on one line", |f, _, _| _ = f.local("a\nb", I32)),
        ("defined twice", |f, _, _| _ = f.local("_0", I32)),
        ("must come before", |f, _, _| _ = f.argument("late", I32)),
        ("no name for a lifetime", |f, _, _| f.state_outlives("'a", "b")),
        ("must be finite", |f, [n, ..], [b, ..]| _ = f.assign(b, n, f64::NAN)),
        ("`nesting`", |f, _, _| _ = f.local("deep", nested(|ty| Type::reference(Mutability::Shared, ty), 200_000))),
        ("`type_size`", |f, _, _| _ = f.local("wide", nested(|ty| Type::tuple([&ty, &ty]), 200))),
        ("`nesting`", |f, [n, ..], [b, ..]| _ = f.assign(b, (0..200_000).fold(Place::from(n), |p, _| p.deref()), 1)),
    ];
    for (cause, mistake) in cases {
        let (mut f, locals, blocks) = function(I32.into());
        mistake(&mut f, locals, blocks);
        f.terminate(blocks[0], Terminator::returns());
        let error = finish(f).function("f").unwrap_err();
        assert_eq!((error.kind(), error.diagnostics().len()), (ErrorKind::Invalid, 1), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn an_error_names_its_statement_and_its_source() {
    let source = Span { start: 70, end: 80 };
    let (mut f, [n, ..], [entry, ..]) = function(I32.into());
    f.push(entry, Statement::nop());
    let at = f.push(entry, Statement::assign(n, true).at(source));
    f.terminate(entry, Terminator::returns());
    let program = finish(f);
    let error = &program.errors()[0];
    let site = program.site(error.span).unwrap();
    assert_eq!((site.item(), site.location()), ("f", Some(at)));
    assert_eq!(program.relocate(error).unwrap().span, source);
    assert!(program.function("f").unwrap_err().to_string().starts_with("f bb0[1]: mismatched"));
}
