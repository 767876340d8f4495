//! A client of the released library, and the answers that it got.

use pcg_engine::build::{FunctionBuilder, Operand, ProgramBuilder, Rvalue, Terminator, Type};
use pcg_engine::ir::{BlockId, BorrowKind, Local, Location, Mutability, Region, Scalar};
use pcg_engine::query::{self, CauseKind, Provenance};
use pcg_engine::testing::{self, interpreter};
use pcg_engine::{
    ActionKind, Analysis, BorrowChecker, BorrowFacts, Capability, Checker, EdgeKind, Error,
    ErrorKind, LoanKind, Mode, Phase, Program, SourceFile, State, draw, json, verify,
};

use crate::SOURCE;

fn analyze(name: &str) -> Analysis {
    Program::parse(SOURCE).function(name).unwrap().analyze().unwrap()
}

fn state(analysis: &Analysis, at: &str) -> State {
    analysis.state(analysis.location(at).unwrap(), Phase::PreOperands).unwrap()
}

/// In `choose`, `r` blocks both arguments throughout the loop, and neither after it.
fn assert_choose(analysis: &Analysis) -> Result<(), Error> {
    let (inside, after) = (state(analysis, "bb1"), state(analysis, "bb2"));
    for place in [analysis.place("x")?, analysis.place("y")?] {
        assert_eq!(inside.capability(&place), Capability::None);
        assert!(inside.blocked_by(&place, &analysis.place("r")?).is_all());
        assert_eq!(after.capability(&place), Capability::Exclusive);
    }
    assert!(verify::verify(analysis).is_ok());
    Ok(())
}

#[test]
fn states_and_actions() -> Result<(), Error> {
    for checker in [Checker::Nll, Checker::Polonius] {
        assert_choose(
            &Program::parse(SOURCE).function("choose")?.with_checker(checker).analyze()?,
        )?;
    }
    let analysis = analyze("first");
    let (mut state, mut cursor) = (analysis.entry_state(), analysis.cursor());
    let mut added = Vec::new();
    for at in analysis.locations() {
        for phase in Phase::ALL {
            for action in analysis.actions(at, phase) {
                assert!(state.apply(&action));
                if let ActionKind::AddEdge { edge, .. } = action.kind() {
                    added.push(edge.kind());
                }
            }
            assert_eq!(cursor.seek(at, phase), Some(&state));
        }
    }
    assert!(added.contains(&EdgeKind::Borrow(LoanKind::Mutable)));
    assert_eq!(state.latest(&analysis.place("_0")?).to_string(), "bb0[0]:post_main");
    Ok(())
}

#[test]
fn errors() {
    let program =
        Program::parse("fn f() -> u8 { bb0: { return; } }\nfn g() { bb0: { goto -> bb9; } }");
    assert_eq!(program.function("f").unwrap().analyze().unwrap_err().kind(), ErrorKind::Rejected);
    assert_eq!(program.function("g").unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(Program::parse(SOURCE).function("h").unwrap_err().kind(), ErrorKind::NotFound);
}

/// It has only the methods that the release requires. With `is_lexical`, no borrow ever ends.
struct Own {
    facts: BorrowFacts,
    is_lexical: bool,
}

impl BorrowChecker for Own {
    fn is_live(&self, local: Local, region: Region, at: Location) -> bool {
        self.is_lexical || self.facts.is_live(local, region, at)
    }
    fn outlives(&self, longer: Region, shorter: Region, at: Location) -> bool {
        self.facts.outlives(longer, shorter, at)
    }
    fn loans_in_scope(&self, at: Location) -> Vec<Location> {
        self.facts.loans_in_scope(at)
    }
    fn contains(&self, region: Region, loan: Location, at: Location) -> bool {
        self.facts.contains(region, loan, at)
    }
    fn activations(&self, at: Location) -> Vec<Location> {
        self.facts.activations(at)
    }
}

#[test]
fn a_borrow_checker_of_its_own() -> Result<(), Error> {
    let function = Program::parse(SOURCE).function("choose")?;
    assert_choose(&function.analyze_with(&Own { facts: function.check()?, is_lexical: false })?)?;
    let lexical = function.analyze_with(&Own { facts: function.check()?, is_lexical: true })?;
    assert_eq!(state(&lexical, "bb2").capability(&lexical.place("x")?), Capability::None);
    Ok(())
}

#[test]
fn the_builder() -> Result<(), Error> {
    let mut function = FunctionBuilder::new("f");
    let x = function.argument("x", Scalar::I32);
    let result = function.returns(Scalar::I32);
    let r = function.local("r", Type::reference(Mutability::Shared, Scalar::I32));
    let block = function.block();
    function.assign(block, r, Rvalue::borrow(BorrowKind::Shared, x));
    let target = pcg_engine::build::Place::from(r).deref();
    let read = function.assign(block, result, Operand::copied(target));
    function.terminate(block, Terminator::returns());
    let mut builder = ProgramBuilder::new();
    builder.add(function);
    let analysis = builder.finish().function("f")?.analyze()?;
    assert_eq!(analysis.body().display_statement(read).to_string(), "_0 = copy *r");
    let x = analysis.place_of(x.id(), &[]).unwrap();
    assert_eq!(analysis.state(read, Phase::Initial).unwrap().capability(&x), Capability::Read);
    Ok(())
}

#[test]
fn queries() -> Result<(), Error> {
    let analysis = analyze("choose");
    let (x, inside) = (analysis.place("x")?, state(&analysis, "bb1"));
    let provenance = Provenance::new(&analysis);
    let history = provenance.at(analysis.location("bb1")?, Phase::PreOperands).unwrap();
    let cause = &history.why(&x, Capability::Exclusive).causes[0];
    assert_eq!(cause.kind, CauseKind::Borrowed(Mode::Mutable));
    let steps = query::unblock_place(&inside, &x).steps;
    let kinds: Vec<_> = steps.iter().map(|step| step.edge.kind()).collect();
    assert_eq!(kinds, [EdgeKind::Call, EdgeKind::Borrow(LoanKind::Mutable)]);
    assert_eq!(query::couple(&inside).groups[0].sources().len(), 2);
    assert_eq!(query::loops(&analysis)[0].blocks, [BlockId::new(1)]);
    let aliases = query::aliases(&state(&analysis, "bb0[1]"), &analysis.place("*a")?).aliases;
    assert_eq!(aliases[0].base, pcg_engine::Base::Current(x));
    let shape = query::shape(&analyze("first"));
    assert_eq!((shape.signature.len(), shape.body.len()), (2, 1));
    Ok(())
}

#[test]
fn json_and_pictures() {
    let analysis = analyze("choose");
    let document = json::read(&json::write(&SourceFile::new("a.mir", SOURCE), [&analysis]));
    let graph = document.unwrap().files.remove(0).functions.remove(0).graph.unwrap();
    let x = graph.places.iter().position(|place| place.text == "x").unwrap();
    let inside = graph.state(1, 0, json::Phase::PreOperands).unwrap();
    assert_eq!(graph.capability(&inside, x), json::Capability::None);

    let svg = draw::state(&state(&analysis, "bb1")).with_title("inside").svg();
    assert!(svg.starts_with("<svg") && svg.contains("inside") && svg.contains("r↓"), "{svg}");
    let dot = draw::cfg(&analysis).dot();
    assert!(dot.starts_with("digraph") && dot.contains("bb2"), "{dot}");
}

#[test]
fn generators_and_the_interpreter() -> Result<(), Error> {
    let options = testing::Options::default().name("made").accepted_by(Checker::Nll);
    let function = Program::parse(&testing::generate(1, &options)).function("made")?;
    let stats = interpreter::check_soundness(&function.analyze()?, &function.check()?, 1, 3);
    assert_eq!(stats.unwrap().runs, 3);

    let shrunk = testing::shrink(SOURCE, |text| text.contains("&mut y"));
    assert!(shrunk.contains("&mut y") && shrunk.len() < SOURCE.len(), "{shrunk}");
    let diamond = testing::FlowGraph::new([(0, 1), (0, 2), (1, 3), (2, 3)]);
    assert_eq!(diamond.paths_to(BlockId::new(3)).len(), 2);
    Ok(())
}
