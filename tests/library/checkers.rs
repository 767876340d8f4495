//! A client's borrow checker drives the engine, and gets an error if it lies.

use pcg_engine::ir::{Local, Location, Region};
use pcg_engine::testing::{Options, generate};
use pcg_engine::verify::{Rule, verify};
use pcg_engine::{BorrowChecker, BorrowFacts, Checker, ErrorKind, Function, Program};

#[derive(Clone, Copy, PartialEq)]
enum Lie {
    Nothing,
    /// The liveness of everything at the nth statement of each block is turned round.
    Liveness(u32),
    NoLoans,
    StrangeLoan,
    EmptyRegions,
    NoActivation,
    EarlyActivation,
    NothingOutlives,
    /// It forgets what earlier statements have related, as if no value had hidden state.
    NoLinks,
}

/// It leaves `dying` and `is_reservation` to their defaults.
struct Liar(BorrowFacts, Lie);

impl BorrowChecker for Liar {
    fn is_live(&self, local: Local, region: Region, at: Location) -> bool {
        self.0.is_live(local, region, at) != (self.1 == Lie::Liveness(at.index))
    }

    fn outlives(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.1 != Lie::NothingOutlives && self.0.outlives(longer, shorter, at)
    }

    fn relates(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.0.relates(longer, shorter, at)
    }

    fn links(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.1 != Lie::NoLinks && self.0.links(longer, shorter, at)
    }

    fn loans_in_scope(&self, at: Location) -> Vec<Location> {
        match self.1 {
            Lie::NoLoans => Vec::new(),
            Lie::StrangeLoan => vec![Location { index: 70, ..at }],
            _ => self.0.loans_in_scope(at),
        }
    }

    fn contains(&self, region: Region, loan: Location, at: Location) -> bool {
        self.1 != Lie::EmptyRegions && self.0.contains(region, loan, at)
    }

    fn activations(&self, at: Location) -> Vec<Location> {
        match self.1 {
            Lie::NoActivation => Vec::new(),
            Lie::EarlyActivation => self.0.loans_in_scope(at),
            _ => self.0.activations(at),
        }
    }
}

fn generated(seed: u64, checker: Checker) -> Function {
    let source = generate(seed, &Options::default().accepted_by(checker));
    Program::parse(&source).functions()[0].with_checker(checker)
}

#[test]
fn an_honest_checker_gets_the_graph_of_the_built_in_one() {
    for (seed, checker) in (0..150).zip([Checker::Nll, Checker::Polonius].into_iter().cycle()) {
        let function = generated(seed, checker);
        let facts = function.check().unwrap();
        let own = function.analyze_with(&facts).unwrap_or_else(|error| panic!("{seed}: {error}"));
        assert_eq!(own.to_string(), function.analyze().unwrap().to_string());
        verify(&function.analyze_with(&Liar(facts, Lie::Nothing)).unwrap()).unwrap();
    }
}

#[test]
fn each_lie_is_named() {
    let source = "
        fn keep(..);
        fn f(x: i32) {
            let r: &mut i32;
            let s: &mut i32;
            bb0: { r = &two_phase mut x; nop; s = keep(move r) -> bb1; }
            bb1: { *s = const 1; return; }
        }";
    let function = Program::parse(source).function("f").unwrap();
    for (lie, words) in [
        (Lie::Liveness(1), "`r` is used later"),
        (Lie::NoLoans, "out of scope while its reference is live"),
        (Lie::StrangeLoan, "bb0[70] is a loan, but it borrows nothing"),
        (Lie::EmptyRegions, "not in the region of its reference"),
        (Lie::NoActivation, "stays inactive"),
        (Lie::EarlyActivation, "no first use"),
        (Lie::NothingOutlives, "and that it does not"),
    ] {
        let error = function.analyze_with(&Liar(function.check().unwrap(), lie)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Inconsistent);
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn wrong_liveness_never_panics() {
    let mut refused = 0;
    for seed in 0..300 {
        let function = generated(seed, Checker::Nll);
        let liar = Liar(function.check().unwrap(), Lie::Liveness(seed as u32 % 5));
        if let Err(error) = function.analyze_with(&liar) {
            assert_eq!(error.kind(), ErrorKind::Inconsistent);
            refused += 1;
        }
    }
    assert!(refused > 150, "{refused}");
}

#[test]
fn the_verifier_notices_a_borrow_that_is_lost_with_its_link() {
    for source in [
        include_str!("../regressions/closure-passes-borrow-on.mir"),
        include_str!("../regressions/pointer-with-free-regions.mir"),
        include_str!("../regressions/region-that-no-local-has.mir"),
        include_str!("../rules/hidden-state.mir"),
    ] {
        let program = Program::parse(source);
        let broken = |lie| {
            let mut rules = Vec::new();
            for (function, facts) in
                program.functions().iter().filter_map(|it| Some((it, it.check().ok()?)))
            {
                let violations = verify(&function.analyze_with(&Liar(facts, lie)).unwrap()).err();
                rules.extend(violations.into_iter().flatten().map(|violation| violation.rule));
            }
            rules
        };
        assert_eq!(broken(Lie::Nothing), []);
        let rules = broken(Lie::NoLinks);
        assert!(rules.contains(&Rule::Soundness) || rules.contains(&Rule::MissingEdge), "{source}");
    }
}
