//! The CFG at a size that the naive comparison does not reach.

use pcg_engine::Cfg;

use crate::body;

fn cfg_of(targets: &[Vec<usize>]) -> Cfg {
    let blocks = targets.iter().enumerate().map(|(block, targets)| {
        let targets: Vec<_> = targets.iter().map(|target| format!("bb{target}")).collect();
        match targets.as_slice() {
            [] => format!("bb{block}: {{ return; }}"),
            _ => format!("bb{block}: {{ goto -> [{}]; }}", targets.join(", ")),
        }
    });
    pcg_engine::internals::cfg_of(&body(&format!("fn f() {{ {} }}", blocks.collect::<String>())))
}

#[test]
fn a_deep_nest_needs_no_deep_stack() {
    const DEPTH: usize = 10_000;
    let heads = (0..DEPTH).map(|level| vec![level + 1]);
    let latches = (0..DEPTH).map(|step| vec![DEPTH - 1 - step, DEPTH + step + 1]);
    let cfg = cfg_of(&heads.chain(latches).chain([vec![]]).collect::<Vec<_>>());
    let sizes = cfg.loops().iter().map(|each| each.blocks.len());
    assert!(sizes.eq((1..=DEPTH).map(|depth| 2 * depth)));
}
