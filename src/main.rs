//! The `bytebound` command.

mod cli;

#[global_allocator]
static ALLOCATOR: bytebound_allocator::FreeLists = bytebound_allocator::FreeLists;

fn main() -> std::process::ExitCode {
    cli::main()
}
