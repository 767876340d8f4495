//! The front end: parsing, lowering, printing, formatting and their errors.

mod errors;
mod files;
mod formatting;
mod forms;
mod inference;
mod robustness;

use pcg_engine::SourceFile;
use pcg_engine::internals::lower::Program;
use pcg_engine::internals::{print, syntax};
use pcg_engine::ir::{Body, Location};

/// The errors of a file, as a user sees them.
fn errors_of(text: &str) -> String {
    let file = SourceFile::new("test.mir", text);
    Program::parse(text).diagnostics.iter().map(|error| file.render(error, false) + "\n").collect()
}

fn printed(program: &Program) -> String {
    print::program(&program.items, &program.bodies).to_string()
}

fn statements(body: &Body) -> Vec<String> {
    let locations = body
        .blocks
        .indices()
        .flat_map(|block| (0..=body.end(block).index).map(move |index| Location { block, index }));
    locations.map(|location| body.display_statement(location).to_string()).collect()
}

/// Lowers a valid file, and checks that neither printing nor formatting changes the program.
#[track_caller]
fn lower(text: &str) -> Program {
    let program = Program::parse(text);
    assert!(program.diagnostics.is_empty(), "{}", errors_of(text));
    let once = printed(&program);
    let reparsed = Program::parse(&once);
    assert!(reparsed.diagnostics.is_empty(), "{}", errors_of(&once));
    assert_eq!(printed(&reparsed), once);
    assert_eq!(syntax::format(&once).unwrap(), once, "printed text is formatted");
    for (before, after) in program.bodies.iter().zip(&reparsed.bodies) {
        assert_eq!(before.signature.regions, after.signature.regions);
        assert_eq!(before.places.len(), after.places.len());
        assert_eq!(before.facts.outlives.len(), after.facts.outlives.len());
        assert_eq!(statements(before), statements(after));
    }
    let formatted = syntax::format(text).unwrap();
    assert_eq!(syntax::format(&formatted).unwrap(), formatted);
    assert_eq!(printed(&Program::parse(&formatted)), once);
    program
}
