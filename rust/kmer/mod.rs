//! k-mers: counting them, joining them into strings that hold each once, and looking them up.

pub mod count;
pub mod dictionary;
pub mod formats;
pub mod join;
pub mod masked;
mod packer;
mod reorder;
pub mod set;
mod strings;
mod weights;
mod word;

pub use reorder::Order;
pub use strings::{Strings, StringsBuilder};
pub use weights::Weights;
pub use word::MAX_K;
pub(crate) use word::{Word, base_code, check_k};
