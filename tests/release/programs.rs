//! The `.mir` tests of the release pass unedited, wherever in the repository they now are.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::folder::Folder;

/// The checksum of each released file that has expectations, and the path that it had then.
const RELEASED: &str = include_str!("programs.txt");

/// The files that expected a wrong result: the released path, the new checksum, and what was wrong.
const CORRECTED: &[(&str, &str, &str)] = &[];

/// FNV-1a, in 64 bits.
fn checksum(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, step))
}

/// Adds the `.mir` files under a folder, by their checksums.
fn collect(folder: &Path, found: &mut HashMap<String, Vec<u8>>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), entry.file_name().display().to_string());
        let is_generated = ["target", "node_modules", "mutants.out"].contains(&&*name);
        if entry.file_type().unwrap().is_dir() && !is_generated && !name.starts_with('.') {
            collect(&path, found);
        } else if name.ends_with(".mir") {
            let bytes = fs::read(path).unwrap();
            found.insert(checksum(&bytes), bytes);
        }
    }
}

#[test]
fn the_released_programs_pass_unedited() {
    let mut released: HashMap<_, _> =
        RELEASED.lines().map(|line| line.split_once(' ').unwrap()).map(|it| (it.1, it.0)).collect();
    for &(path, sum, reason) in CORRECTED {
        assert!(released.insert(path, sum).is_some(), "{path} was not released");
        assert!(!reason.is_empty(), "the correction of {path} needs a reason");
    }
    let mut found = HashMap::new();
    collect(Path::new("."), &mut found);

    let (mut folder, mut expectations) = (Folder::new(), 0);
    for (path, &sum) in &released {
        let Some(bytes) = found.get(sum) else {
            let now = fs::read(path).map_or("unknown".to_owned(), |bytes| checksum(&bytes));
            panic!(
                "{path} is edited or gone, and its checksum is {now}: see spec/compatibility.md"
            );
        };
        let comments = str::from_utf8(bytes).unwrap().lines().filter_map(|it| it.split_once("//"));
        expectations += comments.filter(|(_, comment)| comment.starts_with('~')).count();
        folder = folder.with(path, bytes);
    }
    let run = folder.pcg("test .");
    assert_eq!(run.status, 0, "{}", run.err);
    let counts = format!("97 files with {expectations} expectations");
    assert!(run.out.contains(&counts), "expected {counts}, and got {}", run.out);
}
