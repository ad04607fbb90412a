//! The input and the files of HVM1's rules, which take UTF-8 as it is.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use super::effects::{READ_INPUT, cannot};
use super::input;
use crate::engine::World;
use crate::engine::runtime::Errand;
use crate::files::replace;

/// Such a text is not packed.
const BYTES_PER_CELL: usize = 24;

pub(crate) struct Errands<'a> {
    input: BufReader<&'a mut (dyn Read + Send)>,
    allows_files: bool,
}

impl<'a> Errands<'a> {
    pub(crate) fn new(input: &'a mut (dyn Read + Send), allows_files: bool) -> Errands<'a> {
        Errands { input: BufReader::new(input), allows_files }
    }

    pub(crate) fn perform(&mut self, errand: Errand<'_>, room: usize) -> Result<String, String> {
        let room = room / BYTES_PER_CELL;
        let allowed = World::may_touch_files(self.allows_files);
        match errand {
            Errand::ReadLine => self.read_line(room).map_err(|error| cannot(READ_INPUT, &error)),
            Errand::Load { path } => {
                allowed.and_then(|()| load(path, room)).map_err(|error| cannot(&format!("read {path}"), &error))
            }
            Errand::Store { path, text } => {
                let written = allowed.and_then(|()| replace(Path::new(path), text.as_bytes()));
                written.map(|()| String::new()).map_err(|error| cannot(&format!("write {path}"), &error))
            }
        }
    }

    /// The end of the input reads as an empty line.
    fn read_line(&mut self, room: usize) -> io::Result<String> {
        input::read_line(&mut self.input, room).map(Option::unwrap_or_default)
    }
}

fn load(path: &str, room: usize) -> io::Result<String> {
    let bytes = input::limited(room, |most, bytes| File::open(path)?.take(most).read_to_end(bytes))?;
    String::from_utf8(bytes).map_err(|_| io::Error::other("it is not valid UTF-8"))
}
