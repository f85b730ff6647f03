//! The flags that several commands share.

mod method;
mod reading;
mod running;

pub use method::Method;
pub use reading::Reading;
pub use running::Running;
