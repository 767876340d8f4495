//! Names and numbers mean nothing.

use pcg_engine::testing::{Options, programs};

use crate::for_all;
use crate::judge::{CHECKERS, body};
use crate::transcript::{Detail, Names, assert_alike, rename};

/// Other names for the locals and the blocks but `_0` and `bb0`, in another order and with gaps.
fn shuffled_names(source: &str) -> Names {
    let (body, mut rng) = (body(source), fastrand::Rng::with_seed(0));
    let mut numbers: Vec<usize> = (1..3 * (body.blocks.len() + body.locals.len())).collect();
    rng.shuffle(&mut numbers);
    let blocks = body.blocks.iter().skip(1).map(|block| (format!("bb{}", block.number), "bb"));
    let locals = body.locals.iter().skip(1).map(|local| (local.name.to_string(), "w"));
    blocks.chain(locals).zip(numbers).map(|((old, kind), n)| (old, format!("{kind}{n}"))).collect()
}

#[test]
fn renaming_locals_and_renumbering_blocks_change_only_the_names() {
    for_all(60, programs(Options::default()), |source| {
        let names = shuffled_names(&source);
        let renamed = rename(&source, &names);
        for checker in CHECKERS {
            assert_alike([&source, &renamed], &names, checker, Detail::StatesAndActions);
        }
    });
}
