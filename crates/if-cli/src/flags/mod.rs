//! The flags that several commands share.

mod method;
mod reading;
mod running;
mod words;

pub use method::Method;
pub use reading::Reading;
pub use running::Running;
pub use words::{first_given, flag, spelled, with_flags};
