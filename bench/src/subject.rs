//! What is measured, and how each is started.

use std::fmt;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::client::{Client, End};
use crate::m3ua::{A, Asp, B};
use crate::report::Measurement;
use crate::servers::{Servers, free_ports};
use crate::{Load, Result, conformance, decode, mt, tcap};

const OSMO_STP_CONFIGURATION: &str = include_str!("../../e2e/harness/osmo-stp.cfg");

/// Each has the path of its program.
pub(crate) enum Subject {
    PlainRelay,
    Hdlc,
    /// With the number of points.
    Mrvt(usize),
    /// With the number of routes.
    Routing(usize),
    /// With the number of flows in Table 6 of Q.791.
    Counting(usize),
    OsmoStp(PathBuf),
    Up(PathBuf),
    Serve(PathBuf),
    TestPort(PathBuf),
    Mt(PathBuf),
    /// These two have the number of frames too.
    Decode(PathBuf, u32),
    Tshark(PathBuf, u32),
    Suite(PathBuf, (&'static str, u64)),
    Dialogues(PathBuf),
    OpenDialogues(PathBuf),
    Scale(PathBuf, crate::scale::Job),
    Stored(crate::stored::Query),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PlainRelay => "plain relay",
            Self::Hdlc => "HDLC links",
            Self::Mrvt(points) => return write!(f, "MRVTs among {points} points"),
            Self::Routing(routes) => return write!(f, "relay with {routes} routes"),
            Self::Counting(0) => "counting",
            Self::Counting(flows) => return write!(f, "counting with {flows} flows"),
            Self::OsmoStp(_) => "osmo-stp",
            Self::Up(_) => "ss7lab up",
            Self::Serve(_) => "ss7lab serve",
            Self::Suite(_, (suite, cases)) => return write!(f, "{cases} cases of {suite}"),
            Self::Scale(_, job) => return job.fmt(f),
            Self::Stored(query) => return query.fmt(f),
            Self::TestPort(_) => "test ports",
            Self::Mt(_) => "MT round trips",
            Self::Decode(_, frames) => return write!(f, "decode of {frames} frames"),
            Self::Tshark(_, frames) => return write!(f, "tshark on {frames} frames"),
            Self::Dialogues(_) => "TCAP dialogues",
            Self::OpenDialogues(_) => "TCAP dialogues held open",
        })
    }
}

/// Where a relay listens, and the source ports by which it knows the client's two ASPs.
struct Ports {
    stp: u16,
    a: u16,
    b: u16,
    others: [u16; 5],
}

impl Ports {
    fn ends(&self) -> [End; 2] {
        let end = |(asp, port)| End { asp, source: (Ipv4Addr::LOCALHOST, port).into() };
        [(A, self.a), (B, self.b)].map(end)
    }
}

impl Subject {
    /// Starts the subject afresh, so that its peak memory is this measurement's own.
    pub(crate) fn measure(&self, load: Load) -> Result<Measurement> {
        let mut servers = Servers::new()?;
        let measured = self.measure_on(&mut servers, load);
        measured.map_err(|error| format!("{error}\n{}", servers.log()).into())
    }

    fn measure_on(&self, servers: &mut Servers, load: Load) -> Result<Measurement> {
        let [stp, a, b, others @ ..] = free_ports::<8>()?;
        let ports = Ports { stp, a, b, others };
        match self {
            Self::PlainRelay => {
                let mut this = Command::new(std::env::current_exe()?);
                servers.start(this.args(["--plain-relay", &stp.to_string()]))?;
            }
            Self::Hdlc => return crate::hdlc::measure(servers, load),
            Self::Mrvt(points) => return crate::mrvt::measure(servers, *points),
            Self::Routing(routes) => return crate::routing::measure(servers, *routes, load),
            Self::Counting(flows) => return crate::counting::measure(servers, *flows, load),
            Self::OsmoStp(program) => osmo_stp(servers, program, &ports)?,
            Self::Up(binary) => up(servers, binary, others[0], &stp_lab(stp, &ports.ends()))?,
            Self::Serve(binary) => serve(servers, binary, &ports)?,
            Self::TestPort(binary) => return crate::test_port::measure(servers, binary, load),
            Self::Dialogues(binary) => return tcap::rate(servers, binary, load),
            Self::OpenDialogues(binary) => return tcap::memory(servers, binary, load),
            Self::Suite(binary, suite) => return conformance::measure(servers, binary, *suite),
            Self::Decode(binary, frames) => return decode::ours(servers, binary, *frames),
            Self::Tshark(program, frames) => return decode::tshark(servers, program, *frames),
            Self::Scale(binary, job) => return job.measure(servers, binary, load),
            Self::Stored(query) => return query.measure(servers),
            Self::Mt(binary) => {
                up(servers, binary, others[0], &mt::lab(stp))?;
                let ss7lab = || servers.ss7lab(binary, others[0]);
                return mt::measure(servers, ss7lab, mt::UNREACHABLE_RATE, load);
            }
        }
        let speaks_m3ua = !matches!(self, Self::PlainRelay);
        Client::connect(stp, &[ports.ends()], speaks_m3ua, load)?.measure(servers)
    }
}

fn osmo_stp(servers: &mut Servers, program: &Path, ports: &Ports) -> Result<()> {
    let values: [(&str, &dyn fmt::Display); 9] = [
        ("vty_port", &ports.others[0]),
        ("stp_port", &ports.stp),
        ("a_port", &ports.a),
        ("b_port", &ports.b),
        ("transport", &"tcp"),
        ("network", &"international"),
        ("stp_pc", &"0.0.7"),
        ("a_pc", &format!("0.0.{}", A.pc)),
        ("b_pc", &format!("0.0.{}", B.pc)),
    ];
    let text = values.iter().fold(OSMO_STP_CONFIGURATION.to_owned(), |text, (name, value)| {
        text.replace(&format!("${{{name}}}"), &value.to_string())
    });
    let file = servers.write("osmo-stp.cfg", &text)?;
    servers.start(Command::new(program).arg("-c").arg(file))
}

pub(crate) fn up(servers: &mut Servers, binary: &Path, api: u16, lab: &str) -> Result<()> {
    let lab = servers.write("lab.toml", lab)?;
    servers.start(servers.ss7lab(binary, api).arg("up").arg(lab))
}

fn serve(servers: &mut Servers, binary: &Path, ports: &Ports) -> Result<()> {
    let services = ["omap", "link", "network", "tester", "results"];
    let mut lab = stp_lab(ports.stp, &ports.ends()) + "[services]\n";
    for (service, port) in services.iter().zip(ports.others).skip(1) {
        lab += &format!("{service} = '127.0.0.1:{port}'\n");
    }
    let lab = servers.write("lab.toml", &lab)?;
    services.into_iter().try_for_each(|service| {
        let mut command = servers.ss7lab(binary, ports.others[0]);
        servers.start(command.args(["serve", service, "--lab"]).arg(&lab))
    })
}

pub(crate) fn stp_lab(port: u16, ends: &[End]) -> String {
    let mut lab = "[points.stp]\npc = 7\nstp = true\n".to_owned();
    for &End { asp: Asp { pc, context }, source } in ends {
        let peer = if source.port() == 0 { source.ip().to_string() } else { source.to_string() };
        lab += &format!(
            "[points.stp.linksets.to-{pc}]
            adjacent = {pc}
            [[points.stp.linksets.to-{pc}.links]]
            protocol = 'm3ua'
            role = 'sg'
            listen = 'tcp://127.0.0.1:{port}'
            peer = '{peer}'
            routing_context = {context}\n"
        );
    }
    lab
}
