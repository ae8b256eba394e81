//! The `rgrefs` program: input and output around the library.
//!
//! ```text
//! options → input → text → search → output
//!           └────────── run ──────────┘
//! ```
//!
//! `options` resolves the arguments into one configuration. `input` turns operands into chunks of
//! whole records, `text` makes of those what the pattern is to see, `search` turns that into findings,
//! and `output` prints findings. `run` shares that work between threads and keeps it in order.
#![cfg_attr(all(target_os = "linux", target_env = "gnu", not(test)), no_main)]

mod input;
mod options;
mod output;
mod platform;
mod run;
mod search;
#[cfg(all(target_os = "linux", target_env = "gnu", not(test)))]
mod start;
mod text;

use std::ffi::OsString;
use std::{env, panic, process};

use options::{Program, Request};
use output::{Console, Status};

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(test))))]
fn main() -> process::ExitCode {
    (status() as u8).into()
}

fn status() -> Status {
    platform::end_silently_on_closed_pipe();
    end_on_panic();
    let mut arguments = env::args_os().collect();
    match Program::identify(&mut arguments) {
        Ok(program) => {
            if program.succeeds_on_closed_pipe() {
                platform::succeed_on_closed_pipe();
            }
            serve(program, arguments).unwrap_or_else(|error| output::fail(program.name(), &error))
        }
        Err(error) => output::fail(Program::Rgrefs.name(), &error),
    }
}

/// Were one thread to die alone, the others would wait for its task for ever. A hook runs whether
/// panics unwind or abort, so every build ends alike.
fn end_on_panic() {
    let describe = panic::take_hook();
    panic::set_hook(Box::new(move |cause| {
        describe(cause);
        process::exit(Status::Trouble as i32);
    }));
}

fn serve(program: Program, arguments: Vec<OsString>) -> anyhow::Result<Status> {
    let mut console = Console::open(program.name())?;
    match options::parse(program, arguments, &mut console)? {
        Request::Search(config) => {
            for note in &config.notes {
                console.tell(b"note", note);
            }
            run::search(*config, console)
        }
        Request::Nothing => Ok(Status::NotFound),
        Request::Print(text) => {
            console.buffer().extend(text);
            console.flush()?;
            Ok(Status::Found)
        }
    }
}
