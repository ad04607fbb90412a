//! What the first release promised: its nets open, its flags work, and code that uses its library compiles.
//!
//! A failure here is a broken promise. Mend netc, and never change what these tests give it.

mod flags;
mod library;
mod nets;
