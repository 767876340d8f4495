//! The `pcg` program.

/// Most of what `pcg` allocates is small and short-lived, which this is much faster at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pcg_engine::cli::main()
}
