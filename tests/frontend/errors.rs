//! What errors say, and that one hides no other.

use pcg_engine::internals::lower::Program;

use super::errors_of;

/// One line of input, then its errors, for each line. `setting` has `$` where the line goes.
fn table(setting: &str, lines: &str) -> String {
    let mut table = String::new();
    for line in lines.lines().map(str::trim) {
        let text = setting.replace('$', line);
        let errors = Program::parse(&text).diagnostics;
        assert!(!errors.is_empty(), "{line} is accepted");
        table += &format!("{line}\n");
        for error in errors {
            let quoted = &text[error.span.start as usize..error.span.end as usize];
            table += &format!("    {} at «{quoted}»: {}\n", error.kind, error.message);
            table.extend(error.help.map(|help| format!("        {help}\n")));
        }
    }
    table
}

const BODY: &str = "struct Point { x: i32, y: i32 } union U { a: u8, b: u8 } static S: i32;
    fn consume(String); fn make<T>() -> T; fn dup<T: Copy>(T);
    fn f(count: i32, b: u8, s: String, p: Point, r: &Point, o: Option<i32>, a: [u8; 2], u: U) {
        bb0: { $ } bb1: { return; } bb2 (cleanup): { resume; }
    }";

#[test]
fn syntax() {
    insta::assert_snapshot!(table(
        BODY,
        "count = const 1 return;
         count = ; b = ; return;
         count = const 1;
         return; nop;
         Return;
         storagelive(b); return;
         Goto -> bb1;
         Drop(s) -> bb1;
         switchint(copy b) -> [0: bb1];
         count = Discriminant(o); return;
         count = Copy count; return;
         goto bb1;
         goto -> exit;
         goto -> bb99999999999;
         goto -> [];
         return count;
         let x: i32; return;
         count = count + 1; return;
         count = copy count / 2; return;
         count = p.x; return;
         count = *r; return;
         count = Add(count, 1); return;
         consume(&s) -> bb1;
         consume(move s); return;
         s = make(); return;
         s = make();
         o = Some(1);
         b = const ‘a’; return;
         drop(s) -> [unwind: bb2];
         drop(s) -> [retrun: bb1];
         switchInt(copy b) -> [otherwise: bb1, 0: bb1];
         b = copy a[99999999999999999999]; return;
         /* return;"
    ));
}

#[test]
fn pasted_text_is_recognised() {
    for (text, help) in [
        ("fn add(a: i32, b: i32) -> i32 { a + b }", "looks like Rust source"),
        ("fn one() -> i32 { 1 }", "looks like Rust source"),
        ("fn first(p: (u8, u8)) -> u8 { p.0 }", "looks like Rust source"),
        ("fn main() { let x = 5; }", "looks like Rust source"),
        ("\x1b[32mfn f();", "colour code"),
    ] {
        let error = Program::parse(text).diagnostics.remove(0);
        assert!(error.help.as_ref().is_some_and(|it| it.contains(help)), "{text}: {error:?}");
    }
}

#[test]
fn names_and_types() {
    insta::assert_snapshot!(table(
        BODY,
        "cuont = const 1; return;
         count = copy S; return;
         count = const NOTHING; return;
         o = Optoin::None; return;
         count = copy p.z; return;
         count = copy r.x; return;
         count = copy o.0; return;
         count = copy (o as Sone).0; return;
         o = copy (o as Some); return;
         count = copy *count; return;
         b = copy a[2]; b = copy a[count]; return;
         count = copy (p.x: u8); return;
         count = copy b; return;
         b = const 256; b = const -1; count = const 1.5; b = const 1x; return;
         s = copy s; return;
         r = &mut p; return;
         p = Point { x: 1 }; p = Point { x: 1, x: 2 }; p = Piont { x: 1 }; return;
         u = U { a: 1, b: 2 }; return;
         o = Some(1, 2); a = [1, 2, 3]; return;
         count = Add(copy count, copy b); s = Neg(move s); count = Sum(1, 2); return;
         goto -> bb7;
         goto -> bb2;
         switchInt(move s) -> [0: bb1];
         switchInt(copy b) -> [1: bb1, 0x1: bb1];
         switchInt(copy b) -> [256: bb1];
         assert(copy b) -> bb1;
         consme(move s) -> bb1;
         consume() -> bb1;
         consume(copy b) -> bb1;
         make() -> bb1;
         dup(move s) -> bb1;
         copy b() -> bb1;"
    ));
}

#[test]
fn outputs_of_assembly_are_apart() {
    let errors = |outputs: &str| {
        let text = format!(
            "fn f(r: &mut u8, a: [&mut u8; 2], p: (u8, u8), i: usize) {{
                 bb0: {{ asm!(\"\", out(reg) {}) -> bb1; }} bb1: {{ return; }} }}",
            outputs.replace(", ", ", out(reg) ")
        );
        Program::parse(&text).diagnostics
    };
    for outputs in ["r, *r", "*a[0], a[i]", "p, p.1"] {
        assert!(errors(outputs)[0].message.contains("behind another output"), "{outputs}");
    }
    assert_eq!(errors("p.0, p.1, p.0, *a[0], *a[i], *r"), []);
}

#[test]
fn items() {
    insta::assert_snapshot!(table(
        "$",
        "Fn f();
         use std::mem;
         #[derive(Copy)] struct A;
         fn main() { let x = 1; println!(\"{x}\"); }
         fn main() { let mut x: i32 = 1; }
         fn f(&self);
         fn f(x: &dyn Show);
         fn f(move: i32);
         fn f() { let x: i32; x = const 1; }
         fn f() { bb0: { return; bb1: { return; } }
         fn f() { bb0: { return; }
         fn f() { bb1: { return; } }
         fn f() { bb0: { return; } bb0: { return; } }
         fn f(x: u8) { let x: u8; let _0: u8; bb0: { return; } }
         fn f(); fn f();
         fn f(x: &'a u8);
         fn f(x: &u8, y: &u8) -> &u8;
         fn f(x: Strnig, y: u8); fn g(x: Vec);
         struct A { x: &u8, x: u8 }
         struct A(Option<B>); struct B([A; 1]); fn f(a: A) { bb0: { return; } }
         struct A<invariant T>(T);
         opaque A<constant T>;
         struct A(String); impl Copy for A;
         struct A; impl Copy for A; impl Drop for A;
         struct A; impl Clone for A;
         impl Drop for Option;"
    ));
}

#[test]
fn rendering() {
    let text = "fn f(count: i32) {\n    let count: u8;\n    let größe: u8;\n    bb0: {\n        \
        größe = copy cuont;\n        return;\n    }\n}\nfn g() {\n    bb0: {\n        nop\n        return;\n    }\n}";
    insta::assert_snapshot!(errors_of(text));
}

#[test]
fn a_long_line_is_cut_around_the_error_and_keeps_its_column() {
    let padding = " nop;".repeat(200_000);
    let shown =
        errors_of(&format!("fn f() {{ bb0: {{{padding} é = const 1;{padding} return; }} }}"));
    assert!(shown.contains("test.mir:1:1000017\n") && shown.len() < 600, "{shown}");
}

#[test]
fn a_bad_item_hides_nothing_about_the_others() {
    let program = Program::parse(
        "struct Broken { x: }
         fn unclosed(x: i32) -> i32 { bb0: { _0 = ;
         fn bad_header(x: ) { bb0: { return; } }
         fn ill_typed() { bb0: { _0 = const 1; return; } }
         fn uses_broken(b: Broken) { bb0: { return; } }
         fn good() -> i32 { bb0: { _0 = unclosed(const 1) -> bb1; } bb1: { return; } }",
    );
    let invalid: Vec<&str> = program.invalid.iter().map(|function| &*function.name).collect();
    assert_eq!(invalid, ["unclosed", "bad_header", "ill_typed", "uses_broken"]);
    assert!(program.body("good").is_some());
    let kinds: Vec<&str> = program.diagnostics.iter().map(|error| error.kind).collect();
    assert_eq!(kinds, ["syntax", "syntax", "syntax", "syntax", "type", "follow-on"]);
}
