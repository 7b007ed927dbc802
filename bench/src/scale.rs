//! The same work at two sizes, and a lab with no work at all.

mod associations;
mod mirror;
mod mt_tests;

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::report::{Measurement, Row};
use crate::servers::{Servers, free_ports};
use crate::subject::{Subject, up};
use crate::{Load, Result, mt};

const OCTETS: usize = 32;
/// Of all the MT tests together. It is too little to congest their one link.
const MT_WINDOW: u64 = 8000;
const STEADY_RATE: u64 = 20_000;

/// Each has its size.
#[derive(Clone, Copy)]
pub(crate) enum Job {
    Idle,
    Associations(u32),
    MtTests(u32),
    Points(u32),
    TestSeconds(u32),
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Idle => write!(f, "idle lab"),
            Self::Associations(count) => write!(f, "{count} associations"),
            Self::MtTests(1) => write!(f, "1 MT test"),
            Self::MtTests(count) => write!(f, "{count} MT tests"),
            Self::Points(count) => write!(f, "growth: {count} points"),
            Self::TestSeconds(seconds) => write!(f, "growth: a test of {seconds} s"),
        }
    }
}

/// The smaller size of each kind comes first.
pub(crate) fn rows(binary: &Path, quick: bool, duration: Duration) -> impl Iterator<Item = Row> {
    let (many, seconds) = if quick { (20, [1, 2]) } else { (1000, [10, 100]) };
    let jobs = [
        (Job::Idle, 0, 0),
        (Job::Associations(2), OCTETS, 256),
        (Job::Associations(many), OCTETS, 256),
        (Job::MtTests(1), OCTETS, MT_WINDOW),
        (Job::MtTests(many), OCTETS, MT_WINDOW),
        (Job::Points(many / 10), 0, 0),
        (Job::Points(many), 0, 0),
        (Job::TestSeconds(seconds[0]), OCTETS, 0),
        (Job::TestSeconds(seconds[1]), OCTETS, 0),
    ];
    jobs.into_iter().map(move |(job, octets, in_flight)| Row {
        subject: Subject::Scale(binary.into(), job),
        load: Load { octets, in_flight, duration },
        measurements: Vec::new(),
    })
}

impl Job {
    pub(crate) fn is_like(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    pub(crate) fn measure(
        self,
        servers: &mut Servers,
        binary: &Path,
        load: Load,
    ) -> Result<Measurement> {
        match self {
            Self::Idle => idle(servers, binary, load),
            Self::Associations(count) => associations::measure(servers, binary, count, load),
            Self::MtTests(count) => mt_tests::measure(servers, binary, count, load),
            Self::Points(count) => start(servers, binary, count),
            Self::TestSeconds(seconds) => {
                let [api, link] = free_ports()?;
                up(servers, binary, api, &mt::lab(link))?;
                let load = Load { duration: Duration::from_secs(seconds.into()), ..load };
                mt::measure(servers, || servers.ss7lab(binary, api), STEADY_RATE, load)
            }
        }
    }
}

/// It counts milliseconds.
fn idle(servers: &mut Servers, binary: &Path, load: Load) -> Result<Measurement> {
    let [api, link] = free_ports()?;
    up(servers, binary, api, &mt::lab(link))?;
    mt::await_points(|| servers.ss7lab(binary, api))?;
    Measurement::take(servers, || {
        std::thread::sleep(load.duration);
        Ok((load.duration.as_millis() as u64, load.duration))
    })
}

/// From the start of a lab of points in pairs until every link is up.
fn start(servers: &mut Servers, binary: &Path, points: u32) -> Result<Measurement> {
    let [api, port] = free_ports()?;
    let point = |number: u32| {
        let (address, host) = (format!("tcp://127.0.0.1:{port}"), associations::host(number / 2));
        let end = match number % 2 {
            0 => format!("role = 'asp', connect = '{address}', bind = '{host}'"),
            _ => format!("role = 'sg', listen = '{address}', peer = '{host}'"),
        };
        format!(
            "[points.p{number}]
            pc = {}
            linksets.mate = {{ adjacent = {}, links = [{{ protocol = 'm3ua', {end} }}] }}\n",
            number + 2,
            (number ^ 1) + 2,
        )
    };
    let (lab, began) = ((0..points).map(point).collect::<String>(), Instant::now());
    up(servers, binary, api, &lab)?;
    Measurement::take(servers, || {
        mt::await_points(|| servers.ss7lab(binary, api))?;
        Ok((points.into(), began.elapsed()))
    })
}
