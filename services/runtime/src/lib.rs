//! What every service shares. Internal to ss7lab.
//!
//! A service is a crate with `start(Context) -> Result<Routes, Status>`. It spawns its tasks on the
//! [`Context`], reaches other services only through the [`Mesh`], and returns its gRPC API.

mod access;
mod backoff;
mod callers;
mod clock;
mod connections;
mod context;
mod feed;
mod handle;
mod lanes;
mod mesh;
mod needs;
mod observer;
mod outlet;
mod places;
mod recorder;
mod router;
mod server;
mod span;
mod text;
mod upstream;
mod user_part;

pub use access::{Access, Credentials, SameOrigin, Token, is_call};
pub use backoff::Backoff;
pub use callers::Callers;
pub use clock::{Alarm, now, timestamp};
pub use context::Context;
pub use feed::Feed;
pub use handle::{Handle, Inbox};
pub use lanes::Lanes;
pub use mesh::{Channel, MAX_ANSWER, Mesh};
pub use needs::{Need, Needs};
pub use outlet::{Outlet, Requests, Responses};
pub use recorder::{Recorder, new_run};
pub use server::{Server, Unbound};
pub use span::{Span, in_this_trace};
pub use text::{counted, enum_name, is_printable, printable, root_cause, within};
pub use upstream::{Upstream, UpstreamEvent};
pub use user_part::UserPart;
