//! The formatter.

use pcg_engine::internals::syntax::format;

#[test]
fn layout() {
    let text = "// first\n\n\n\nstruct  P<'a,T:'a+Copy>{x:& 'a mut[T;2],..}enum E{\nA(i32),// a\nB{x:i32}}\n\
        impl<#[may_dangle]T>Drop for G<T>;fn f(x:i32)->!{let y:( i32 , );\n\n\
        bb0(cleanup):{\n\ny=(copy x,);x=copy y . r#a;//~ x: E\n//~ y: E\n\
        x=Add(copy x,// why\n1);x=move(*p)[1:-1]as u8(Kind);/* c */goto->[bb0,bb1];\n// last\n\n}}";
    insta::assert_snapshot!(twice(text));
}

fn twice(text: &str) -> String {
    let once = format(text).unwrap();
    assert_eq!(format(&once).unwrap(), once);
    once
}

#[test]
fn a_comment_may_stand_between_any_two_words() {
    for text in super::files::manual_examples() {
        let text = text
            .replace("{} is too large", "")
            .replace("inc {0}", "")
            .replace("Lock as Acquire", "");
        for comment in [" // c\n", " /* c */ ", "\n\n// c\n\n"] {
            let commented = text.replace(' ', comment);
            let formatted = twice(&commented);
            assert_eq!(formatted.matches(comment.trim()).count(), text.matches(' ').count());
            assert_eq!(
                super::printed(&super::lower(&formatted)),
                super::printed(&super::lower(&text))
            );
        }
    }
}

#[test]
fn line_endings_follow_the_first_line() {
    assert_eq!(twice("\u{feff}fn f();  // c\r\nfn g();\n"), "fn f(); // c\r\nfn g();\r\n");
    assert_eq!(twice(" \n"), "");
}

#[test]
fn only_syntax_errors_stop_it() {
    assert!(format("fn f(x: Unknown);").is_ok());
    assert_eq!(format("fn f(").unwrap_err()[0].kind, "syntax");
}
