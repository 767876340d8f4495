//! Seeded sequences of calls never panic, and what they build without errors parses back.

use fastrand::Rng;
use pcg_engine::Program;
use pcg_engine::build::*;
use pcg_engine::ir::{BorrowKind, Mutability, Scalar};

use crate::forms::{function, items};

fn name(rng: &mut Rng) -> &'static str {
    rng.choice(["", "_", "_0", "x", "B", "E", "P", "id", "any", "a b", "`", "0", "move"]).unwrap()
}

fn ty(rng: &mut Rng) -> Type {
    match rng.u8(..7) {
        0 => Type::named(name(rng)),
        1 => Type::reference_in(name(rng), Mutability::Mutable, ty(rng)),
        2 => Type::tuple([ty(rng), ty(rng)]),
        3 => Type::array(ty(rng), Some(u64::MAX)),
        _ => Scalar::I32.into(),
    }
}

fn place(rng: &mut Rng, locals: &[Local]) -> Place {
    let count = |rng: &mut Rng| rng.choice([0, 1, 2, u64::MAX]).unwrap();
    match rng.u8(..12) {
        0 | 1 => place(rng, locals).deref(),
        2 => place(rng, locals).field(name(rng)),
        3 => place(rng, locals).downcast(rng.usize(..3)),
        4 => place(rng, locals).element_from_end(count(rng), count(rng)),
        5 => place(rng, locals).subslice_from_end(count(rng), count(rng)),
        _ => (*rng.choice(locals).unwrap()).into(),
    }
}

#[test]
fn any_calls() {
    let (_, strangers, strange_blocks) = function(Type::unit());
    let mut well_typed = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (mut f, locals, blocks) = function(ty(rng));
        let (mut locals, mut blocks, entry) = (locals.to_vec(), blocks.to_vec(), blocks[0]);
        for _ in 0..rng.usize(1..5) {
            let (a, b) = (place(rng, &locals), place(rng, &locals));
            let other = *rng.choice(&blocks).unwrap();
            let block = if rng.u8(..8) == 0 { other } else { entry };
            match rng.u8(..11) {
                0 => locals.push(f.local(name(rng), ty(rng))),
                1 => locals.push(f.argument(name(rng), ty(rng))),
                2 => locals.push(strangers[7]),
                3 => blocks.push(if rng.bool() { f.block() } else { strange_blocks[1] }),
                4 => f.state_drop_needs(*rng.choice(&locals).unwrap(), [name(rng).into()]),
                5 => _ = f.assign(block, a, Operand::moved(b)),
                6 => _ = f.assign(block, a, Rvalue::borrow(BorrowKind::Mutable, b)),
                7 => _ = f.assign(block, a, Rvalue::aggregate(name(rng), [Operand::copied(b)])),
                8 => _ = f.assign(block, a, Rvalue::cast(Operand::moved(b), ty(rng))),
                9 => _ = f.push(block, Statement::fake_read(a)),
                _ => _ = f.returns(ty(rng)),
            }
        }
        let (to, a) = (*rng.choice(&blocks).unwrap(), place(rng, &locals));
        let end = match rng.u8(..5) {
            0 => Terminator::drop(a, to, None),
            1 => Terminator::switch(Operand::copied(a), [(rng.i128(..), to)], None),
            2 => Call::new(name(rng), [Operand::moved(a)]).returns_to(to).into(),
            _ => Terminator::goto(to),
        };
        f.terminate(entry, end);
        let mut builder = items();
        builder.add(f);
        let program = builder.finish();
        assert!(program.errors().iter().all(|it| program.site(it.span).is_some()), "seed {seed}");
        if let Ok(f) = program.function("f") {
            well_typed += 1;
            let (text, outcome) = (program.to_string(), f.analyze().err().map(|it| it.kind()));
            let again = Program::parse(&text).function("f").expect(&text);
            assert_eq!(again.analyze().err().map(|it| it.kind()), outcome, "{text}");
        }
    }
    assert!(well_typed > 30, "only {well_typed} programs are well typed");
}
