//! The public interface, as a client uses it.

mod checkers;

use pcg_engine::ir::{BlockId, Location};
use pcg_engine::*;

const BRANCH: &str = "
fn f(c: bool, x: i32, y: i32) {
    let r: &mut i32;
    bb0: { switchInt(copy c) -> [0: bb3, otherwise: bb5]; }
    bb3: { r = &mut x; goto -> bb7; }
    bb5: { r = &mut y; goto -> bb7; }
    bb7: { *r = const 1; return; }
    bb8: { return; }
}";

fn analysis() -> Analysis {
    Program::parse(BRANCH).function("f").unwrap().analyze().unwrap()
}

#[test]
fn results_can_be_shared_between_threads() {
    fn shared<T: Send + Sync + std::fmt::Display + std::fmt::Debug>() {}
    macro_rules! all { ($($ty:ty),*) => { $(shared::<$ty>();)* } }
    all!(Program, Function, Analysis, State, Place, Node, Edge, Paths, Label, Action, Error);
    all!(Capability, EdgeKind, Fact, Mode, Initialized, Phase, Reason, ValidityConditions);
    let analysis = analysis();
    let texts = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| analysis.to_string())).map(|it| it.join().unwrap())
    });
    assert_eq!(texts[0], texts[1]);
}

#[test]
fn a_bad_function_hides_no_other() {
    let program =
        Program::parse(&format!("fn bad() {{ bb0: {{ x = const 1; return; }} }}{BRANCH}"));
    assert_eq!(program.errors().len(), 1);
    assert_eq!(program.functions().iter().map(Function::name).collect::<Vec<_>>(), ["f"]);
    let error = program.function("bad").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
    assert!(error.to_string().starts_with("1:19: cannot find the local `x`"), "{error}");
}

#[test]
fn what_is_missing_is_named() {
    let error = Program::parse("fn first() { bb0: { return; } }").function("frist").unwrap_err();
    assert_eq!(
        error.to_string(),
        "there is no function `frist` with a body (did you mean `first`?)"
    );
    let analysis = analysis();
    let message = |text| analysis.location(text).unwrap_err().to_string();
    assert_eq!(message("bb7[2]"), "`bb7[2]` is not in `f`");
    assert_eq!(message("bb8"), "`bb8` has no state: no real path reaches it");
    assert_eq!(message("7"), "`7` is no location like `bb2[1]`");
    assert_eq!(analysis.place("*x").unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(analysis.location("bb7[1]").unwrap(), analysis.locations().last().unwrap());
}

#[test]
fn a_program_displays_as_text_that_parses_back() {
    let printed = Program::parse(BRANCH).to_string();
    let again = Program::parse(&printed).function("f").unwrap().analyze().unwrap();
    assert_eq!(again.to_string(), analysis().to_string());
}

#[test]
fn limits_come_from_the_options() {
    let mut options = Options::default();
    options.limits.conditions = 0;
    let function = Program::parse_with(BRANCH, &options).function("f").unwrap();
    assert_eq!(function.analyze().unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn strange_indices_and_handles_get_empty_answers() {
    let (analysis, other) = (analysis(), analysis());
    let (block, entry) = (BlockId::new(99), BlockId::ENTRY);
    for at in [Location::start(block), Location { block: entry, index: u32::MAX }] {
        assert!(analysis.state(at, Phase::PostMain).is_none());
        assert!(analysis.actions(at, Phase::PostMain).is_empty());
    }
    assert!(analysis.edge_actions(block, entry).or(analysis.edge_actions(entry, block)).is_none());
    let cfg = analysis.cfg();
    assert!(cfg.successors(block).is_empty() && !cfg.dominates(entry, block));
    assert!(!cfg.is_back_edge(block, block) && !cfg.loop_contains(3, entry));

    let state = analysis.state(analysis.location("bb7").unwrap(), Phase::Initial).unwrap();
    let foreign = other.place("x").unwrap();
    assert!(state.borrowed(&analysis.place("x").unwrap()).is_some());
    assert_eq!((state.capability(&foreign), state.borrowed(&foreign)), (Capability::None, None));
    assert_eq!(state.on_path(&[entry, block]).edges().count(), 0);
    assert_eq!(state.entered_from(block), state);
}
