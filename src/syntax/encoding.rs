//! From the bytes of a file, as editors save them, to text.

/// Why some bytes are not text.
pub struct Undecodable {
    pub text_before: String,
    pub cause: String,
}

pub fn decode(bytes: Vec<u8>, comment: char) -> Result<String, Undecodable> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] => {
            Err(Undecodable { text_before: String::new(), cause: "this is UTF-32, or not text at all".into() })
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).or_else(|error| with_latin1_comments(error.as_bytes(), comment)),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let mut text = String::new();
    let broken = |text_before| Undecodable { text_before, cause: "this UTF-16 text is broken or cut short".into() };
    for letter in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        match letter {
            Ok(letter) => text.push(letter),
            Err(_) => return Err(broken(text)),
        }
    }
    if bytes.len().is_multiple_of(2) { Ok(text) } else { Err(broken(text)) }
}

/// The code page of a comment does not matter, but a guess at that of a name could change an answer.
fn with_latin1_comments(bytes: &[u8], comment: char) -> Result<String, Undecodable> {
    let mut text = String::new();
    let mut in_comment = false;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        in_comment = match chunk.valid().rsplit_once(['\n', '\r']) {
            Some((_, line)) => line.contains(comment),
            None => in_comment || chunk.valid().contains(comment),
        };
        if let (Some(byte), false) = (chunk.invalid().first(), in_comment) {
            return Err(Undecodable { text_before: text, cause: format!("the byte 0x{byte:02X} is not UTF-8") });
        }
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use crate::syntax::Source;

    fn text(bytes: &[u8]) -> Result<String, String> {
        Source::decode("f", bytes.to_vec(), '#').map(|source| source.text.clone()).map_err(|error| error.to_string())
    }

    #[test]
    fn marks_and_line_ends_make_no_difference() {
        let saved = "\u{feff}sort Größe\r\nsort 型\r";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [saved.as_bytes(), &little, &big, &little[2..], &big[2..]] {
            assert_eq!(text(bytes).unwrap(), "sort Größe\nsort 型\n");
        }
    }

    #[test]
    fn latin1_is_read_in_comments_only() {
        assert_eq!(text(b"# caf\xe9 \xe9\nsort A").unwrap(), "# café é\nsort A");
        assert!(text(b"# caf\xe9\nsort \xc4").unwrap_err().starts_with("f:2:6: the byte 0xC4 is not UTF-8"));
    }
}
