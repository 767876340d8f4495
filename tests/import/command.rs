//! What the command does with projects, files and compilers.

use crate::Folder;

const SOURCE: &str = "pub fn same(n: &u32) -> &u32 { n }\n";

/// A project `app` that depends on `util`, which lies outside it.
fn project() -> Folder {
    let manifest =
        |name| format!("[package]\nname = \"{name}\"\nversion = \"1.0.0\"\nedition = \"2021\"\n");
    let dependency = "[dependencies]\nutil = { path = \"../util\" }\n";
    Folder::new()
        .with("code/app/Cargo.toml", &(manifest("app") + dependency))
        .with("code/app/src/lib.rs", "pub fn get(n: &u32) -> u32 { *util::same(n) }\n")
        .with("code/app/target/mine", "kept")
        .with("code/util/Cargo.toml", manifest("util"))
        .with("code/util/src/lib.rs", SOURCE)
}

#[test]
fn a_project_and_its_target_folder_stay_as_they_were() {
    let folder = project();
    let before = folder.files("code");
    folder.run("import code/app -o out").ends(0, "Imported app-1.0.0 (1/1)");
    assert_eq!(folder.files("code"), before);
    assert!(folder.text("out/app-1.0.0/lib.mir").contains("fn get<"));
    assert_eq!(folder.files("out").len(), 1);
}

#[test]
fn dependencies_are_imported_on_request() {
    let folder = project();
    folder.run("import code/app/Cargo.toml -o out --deps").ends(0, "Imported util-1.0.0 (2/2)");
    assert!(folder.run("verify out").ends(0, "").out.starts_with("2 functions: 2 ok"));
}

#[test]
fn a_failed_import_writes_nothing() {
    let folder = Folder::new().with("a.rs", "fn broken(").with("out/a.mir", "// mine");
    folder.run("import a.rs -o out").ends(2, "the compiler failed");
    folder.run("import b.rs -o out").ends(2, "cannot read `b.rs`");
    folder.run("import a.rs -o out --deps").ends(2, "needs a Cargo project");
    let missing = folder.path("no-rustc");
    folder.run_with("import a.rs -o out", &[("RUSTC", &missing)]).ends(2, "cannot run");
    assert_eq!(folder.files("out"), [(folder.path("out/a.mir"), b"// mine".to_vec())]);
}

#[test]
fn a_body_with_an_unknown_form_is_named_and_the_rest_go_on() {
    let folder = Folder::new().with("a.rs", format!("{SOURCE}pub fn odd() {{ let _n = 1; }}\n"));
    folder.run("import a.rs -o first --keep-dumps kept").ends(0, "");
    let dump = "kept/dumps/file/imported.odd.-------.nll.0.mir";
    let changed = folder.text(dump).replace("StorageLive(", "StorageAsleep(");
    let folder = folder.with(dump, &changed);
    let reason = "`odd` is left out: unknown form of statement: `StorageAsleep(_1)`";
    let run = folder.run("import a.rs -o out --keep-dumps kept").ends(1, reason);
    assert_eq!(run.out, "2 bodies: 1 imported, 1 left out\n");
    assert!(folder.text("out/a.mir").contains("fn same<"));
}

#[test]
fn a_field_that_rustc_does_not_print_is_not_guessed() {
    let source = "pub fn f(r: std::ops::Range<String>) { let _c = move || (r.start, r.end); }\n";
    let folder = Folder::new().with("a.rs", source);
    folder.run("import a.rs -o out").ends(1, "`f` is left out: rustc does not print which field");
}

#[cfg(unix)]
#[test]
fn an_untried_compiler_gets_a_warning() {
    use std::os::unix::fs::PermissionsExt;

    let script = "#!/bin/sh\n[ \"$1\" = --version ] && exec echo rustc 1.2.3\nexec rustc \"$@\"\n";
    let folder = Folder::new().with("a.rs", SOURCE).with("old-rustc", script);
    let compiler = folder.path("old-rustc");
    std::fs::set_permissions(&compiler, std::fs::Permissions::from_mode(0o755)).unwrap();
    folder.run_with("import a.rs -o out", &[("RUSTC", &compiler)]).ends(0, "and this is 1.2.3");
}
