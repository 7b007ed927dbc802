//! The processes under measurement.

use std::fs::{self, File};
use std::io::{self, PipeReader};
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use crate::Result;

/// The unit of times in /proc, on every architecture that Debian has.
const TICK: Duration = Duration::from_millis(10);

pub(crate) fn free_ports<const N: usize>() -> Result<[u16; N]> {
    let mut ports = [0; N];
    let mut held = Vec::new();
    for port in &mut ports {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        *port = listener.local_addr()?.port();
        held.push(listener);
    }
    Ok(ports)
}

/// Processes that end when this is dropped, and a folder for their files.
pub(crate) struct Servers {
    children: Vec<Child>,
    folder: TempDir,
}

impl Servers {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self { children: Vec::new(), folder: TempDir::new()? })
    }

    pub(crate) fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        fs::write(&path, text)?;
        Ok(path)
    }

    /// A command that uses this API port, and a database of its own.
    pub(crate) fn ss7lab(&self, binary: &Path, api: u16) -> Command {
        let mut command = Command::new(binary);
        command.env("SS7LAB_API", format!("127.0.0.1:{api}"));
        command.env("SS7LAB_DB", format!("sqlite://{}/runs.db", self.folder.path().display()));
        command
    }

    pub(crate) fn start(&mut self, command: &mut Command) -> Result<()> {
        self.spawn(command.stdout(self.log_file()?))
    }

    /// Gives the standard output, which then stays out of the log.
    pub(crate) fn start_piped(&mut self, command: &mut Command) -> Result<PipeReader> {
        let (reader, writer) = io::pipe()?;
        self.spawn(command.stdout(writer))?;
        // The reader sees the end only once this copy of the writer has gone.
        command.stdout(Stdio::null());
        Ok(reader)
    }

    fn log_file(&self) -> io::Result<File> {
        File::options().append(true).create(true).open(self.folder.path().join("log"))
    }

    fn spawn(&mut self, command: &mut Command) -> Result<()> {
        let child = command.stdin(Stdio::null()).stderr(self.log_file()?).spawn();
        let program = command.get_program().display();
        self.children.push(child.map_err(|error| format!("cannot start {program}: {error}"))?);
        Ok(())
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap_or_default()
    }

    /// User and system time together, of all the processes.
    pub(crate) fn cpu_time(&self) -> Result<Duration> {
        let ticks = self.sum("stat", |stat| {
            let mut times = stat.rsplit_once(')')?.1.split_whitespace().skip(11);
            Some(times.next()?.parse::<u32>().ok()? + times.next()?.parse::<u32>().ok()?)
        });
        Ok(TICK * ticks?)
    }

    /// The sum of each process's highest resident size.
    pub(crate) fn peak_kibibytes(&self) -> Result<u32> {
        self.sum("status", |status| {
            status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
        })
    }

    fn sum(&self, file: &str, figure: fn(&str) -> Option<u32>) -> Result<u32> {
        let of = |child: &Child| -> Result<u32> {
            let text = fs::read_to_string(format!("/proc/{}/{file}", child.id()))?;
            Ok(figure(&text).ok_or("a process has ended")?)
        };
        self.children.iter().map(of).sum()
    }
}

impl Drop for Servers {
    fn drop(&mut self) {
        for child in &mut self.children {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}
