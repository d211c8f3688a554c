//! What every layer shares: errors, threads and cancellation, memory, and the choice of instructions.

mod array;
#[cfg(target_arch = "x86_64")]
mod carryless;
pub mod cpu;
mod error;
mod job;
pub(crate) mod lanes;
pub mod memory;
mod ranges;

pub use array::Array;
pub use error::{Error, Result};
pub use job::Job;
pub(crate) use ranges::partition_point;
