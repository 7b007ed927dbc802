//! Group 11: the transfer time of an STP under load (Q.706 4.3).

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("11", Validation, "Traffic test",
        "normal load" => loaded(100, ms(20), ms(40)),
        "15% more" => loaded(115, ms(40), ms(80)),
        "30% more" => loaded(130, ms(100), ms(200))),
];

/// With the messages of [`model_b`], this loads a 64 kbit/s link with 0.2 erlang.
const NORMAL_INTERVAL: Duration = Duration::from_micros(11_700);
const PERIOD: Duration = ms(10_000);

/// 8% of the units have 304 bits, and the rest are as short as test traffic can be.
fn model_b(number: u32) -> usize {
    if number % 25 == 7 || number % 25 == 19 { 21 } else { 0 }
}

async fn loaded(b: &mut Bench, percent: u32, mean: Duration, percentile: Duration) -> Outcome {
    b.start(in_c(L11 | L12 | L21)).await?;
    b.step(format!("B and C send {percent}% of the normal load"));
    for origin in [B, C] {
        b.load(origin, NORMAL_INTERVAL * 100 / percent, model_b);
    }
    b.calm().await?;
    let mut times = b.transfer_times(PERIOD).await?;
    b.finish().await?;
    times.sort();
    let Some(&slow) = times.get(times.len() * 95 / 100) else {
        return Err(b.failure("traffic through A", "none"));
    };
    let average = times.iter().sum::<Duration>() / times.len() as u32;
    b.judge("mean transfer time", average, AT_ONCE..=mean)?;
    b.judge("95% transfer time", slow, AT_ONCE..=percentile)
}
