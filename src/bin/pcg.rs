//! The `pcg` program.

fn main() -> std::process::ExitCode {
    pcg_engine::cli::main()
}
