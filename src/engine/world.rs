//! What a running program may reach outside itself, be it through actions or through Bend's IO.

use std::io::{Read, Write};

pub(crate) struct World<'a> {
    pub(crate) input: &'a mut (dyn Read + Send),
    pub(crate) output: &'a mut (dyn Write + Send),
    pub(crate) errors: &'a mut (dyn Write + Send),
    pub(crate) arguments: &'a [String],
    pub(crate) allows_files: bool,
}

impl World<'_> {
    /// Why a file action is refused.
    pub(super) const NO_FILES: &'static str = "this run may not touch files";

    pub(super) fn may_touch_files(allows_files: bool) -> std::io::Result<()> {
        if allows_files { Ok(()) } else { Err(std::io::Error::other(World::NO_FILES)) }
    }
}
