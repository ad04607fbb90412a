//! The `netc` binary.

fn main() -> std::process::ExitCode {
    netc::cli::main()
}
