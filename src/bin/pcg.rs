//! The `pcg` program.

/// Most of what `pcg` allocates is small and short-lived, which this is much faster at. Its
/// version 2 is a little faster here than 3, and touches less memory.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pcg_engine::cli::main()
}
