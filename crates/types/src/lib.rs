//! What every protocol shares: point codes, messages, batches and time. Internal to ss7lab.

mod batch;
mod message;
mod point_code;
mod time;
mod variant;

pub use batch::{Batch, Units};
pub use message::{Header, Message, ServiceIndicator, UserUnavailable};
pub use point_code::{PointCode, PointCodeError, PointCodeFormat, PointCodeRange};
pub use time::{Time, Timers};
pub use variant::Variant;
