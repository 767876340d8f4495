//! Printing, parsing and formatting.

use pcg_engine::internals::borrowck::check;
use pcg_engine::internals::cfg_of;
use pcg_engine::internals::lower::Program;
use pcg_engine::internals::{print, syntax};
use pcg_engine::testing::{Options, programs};

use crate::for_all;
use crate::judge::{CHECKERS, body, locations};

fn printed(source: &str) -> String {
    let program = Program::parse(source);
    assert_eq!(program.diagnostics, [], "in\n{source}");
    print::program(&program.items, &program.bodies).to_string()
}

/// What a program means, read without the printer of programs: its types, statements and verdicts.
fn meaning(source: &str) -> Vec<String> {
    let body = body(source);
    let locals = body.locals.iter().map(|l| format!("{}: {}", l.name, body.display_type(&l.ty)));
    let points = body.blocks.indices().flat_map(|block| locations(&body, block));
    let statements =
        points.map(|at| format!("{} {}", body.display_location(at), body.display_statement(at)));
    let errors = CHECKERS.map(|checker| check(&body, &cfg_of(&body), checker).err());
    let errors = errors.into_iter().flatten().flatten().map(|error| error.kind.to_owned());
    locals.chain(statements).chain(errors).collect()
}

#[test]
fn printing_and_parsing_are_inverse() {
    for_all(150, programs(Options::default()), |source| {
        let once = printed(&source);
        assert_eq!(printed(&once), once);
        assert_eq!(meaning(&once), meaning(&source));
    });
}

#[test]
fn formatting_is_idempotent_and_undoes_any_layout() {
    for_all(100, programs(Options::default()), |source| {
        let formatted = syntax::format(&source).unwrap();
        assert_eq!(syntax::format(&formatted).unwrap(), formatted);
        assert_eq!(printed(&formatted), printed(&source));
        let squeezed = syntax::format(&source.split_whitespace().collect::<Vec<_>>().join("  "));
        assert_eq!(squeezed.unwrap().replace("\n\n", "\n"), formatted.replace("\n\n", "\n"));
    });
}
