//! Results on their way out: evaluated fully, copied from the heap, and printed when the program asks.
//!
//! All of this runs on the driver while the net is quiet.

mod errands;
mod export;
mod normalise;
mod requests;
mod strings;
