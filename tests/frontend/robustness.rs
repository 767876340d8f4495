//! Huge, deep and damaged input gets a located error, and never a panic or a flood.

use pcg_engine::SourceFile;
use pcg_engine::internals::lower::Program;
use pcg_engine::internals::syntax::{self, Limits};
use pcg_engine::ir::Span;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::files::{cases, manual_examples};

#[track_caller]
fn check_limit(text: &str, limit: &str) {
    let errors = Program::parse(text).diagnostics;
    assert!(
        matches!(&errors[..], [error] if error.message.contains(limit)),
        "{:?}",
        errors.first()
    );
    assert!(SourceFile::new("f", text).render(&errors[0], false).len() < 1_000);
}

/// Whatever the text, it is either valid and survives printing, or has errors that can be shown.
fn check_any(text: &str) {
    let program = Program::parse(text);
    assert!(program.diagnostics.len() <= Limits::default().errors + 1);
    assert!(program.invalid.is_empty() || !program.diagnostics.is_empty(), "{text}");
    if program.diagnostics.is_empty() {
        super::lower(text);
    } else if let Ok(formatted) = syntax::format(text) {
        assert_eq!(syntax::format(&formatted).as_ref(), Ok(&formatted));
    }
    for error in &program.diagnostics {
        assert!(text.get(error.span.start as usize..error.span.end as usize).is_some());
        assert!(SourceFile::new("f", text).render(error, true).contains(error.kind));
    }
}

#[test]
fn deep_nesting() {
    let nest =
        |open: &str, core: &str, close: &str| open.repeat(200_000) + core + &close.repeat(200_000);
    for (open, close) in
        [("(", ",)"), ("[", "]"), ("&", ""), ("*mut ", ""), ("Box<", ">"), ("fn() -> ", "")]
    {
        check_limit(&format!("fn f(x: {});", nest(open, "u8", close)), "`nesting`");
    }
    for (open, close) in [("(", ")"), ("*", ""), ("", ".0"), ("", "[i]"), ("{", "}")] {
        let text = format!("fn f() {{ bb0: {{ _0 = copy {}; return; }} }}", nest(open, "x", close));
        check_limit(&text, "`nesting`");
    }
    let scopes =
        format!("fn f() {{ {} bb0: {{ return; }} }}", nest("scope 1 {", "let x: u8;", "}"));
    assert_eq!(Program::parse(&scopes).bodies[0].locals.len(), 2);
}

#[test]
fn types_that_grow_as_they_unfold() {
    let body = |argument: &str, steps: usize| {
        let place = format!("{}a{}", "(*".repeat(steps), ".0)".repeat(steps));
        format!(
            "struct A<T>(Box<A<{argument}>>); fn f(a: A<u8>) {{ bb0: {{ PlaceMention({place}); return; }} }}"
        )
    };
    check_limit(&body("(T, T)", 60), "`type_size`");
    check_limit(&body("[[[[[[[[T]]]]]]]]", 60), "`nesting`");
}

#[test]
fn a_flood_of_errors_is_cut_off() {
    for line in ["x = const 1;", "= ;", "goto -> no;"] {
        let program =
            Program::parse(&format!("fn f() {{ bb0: {{ {} return; }} }}", line.repeat(20_000)));
        assert_eq!(program.diagnostics.len(), 101);
        assert!(program.diagnostics[100].message.contains("`errors` limit of 100"));
    }
}

#[test]
fn a_flood_of_bad_items_is_cut_off() {
    for item in ["struct Known#(Unknown#);", "fn f#( ;"] {
        let text: String = (0..2_000).map(|n| item.replace('#', &n.to_string())).collect();
        assert_eq!(Program::parse(&text).diagnostics.len(), 101);
    }
}

#[test]
fn limits_can_be_set() {
    let mut limits = Limits::default();
    limits.file_size = 4;
    assert!(Program::parse_with("fn f();", &limits).diagnostics[0].message.contains("`file_size`"));
}

#[test]
fn wide_programs_lower() {
    let each = |item: fn(usize) -> String| (0..5_000).map(item).collect::<String>();
    let text = format!(
        "struct S {{ {} }} enum E {{ {} }} {} struct C5000<T>(*mut T);
         fn f(s: S, n: u32, a: [u8; 18446744073709551615]) {{
             bb0: {{ s = S {{ {} }}; switchInt(copy n) -> [{}]; }}
             bb4294967295: {{ return; }}
         }}",
        each(|i| format!("f{i}: u8,")),
        each(|i| format!("V{i},")),
        each(|i| format!("struct C{i}<T>(C{}<T>);", i + 1)),
        each(|i| format!("f{i}: 0,")),
        each(|i| format!("{i}: bb4294967295,")),
    );
    assert_eq!(Program::parse(&text).diagnostics, []);
}

#[test]
fn any_span_can_be_shown() {
    let mut error = Program::parse("?").diagnostics.remove(0);
    for text in ["", "\u{feff}é\r\n\n\t😀\r", "\n"] {
        for (start, end) in
            (0..16).flat_map(|start| [(start, 0), (start, start + 1), (start, u32::MAX)])
        {
            error.span = Span { start, end };
            error.labels = vec![(Span { start: end, end: start }, "other".into())];
            assert!(SourceFile::new("f", text).render(&error, false).starts_with("error[syntax]"));
        }
    }
}

#[test]
fn files_that_are_cut_off() {
    for text in manual_examples() {
        text.char_indices().step_by(3).for_each(|(end, _)| check_any(&text[..end]));
    }
}

fn damaged_file() -> impl Strategy<Value = String> {
    let file = prop_oneof![prop::sample::select(cases()), prop::sample::select(manual_examples())];
    let edits =
        prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..3);
    (file, edits).prop_map(|(text, edits)| {
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let characters: Vec<char> = text.chars().collect();
        let mut pieces: Vec<&[char]> =
            characters.chunk_by(|&a, &b| is_word(a) && is_word(b) || b == ' ').collect();
        for (at, from, how) in edits {
            let (at, other) = (at.index(pieces.len()), *from.get(&pieces));
            match how % 4 {
                0 => _ = pieces.remove(at),
                1 => pieces.insert(at, other),
                _ => pieces[at] = other,
            }
        }
        pieces.concat().into_iter().collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_files(text in damaged_file()) {
        check_any(&text);
    }

    #[test]
    fn random_bytes(bytes in prop::collection::vec(any::<u8>(), 0..400)) {
        check_any(&String::from_utf8_lossy(&bytes));
    }
}
