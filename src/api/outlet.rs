//! A run's standard output. It passes each write on at once, until they come so fast that nobody could tell.

use std::io::{self, Write};

/// How many writes go straight through between two ticks.
const DIRECT_WRITES: u32 = 64;
const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Outlet<'a> {
    stream: &'a mut (dyn Write + Send),
    buffer: Vec<u8>,
    writes: u32,
    /// A tick has nobody to tell of an error.
    error: Option<io::Error>,
}

impl<'a> Outlet<'a> {
    pub(super) fn new(stream: &'a mut (dyn Write + Send)) -> Outlet<'a> {
        Outlet { stream, buffer: Vec::new(), writes: 0, error: None }
    }

    /// To be called several times a second.
    pub(super) fn tick(&mut self) {
        self.writes = 0;
        self.error = self.flush().err();
    }
}

impl Write for Outlet<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.extend_from_slice(bytes);
        self.writes = self.writes.saturating_add(1);
        if self.writes <= DIRECT_WRITES || self.buffer.len() >= BUFFER_BYTES {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = match self.error.take() {
            Some(error) => Err(error),
            None if self.buffer.is_empty() => Ok(()),
            None => self.stream.write_all(&self.buffer).and_then(|()| self.stream.flush()),
        };
        self.buffer.clear();
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_gathered_until_the_next_tick() {
        let mut written = Vec::new();
        let mut outlet = Outlet::new(&mut written);
        (0..DIRECT_WRITES + 5).for_each(|_| outlet.write_all(b"x").unwrap());
        assert_eq!(outlet.buffer.len(), 5);
        outlet.tick();
        outlet.write_all(b"y").unwrap();
        assert_eq!(written.len(), DIRECT_WRITES as usize + 6);
    }
}
