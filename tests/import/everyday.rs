//! Long everyday functions get a graph, and it verifies.

#[path = "../../benches/everyday/shapes.rs"]
mod shapes;

use crate::Folder;

/// Exact expiry of this many optional borrows would pass the limit on conditions.
const N: usize = 24;

#[test]
fn every_shape_gets_a_graph_that_verifies() {
    let all = [shapes::TUNED, shapes::LATER].into_iter().flat_map(|set| shapes::shapes(set, N));
    let modules = all.map(|(name, source)| format!("pub mod {name} {{ {source} }}\n"));
    let folder = Folder::new().with("a.rs", modules.collect::<String>());
    folder.run("import a.rs -o out").ends(0, "Imported");
    for checker in ["nll", "polonius"] {
        let run = folder.run(&format!("verify out --checker {checker}")).ends(0, "");
        assert!(run.out.contains("0 rejected, 0 unsupported, 0 failed"), "{run:#?}");
    }
}
