//! The `netc` binary.

#[global_allocator]
static ALLOCATOR: netc::cli::Allocator = netc::cli::Allocator;

fn main() -> std::process::ExitCode {
    netc::cli::main()
}
