//! Reads text for actions, within the memory limit.

use std::io::{self, BufRead, Read};

use crate::diagnostics::{Decoded, decode, is_utf32};

/// For a while, a text is held both as it was read and as a string.
const BYTES_PER_BYTE: usize = 2;

/// Has `read` take what fits in `room`, and one byte more.
pub(super) fn limited(room: usize, read: impl FnOnce(u64, &mut Vec<u8>) -> io::Result<usize>) -> io::Result<Vec<u8>> {
    let most = room / BYTES_PER_BYTE;
    let mut bytes = Vec::new();
    if read(most as u64 + 1, &mut bytes)? > most {
        return Err(io::Error::other("it does not fit within the memory limit"));
    }
    Ok(bytes)
}

/// Takes the encodings and line endings that source files may have.
pub(super) fn read_all(input: &mut dyn Read, room: usize) -> io::Result<String> {
    let bytes = limited(room, |most, bytes| input.take(most).read_to_end(bytes))?;
    if is_utf32(&bytes) {
        return Err(io::Error::other("it is UTF-32, and only UTF-8 and UTF-16 are read"));
    }
    let Decoded { text, damage } = decode(&bytes);
    let Some(&offset) = damage.first() else { return Ok(text) };
    let line = text.bytes().take(offset as usize).filter(|&byte| byte == b'\n').count() + 1;
    Err(io::Error::other(format!("line {line} is not valid UTF-8 or UTF-16")))
}

/// Gives the line without its ending, or nothing at the end of the input.
pub(super) fn read_line(input: &mut dyn BufRead, room: usize) -> io::Result<Option<String>> {
    let bytes = limited(room, |most, bytes| input.take(most).read_until(b'\n', bytes))?;
    if bytes.is_empty() {
        return Ok(None);
    }
    let line = String::from_utf8(bytes).map_err(|_| io::Error::other("this line is not valid UTF-8"))?;
    let line = line.strip_prefix('\u{FEFF}').unwrap_or(&line);
    let line = line.strip_suffix('\n').unwrap_or(line);
    Ok(Some(line.strip_suffix('\r').unwrap_or(line).to_owned()))
}
