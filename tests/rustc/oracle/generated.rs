//! The generated programs that are put to rustc.

use pcg_engine::internals::lower::Program;
use pcg_engine::ir::Body;
use pcg_engine::testing::{Options, generate};

use super::Subject;
use crate::custom_mir::UNSAYABLE;

/// The program of a seed. A third are generated with a mistake, and a third get a blind change.
pub fn generated(seed: u64) -> Subject {
    let options = Options::default().without(UNSAYABLE).size([6, 10, 16, 24][seed as usize % 4]);
    let source = generate(seed, &options.mistakes(if seed % 3 == 1 { 100 } else { 0 }));
    let mut program = Program::parse(&source);
    assert_eq!(program.diagnostics, [], "seed {seed}");
    let mut body = program.bodies.pop().expect("a generated program has a function");
    if seed % 3 == 2 {
        misplace_statement(&mut body, seed);
    }
    Subject { origin: format!("seed {seed}"), body }
}

/// Moves or copies a statement to anywhere, which makes mistakes that the generator does not know.
fn misplace_statement(body: &mut Body, seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let blocks = body.blocks.iter_enumerated();
    let all: Vec<_> =
        blocks.flat_map(|(id, block)| (0..block.statements.len()).map(move |i| (id, i))).collect();
    if all.is_empty() {
        return;
    }
    let [(from, index), (to, position)] = [0, 1].map(|_| all[random.usize(..all.len())]);
    let source = &mut body.blocks[from].statements;
    let statement = if random.bool() { source.remove(index) } else { source[index].clone() };
    let target = &mut body.blocks[to].statements;
    target.insert(position.min(target.len()), statement);
}
