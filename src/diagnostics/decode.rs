//! From the bytes that editors save to text with `\n` line endings.

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// The offsets in `text` at which U+FFFD stands for bytes that were not text, in order.
    pub(crate) damage: Vec<u32>,
}

/// By its byte-order mark, which may start like that of UTF-16.
pub(crate) fn is_utf32(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..])
}

pub(crate) fn decode(bytes: &[u8]) -> Decoded {
    let mut decoded = Decoded { text: String::with_capacity(bytes.len()), damage: Vec::new() };
    match bytes {
        _ if is_utf32(bytes) => decoded.push_damage(),
        [0xEF, 0xBB, 0xBF, rest @ ..] => decoded.push_utf8(rest),
        [0xFF, 0xFE, rest @ ..] => decoded.push_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decoded.push_utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
        [1..=0x7F, 0, 1..=0xFF, 0..=3, ..] => decoded.push_utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, 0..=3, 1..=0xFF, ..] => decoded.push_utf16(bytes, u16::from_be_bytes),
        _ => decoded.push_utf8(bytes),
    }
    decoded
}

impl Decoded {
    fn push_utf8(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            self.push_text(chunk.valid());
            if !chunk.invalid().is_empty() {
                self.push_damage();
            }
        }
    }

    fn push_utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) {
        let (pairs, odd_byte) = bytes.as_chunks();
        let mut run = String::new();
        for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
            match character {
                Ok(character) => run.push(character),
                Err(_) => {
                    self.push_text(&std::mem::take(&mut run));
                    self.push_damage();
                }
            }
        }
        self.push_text(&run);
        if !odd_byte.is_empty() {
            self.push_damage();
        }
    }

    fn push_text(&mut self, text: &str) {
        let mut pieces = text.split('\r');
        self.text.extend(pieces.next());
        for piece in pieces {
            self.text.push('\n');
            self.text.push_str(piece.strip_prefix('\n').unwrap_or(piece));
        }
    }

    fn push_damage(&mut self) {
        self.damage.push(self.text.len() as u32);
        self.text.push(char::REPLACEMENT_CHARACTER);
    }
}
