//! How time and memory grow with a function of each shape (spec/performance.md).

mod process;
mod shapes;

use shapes::{SHAPES, SIZES};

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let [small, large] = SIZES;
    println!("| shape | {small} statements | {large} | time | memory |\n|---|--:|--:|--:|--:|");
    for (name, shape) in SHAPES {
        let [small, large] = SIZES.map(|size| {
            let path = folder.path().join(format!("{name}-{size}.mir"));
            std::fs::write(&path, shape(size)).expect("the file can be written");
            process::run(&path, &["analyze", "--format", "summary", "--jobs", "1"], 5)
                .expect("the function gets a graph")
        });
        let [first, second] =
            [small, large].map(|it| format!("{:.0} ms, {:.0} MB", it.seconds * 1e3, it.megabytes));
        let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
        println!("| {name} | {first} | {second} | {time:.1} × | {memory:.1} × |");
    }
}
