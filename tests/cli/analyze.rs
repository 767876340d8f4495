//! What `pcg analyze` prints.

use crate::*;

#[test]
fn a_join_shows_the_edges_into_it_and_its_state() {
    insta::assert_snapshot!(pcg("analyze", include_str!("../cases/join-weakens.mir")).succeeds());
}

#[test]
fn at_shows_five_whole_states() {
    let program = include_str!("../cases/validity-conditions.mir");
    let states = pcg("analyze --at bb4[0]", program).succeeds();
    assert_eq!(states, pcg("analyze --at bb4", program).succeeds());
    insta::assert_snapshot!(states);
}

#[test]
fn at_skips_the_functions_without_the_statement() {
    let program = [GOOD, "fn longer() { bb0: { nop; return; } }"].concat();
    let states = pcg("analyze --at bb0[1]", program).succeeds();
    assert!(states.starts_with("fn longer\n") && !states.contains("good"), "{states}");
}

#[test]
fn loops_and_unreached_blocks_are_marked() {
    let program = "fn f(x: i32) { bb0: { x = const 1; goto -> bb0; } bb7: { return; } }";
    let text = pcg("analyze", program).succeeds();
    assert!(text.contains("\nbb0  loop head") && text.contains("\nbb0->bb0  back edge"), "{text}");
    assert!(text.ends_with("no real path reaches\n    blocks         bb7\n"), "{text}");
}

/// Each of `count` branches adds to a chain of borrows that stays live to the end.
fn branches(count: usize) -> String {
    let mut text = "fn f(x: i32) -> i32 {".to_owned();
    text.extend((0..=count).map(|i| format!("let r{i}: &i32;")));
    text += "bb0: { r0 = &x; goto -> bb1; }";
    text.extend((0..count).map(|i| {
        let (next, [test, side, join]) = (i + 1, [1, 2, 3].map(|offset| 2 * i + offset));
        format!(
            "bb{test}: {{ r{next} = copy r{i}; goto -> [bb{side}, bb{join}]; }}
             bb{side}: {{ nop; goto -> bb{join}; }}"
        )
    }));
    text + &format!("bb{}: {{ _0 = copy *r{count}; return; }} }}", 2 * count + 1)
}

#[test]
fn the_text_grows_with_the_function_and_not_with_its_square() {
    let [small, large] = [100, 400].map(|count| pcg("analyze", branches(count)).succeeds());
    assert!(large.contains("as at the end of"));
    assert!(large.len() < 5 * small.len(), "{} and {} bytes", small.len(), large.len());
}

#[test]
fn threads_do_not_change_the_bytes() {
    let run = |jobs| {
        let arguments = format!("analyze --jobs {jobs} ir-examples tests/cases tests/rules");
        Folder::new().command(&arguments).current_dir(".").output().unwrap()
    };
    let alone = run(1);
    assert!(alone.stdout.len() > 100_000 && !alone.stderr.is_empty());
    assert!(alone == run(4));
}

#[test]
fn files_larger_than_a_batch_keep_their_order() {
    let padded =
        |name: &str| GOOD.replace("good() {", &format!("{name}() {{ //{}", " x".repeat(400_000)));
    let names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    let folder = names.chunks(4).fold(Folder::new(), |folder, names| {
        let text: String = names.iter().map(|name| padded(name)).collect();
        folder.with(&format!("{}.mir", names[0]), text)
    });
    let text = folder.with("z.mir", GOOD).pcg("analyze --jobs 2 .").succeeds();
    let found = text.lines().filter_map(|line| line.strip_prefix("fn "));
    assert!(found.eq(names.into_iter().chain(["good"])), "{text}");
}
