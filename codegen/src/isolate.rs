//! Runs a compiled program in a child process, so that nothing it does can harm this one.

// `fork` lets the child run code that is already in memory, and has no safe form.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::{Error, Invocation, Program};

/// What an isolated run may use.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Processor time.
    pub cpu_time: Duration,
    /// Bytes of objects; the stack may take a quarter as much again. Running out is the
    /// program's own run-time error.
    pub memory: u64,
    /// Bytes on each of standard output and standard error.
    pub output: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { cpu_time: Duration::from_secs(2), memory: 256 << 20, output: 1 << 20 }
    }
}

/// How an isolated run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// With this exit status.
    Status(i32),
    /// By this signal, which only a broken promise can cause.
    Signal(i32),
    /// It was stopped at the limit on time.
    TimedOut,
    /// It was stopped at the limit on output.
    TooMuchOutput,
}

/// What an isolated run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub end: End,
    /// Its standard output. If it was stopped, the last of that may be missing.
    pub stdout: Vec<u8>,
    /// Its standard error.
    pub stderr: Vec<u8>,
}

impl Program {
    /// Runs the program in a child process, with `input` as its standard input.
    pub fn run_isolated(
        &self,
        invocation: &Invocation,
        input: &[u8],
        limits: &Limits,
    ) -> Result<Outcome, Error> {
        in_child(self.prepare(invocation, limits.memory.max(1)), input, limits)
            .map_err(Error::Start)
    }
}

fn in_child(mut run: impl FnMut() -> i32, input: &[u8], limits: &Limits) -> io::Result<Outcome> {
    // Files rather than pipes: nobody need read or write while the child runs.
    let mut streams = [tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?];
    streams[0].write_all(input)?;
    streams[0].rewind()?;
    // SAFETY: the child calls only the C library, which keeps its own locks usable across a fork,
    // and leaves by `_exit` without returning into Rust.
    let child = unsafe {
        let child = libc::fork();
        if child == 0 {
            confine(&streams, limits);
            libc::_exit(run());
        }
        child
    };
    if child < 0 {
        return Err(io::Error::last_os_error());
    }
    let status = wait(child)?;
    let (stdout, stderr) = (contents(&mut streams[1])?, contents(&mut streams[2])?);
    let end = match status.signal() {
        _ if stdout.len().max(stderr.len()) as u64 > limits.output => End::TooMuchOutput,
        Some(libc::SIGPROF) => End::TimedOut,
        Some(signal) => End::Signal(signal),
        None => End::Status(status.code().unwrap_or_default()),
    };
    Ok(Outcome { end, stdout, stderr })
}

/// Gives this process its streams and its limits.
fn confine(streams: &[File; 3], limits: &Limits) {
    let limit = |most| libc::rlimit { rlim_cur: most, rlim_max: most };
    let time = limits.cpu_time.max(Duration::from_millis(1));
    let timer = libc::itimerval {
        it_interval: libc::timeval { tv_sec: 0, tv_usec: 0 },
        it_value: libc::timeval {
            tv_sec: time.as_secs().min(u32::MAX.into()) as _,
            tv_usec: time.subsec_micros().into(),
        },
    };
    // SAFETY: these calls read only the structures that they are given.
    unsafe {
        for (stream, number) in streams.iter().zip(0..) {
            libc::dup2(stream.as_raw_fd(), number);
        }
        // Rust's handlers would mistake a crash of the program for their own stack's overflow.
        for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGPROF] {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::setrlimit(libc::RLIMIT_CORE, &limit(0));
        libc::setrlimit(libc::RLIMIT_FSIZE, &limit(limits.output.saturating_add(1)));
        libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut());
    }
}

fn wait(child: libc::pid_t) -> io::Result<ExitStatus> {
    let mut status = 0;
    // SAFETY: `status` outlives the call.
    while unsafe { libc::waitpid(child, &mut status, 0) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(ExitStatus::from_raw(status))
}

fn contents(file: &mut File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
