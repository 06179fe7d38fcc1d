//! What can be found out about a program: its mistakes, its failing calls, and what its names mean.
//!
//! Nothing here prints. Findings are data, such as a `Report`, for the command line to draw.

mod check;
mod doc;
pub mod editor;
mod pieces;
mod profile;
mod sandbox;
mod survey;
pub mod test;
mod unfinished;

pub use check::check;
pub use doc::{describe, index, visible_names};
pub use profile::{Cost, Profile, finish_profile, keep_code, show_kept_code, start_profile};
pub use survey::Survey;
pub use unfinished::{GrowingText, is_unfinished};

pub use crate::explain::closest;
pub use crate::machine::{Format, Stage};
pub use crate::report::{Label, Report};
