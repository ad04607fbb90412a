//! A program's open files, with the behaviour and the error codes of C's `stdio`.

use std::fs::{File, OpenOptions};
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::reply::{CallError, IoError, Reply};
use crate::engine::World;
use crate::engine::runtime::Incident;
use crate::engine::runtime::Stop;

/// HVM2 reports `ferror` for anything but opening, and that is set by a failed read or write but not by a failed seek.
const TRANSFER_FAILED: IoError = IoError::Inner(1);
const SEEK_FAILED: IoError = IoError::Inner(0);

const SEEK_FROM_START: u64 = 0;
const SEEK_FROM_CURRENT: u64 = 1;
const SEEK_FROM_END: u64 = 2;

enum Stream<'a> {
    /// Keeps what was read last, since Bend's `read_line` reads ahead and then seeks back.
    Input {
        source: &'a mut dyn Read,
        recent: Cursor<Vec<u8>>,
    },
    Output(&'a mut dyn Write),
    File(File),
}

pub(super) struct Files<'a> {
    /// By descriptor.
    streams: Vec<Option<Stream<'a>>>,
    allows_files: bool,
}

/// A closed standard stream's descriptor is not given out again.
const STANDARD_STREAMS: usize = 3;

impl<'a> Files<'a> {
    pub(super) fn new(World { input, output, errors, allows_files, .. }: World<'a>) -> Self {
        let input = Stream::Input { source: input, recent: Cursor::default() };
        Files { streams: vec![Some(input), Some(Stream::Output(output)), Some(Stream::Output(errors))], allows_files }
    }

    fn slot(&mut self, descriptor: Option<u64>) -> Option<&mut Option<Stream<'a>>> {
        self.streams.get_mut(descriptor? as usize)
    }

    fn stream(&mut self, descriptor: Option<u64>) -> Result<&mut Stream<'a>, IoError> {
        self.slot(descriptor).and_then(Option::as_mut).ok_or(IoError::Inner(libc::EBADF))
    }

    pub(super) fn open(&mut self, path: &[u8], mode: &[u8]) -> Result<Reply, CallError> {
        if !self.allows_files {
            let message = format!("cannot open {}: {}", String::from_utf8_lossy(path), World::NO_FILES);
            return Err(Stop::Fault(Incident::new(message)).into());
        }
        let mut options = OpenOptions::new();
        let updates = mode.contains(&b'+');
        match mode.first() {
            Some(b'r') => options.read(true).write(updates),
            Some(b'w') => {
                options.write(true).read(updates).create(true).truncate(true).create_new(mode.contains(&b'x'))
            }
            Some(b'a') => options.append(true).read(updates).create(true),
            _ => return Err(IoError::Inner(libc::EINVAL).into()),
        };
        let file = options.open(as_path(path).ok_or(IoError::Inner(libc::EINVAL))?);
        let file = file.map_err(|error| IoError::Inner(error.raw_os_error().unwrap_or(libc::EINVAL)))?;
        let free = (STANDARD_STREAMS..self.streams.len()).find(|&descriptor| self.streams[descriptor].is_none());
        let descriptor = free.unwrap_or_else(|| {
            self.streams.push(None);
            self.streams.len() - 1
        });
        self.streams[descriptor] = Some(Stream::File(file));
        Ok(Reply::Number(descriptor as u64))
    }

    pub(super) fn close(&mut self, descriptor: Option<u64>) -> Result<Reply, CallError> {
        self.slot(descriptor).and_then(Option::take).ok_or(IoError::Inner(libc::EBADF))?;
        Ok(Reply::Nothing)
    }

    /// Every write is passed on at once, so only the descriptor is left to check.
    pub(super) fn flush(&mut self, descriptor: Option<u64>) -> Result<Reply, CallError> {
        self.stream(descriptor)?;
        Ok(Reply::Nothing)
    }

    /// Gives fewer than `count` bytes only at the end of the file.
    pub(super) fn read(&mut self, descriptor: Option<u64>, count: u64) -> Result<Reply, CallError> {
        let mut bytes = Vec::new();
        let outcome = match self.stream(descriptor)? {
            Stream::Input { source, recent } => {
                let outcome = recent.chain(source).take(count).read_to_end(&mut bytes);
                let mut kept = bytes.clone();
                kept.extend(recent.get_ref().iter().skip(recent.position() as usize));
                *recent = Cursor::new(kept);
                recent.set_position(bytes.len() as u64);
                outcome
            }
            Stream::File(file) => file.take(count).read_to_end(&mut bytes),
            Stream::Output(_) => return Err(TRANSFER_FAILED.into()),
        };
        outcome.map_err(|_| TRANSFER_FAILED)?;
        Ok(Reply::Bytes(bytes))
    }

    pub(super) fn write(&mut self, descriptor: Option<u64>, bytes: &[u8]) -> Result<Reply, CallError> {
        match self.stream(descriptor)? {
            Stream::Output(output) => output.write_all(bytes).and_then(|()| output.flush()).map_err(Stop::Output)?,
            Stream::File(file) => file.write_all(bytes).map_err(|_| TRANSFER_FAILED)?,
            Stream::Input { .. } => return Err(TRANSFER_FAILED.into()),
        }
        Ok(Reply::Nothing)
    }

    pub(super) fn seek(&mut self, descriptor: Option<u64>, offset: i64, origin: u64) -> Result<Reply, CallError> {
        let stream = self.stream(descriptor)?;
        let target = match origin {
            SEEK_FROM_START => SeekFrom::Start(offset.try_into().map_err(|_| SEEK_FAILED)?),
            SEEK_FROM_CURRENT => SeekFrom::Current(offset),
            SEEK_FROM_END => SeekFrom::End(offset),
            _ => return Err(IoError::Type.into()),
        };
        let outcome = match (stream, target) {
            (Stream::File(file), _) => file.seek(target),
            (Stream::Input { recent, .. }, SeekFrom::Current(..=0)) => recent.seek(target),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        };
        outcome.map_err(|_| SEEK_FAILED)?;
        Ok(Reply::Nothing)
    }
}

#[cfg(unix)]
fn as_path(bytes: &[u8]) -> Option<&Path> {
    use std::os::unix::ffi::OsStrExt;
    Some(Path::new(std::ffi::OsStr::from_bytes(bytes)))
}

/// Other systems name files in Unicode, and Bend spells that in UTF-8.
#[cfg(not(unix))]
fn as_path(bytes: &[u8]) -> Option<&Path> {
    std::str::from_utf8(bytes).ok().map(Path::new)
}
