//! Turns the bytes of a file, however it was saved, into text that is safe to show.

use std::borrow::Cow;

/// The text of a source file, with `\n` for every line end and no byte-order mark.
///
/// UTF-16 and UTF-32 are known by their mark, or by the zero bytes of their first character.
/// Anything else is UTF-8, in which a byte that fits no character is read as Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8_or_windows_1252(bytes),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    if text.contains('\r') {
        // A CRLF file that is converted once more ends its lines with CR CR LF.
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    /// Where Windows-1252 differs from Latin-1: the bytes from 0x80 to 0x9F.
    const WINDOWS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let legacy = |&byte: &u8| WINDOWS.chars().nth(usize::from(byte & 0x7F)).unwrap_or(byte.into());
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(legacy));
    }
    text
}

/// `text` with a visible stand-in for each character that could steer a terminal or reorder a
/// line. Tabs and line ends stay, and so does every column.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| stand_in(c) == c) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.chars().map(stand_in).collect())
    }
}

fn stand_in(c: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match c {
        '\t' | '\n' => c,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(c)).unwrap_or('?'),
        '\u{7F}'..='\u{9F}'
        | '\u{61C}'
        | '\u{200E}'..='\u{200F}'
        | '\u{2028}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "int x; // “café”\nint y;\n";
        for mark in ["", "\u{FEFF}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                let text = format!("{mark}{}", clean.replace('\n', line_end));
                let (short, long) = (|| text.encode_utf16(), || text.chars().map(u32::from));
                let saved: [Vec<u8>; 5] = [
                    text.bytes().collect(),
                    short().flat_map(u16::to_le_bytes).collect(),
                    short().flat_map(u16::to_be_bytes).collect(),
                    long().flat_map(u32::to_le_bytes).collect(),
                    long().flat_map(u32::to_be_bytes).collect(),
                ];
                saved.iter().for_each(|bytes| assert_eq!(decode(bytes), clean));
            }
        }
        assert_eq!(decode(b"int x; // \x93caf\xE9\x94\nint y;\n\x1A"), clean);
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(harmless("a\x1B[2J\tb\u{202E}\n"), "a␛[2J\tb\u{FFFD}\n");
    }
}
