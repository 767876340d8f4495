//! Runs the user's compiler so that it dumps each body, and touches nothing of theirs.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs, io};

/// The release whose dumps the importer is tested with.
pub(super) const TESTED_RELEASE: &str = "1.95";

/// Set when cargo runs `pcg` in place of rustc: the folder for the dumps.
const DUMPS: &str = "PCG_IMPORT_DUMPS";
/// Set if dependencies are to be dumped too.
const DEPENDENCIES: &str = "PCG_IMPORT_DEPS";
/// In a crate's folder of dumps, a file with its name and then the folder that its spans start from.
const LABEL: &str = "crate";

/// The dumps of one crate.
pub(super) struct Crate {
    /// The folder that its output goes in, which is empty for a lone file.
    pub(super) name: String,
    /// The folder that the compiler ran in.
    pub(super) root: PathBuf,
    pub(super) dumps: Vec<PathBuf>,
}

fn tool(variable: &str, name: &str) -> Command {
    Command::new(env::var_os(variable).unwrap_or_else(|| name.into()))
}

fn run<T>(command: &mut Command, how: impl FnOnce(&mut Command) -> io::Result<T>) -> io::Result<T> {
    let name = command.get_program().to_string_lossy().into_owned();
    how(command)
        .map_err(|error| io::Error::new(error.kind(), format!("cannot run `{name}`: {error}")))
}

/// The compiler's `1.95.0`, as it is chosen in `folder`.
pub(super) fn version(folder: &Path) -> io::Result<String> {
    let output = run(tool("RUSTC", "rustc").arg("--version").current_dir(folder), Command::output)?;
    Ok(String::from_utf8_lossy(&output.stdout).split(' ').nth(1).unwrap_or("unknown").into())
}

/// Runs rustc with the flags that make it dump into `folder`. Returns whether it succeeded.
fn dump(mut rustc: Command, folder: &Path, name: &str, root: &Path) -> io::Result<bool> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join(LABEL), format!("{name}\n{}", root.display()))?;
    let mut destination = OsString::from("-Zdump-mir-dir=");
    destination.push(folder);
    // Only rustc may see this variable: some build scripts would change the code for it.
    rustc.env("RUSTC_BOOTSTRAP", "1").args([
        "-Zdump-mir=nll",
        "-Zverbose-internals",
        "-Ztrim-diagnostic-paths=no",
    ]);
    let status = run(rustc.arg(destination), Command::status)?;
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension() == Some(OsStr::new("dot")) {
            fs::remove_file(path)?;
        }
    }
    Ok(status.success())
}

/// Dumps a lone file, as a library. Returns whether it compiled.
pub(super) fn dump_file(file: &Path, edition: &str, scratch: &Path) -> io::Result<bool> {
    let mut rustc = tool("RUSTC", "rustc");
    rustc.args([
        "--crate-type=lib",
        "--crate-name=imported",
        "--emit=metadata",
        "-Awarnings",
        "--edition",
        edition,
    ]);
    rustc.arg("--out-dir").arg(scratch).arg(Path::new(".").join(file)).stdin(Stdio::null());
    dump(rustc, &scratch.join("dumps/file"), "", &env::current_dir()?)
}

/// Dumps a Cargo project. Returns whether it compiled.
///
/// Cargo works on a mirror of the project, so it can write a lock file and leave theirs alone.
pub(super) fn dump_project(
    manifest: &Path,
    dependencies: bool,
    work: &Path,
    scratch: &Path,
) -> io::Result<bool> {
    let manifest = manifest.canonicalize()?;
    let folder = manifest.parent().unwrap_or(&manifest);
    let mut locate = tool("CARGO", "cargo");
    locate
        .args(["locate-project", "--workspace", "--message-format=plain"])
        .current_dir(folder)
        .stderr(Stdio::inherit());
    let located = run(&mut locate, Command::output)?;
    let workspace = PathBuf::from(String::from_utf8_lossy(&located.stdout).trim());
    let Some(workspace) = workspace.parent().filter(|_| located.status.success()) else {
        return Ok(false);
    };
    let mirrored = mirror(&workspace.canonicalize()?, &manifest, &work.join("mirror"))?;

    let mut cargo = tool("CARGO", "cargo");
    cargo
        .args(["check", "--keep-going", "--manifest-path"])
        .arg(mirrored)
        .arg("--target-dir")
        .arg(scratch.join("target"));
    // A warm incremental cache would skip the borrow check, and so the dumps.
    cargo.env("CARGO_INCREMENTAL", "0").env("CARGO_BUILD_BUILD_DIR", scratch.join("target"));
    cargo.env("RUSTC_WRAPPER", env::current_exe()?).env(DUMPS, work.join("dumps"));
    cargo
        .envs(dependencies.then_some((DEPENDENCIES, "1")))
        .current_dir(folder)
        .stdin(Stdio::null());
    Ok(run(&mut cargo, Command::status)?.success())
}

/// Rebuilds the folders down to `workspace` under `root`, with links to all that is in them, and
/// returns the mirror of `manifest`. Paths that lead out of the project still work.
fn mirror(workspace: &Path, manifest: &Path, root: &Path) -> io::Result<PathBuf> {
    let mirrored = |path: &Path| root.join(path.iter().skip(1).collect::<PathBuf>());
    fs::create_dir_all(mirrored(workspace))?;
    for entry in workspace.ancestors().filter_map(|folder| fs::read_dir(folder).ok()).flatten() {
        let path = entry?.path();
        if path == workspace.join("Cargo.lock") {
            fs::write(mirrored(&path), fs::read(&path)?)?;
        } else if !workspace.starts_with(&path) && !mirrored(&path).is_symlink() {
            link(&path, &mirrored(&path))?;
        }
    }
    Ok(mirrored(manifest))
}

#[cfg(unix)]
fn link(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

#[cfg(windows)]
fn link(target: &Path, link: &Path) -> io::Result<()> {
    use std::os::windows::fs::{symlink_dir, symlink_file};
    if target.is_dir() { symlink_dir(target, link) } else { symlink_file(target, link) }
}

/// If cargo has started this process in place of rustc, runs rustc and returns how it ended.
pub(crate) fn stand_in_for_rustc() -> Option<ExitCode> {
    let dumps = PathBuf::from(env::var_os(DUMPS)?);
    let mut arguments = env::args_os().skip(1);
    let mut rustc = Command::new(arguments.next()?);
    rustc.args(arguments);
    let variable = |name| env::var(name).unwrap_or_default();
    let name = variable("CARGO_CRATE_NAME");
    let is_wanted =
        [DEPENDENCIES, "CARGO_PRIMARY_PACKAGE"].iter().any(|name| env::var_os(name).is_some());
    let succeeded = if is_wanted && !name.is_empty() && !name.starts_with("build_script_") {
        let kind = if env::var_os("CARGO_BIN_NAME").is_some() { "-bin" } else { "" };
        let name = format!("{name}-{}{kind}", variable("CARGO_PKG_VERSION"));
        let folder = fs::create_dir_all(&dumps).and_then(|()| tempfile::tempdir_in(&dumps));
        folder.and_then(|folder| dump(rustc, &folder.keep(), &name, &env::current_dir()?))
    } else {
        run(&mut rustc, Command::status).map(|status| status.success())
    };
    Some(match succeeded {
        Ok(succeeded) => ExitCode::from(u8::from(!succeeded)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    })
}

/// The crates that have bodies, by name. Of two builds of one crate, the one with more is kept.
pub(super) fn crates(scratch: &Path) -> io::Result<Vec<Crate>> {
    let mut crates = Vec::new();
    for folder in fs::read_dir(scratch.join("dumps")).into_iter().flatten() {
        let folder = folder?.path();
        let label = fs::read_to_string(folder.join(LABEL))?;
        let (name, root) = label.split_once('\n').unwrap_or_default();
        let mut dumps: Vec<PathBuf> =
            fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        dumps.retain(|path| path.to_string_lossy().ends_with(".nll.0.mir"));
        dumps.sort();
        crates.extend((!dumps.is_empty()).then(|| Crate {
            name: name.into(),
            root: root.into(),
            dumps,
        }));
    }
    crates.sort_by(|a, b| (&a.name, b.dumps.len()).cmp(&(&b.name, a.dumps.len())));
    crates.dedup_by(|a, b| a.name == b.name);
    Ok(crates)
}
