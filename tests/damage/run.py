"""Damages the engine one rule at a time, and prints which checks notice (spec/testing.md).

    python3 tests/damage/run.py [PROGRAMS]

It builds one copy of the project in which an environment variable picks the damage. The exit status
is 1 if some damage goes unnoticed, or if the undamaged copy fails.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "damage"

# Each damage has a file, the start of a function in it, and what that function returns at once.
DAMAGES: dict[str, tuple[str, str, str]] = {
    "a closure's links are ignored": ("engine/reader.rs", "fn links(", "longer == shorter"),
    "stated facts of an aggregate are ignored": ("engine/callee.rs", "fn stated_flows(", ""),
    "a cast to a trait object passes nothing on": ("engine/callee.rs", "fn opaque_cast(", ""),
    "a destructor stores nothing": ("engine/callee.rs", "fn destructor(", ""),
    "a callee keeps no lasting loan": ("engine/callee.rs", "fn keep_lasting(", ""),
    "a type parameter takes no borrow": ("engine/callee.rs", "fn lasts_for(", "None"),
    "a cell has no sharers": ("engine/callee.rs", "fn share(", ""),
    "a guard does not lead to its cell": ("engine/escape.rs", "fn opens_hidden_state(", "false"),
    "no pointer leads outside": ("engine/escape.rs", "fn point_outside(", ""),
    "a signature allows every flow": ("engine/callee.rs", "fn is_declared(", "true"),
    "future edges stay behind": ("engine/statement.rs", "fn hand_over_futures(", ""),
    "a reservation is never activated": ("engine/borrow.rs", "fn activate(", ""),
    "nothing expires": ("engine/expire.rs", "fn expire(", "false"),
    "a dead place keeps its value": ("engine/fade.rs", "fn fade(", ""),
    "a local with regions is always dead": ("engine/builder.rs", "fn has_ended(", "true"),
    "overlapping elements share nothing": ("engine/pour.rs", "fn gather(", ""),
    "an action changes no fact": ("graph/store.rs", "fn set_fact(", ""),
}


def build() -> tuple[str, str]:
    """Builds `pcg` and the long run with every damage behind a switch, and returns their paths."""
    project = WORK / "project"
    shutil.rmtree(project, ignore_errors=True)
    shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns("target", ".git", "node_modules"))
    for number, (file, start, result) in enumerate(DAMAGES.values()):
        path = project / "src" / file
        text = path.read_text()
        body = text.index("{\n", text.index(start)) + 1
        switch = f"if *crate::DAMAGE == {number} {{ return {result}; }}"
        path.write_text(text[:body] + switch + text[body:])
    with (project / "src/lib.rs").open("a") as lib:
        lib.write(
            "static DAMAGE: std::sync::LazyLock<usize> = "
            'std::sync::LazyLock::new(|| std::env::var("DAMAGE").unwrap().parse().unwrap());'
        )
    command = "cargo build --release --bin pcg --test long-run --message-format json"
    settings = {"CARGO_TARGET_DIR": str(WORK), "CARGO_PROFILE_RELEASE_LTO": "off"}
    settings["CARGO_PROFILE_RELEASE_CODEGEN_UNITS"] = "16"
    output = subprocess.check_output(command.split(), cwd=project, env=os.environ | settings)
    long_run = re.findall(r'"executable":"([^"]+long_run[^"]+)"', output.decode())[-1]
    return str(WORK / "release/pcg"), str(long_run)


def failing_files(pcg: str, damage: int) -> int:
    """How many of the programs in `tests` miss an expectation."""
    command = [pcg, "test", "tests/cases", "tests/rules", "tests/regressions"]
    environment = os.environ | {"DAMAGE": str(damage)}
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True)
    return int(re.findall(r"(\d+) failed", run.stdout.decode())[-1])


def noticed(program: str, damage: int, count: str, without: str) -> dict[str, int]:
    """How many programs fail each check, when one of the two judges is left out."""
    options = ["--count", count, "--keep-going", "--save", "0", "--without", without]
    run = subprocess.run(
        [program, *options], env=os.environ | {"DAMAGE": str(damage)}, capture_output=True
    )
    found: dict[str, int] = {}
    for times, kind in re.findall(r"FAILED +(\d+) (\S+)", run.stdout.decode()):
        stage, _, rest = kind.partition("-")
        check = rest.partition("-")[0] if stage in ("verify", "sound") else "engine"
        found[check] = found.get(check, 0) + int(times)
    return found


def main() -> int:
    (pcg, program), count = build(), (sys.argv[1:] or ["3000"])[0]
    is_good = True
    print("| damage | the engine itself | the verifier | the interpreter | test files |")
    print("|---|--:|---|---|--:|")
    for number, name in enumerate([*DAMAGES, "none"]):
        judges = [noticed(program, number, count, it) for it in ("interpreter", "verifier")]
        files = failing_files(pcg, number)
        is_good &= any([*judges, files]) == (name in DAMAGES)
        by_engine = max(found.pop("engine", 0) for found in judges)
        cells = [", ".join(f"`{rule}` {n}" for rule, n in found.items()) for found in judges]
        print(f"| {name} | {by_engine or ''} | {cells[0]} | {cells[1]} | {files} |", flush=True)
    return 0 if is_good else 1


if __name__ == "__main__":
    sys.exit(main())
