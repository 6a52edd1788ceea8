//! Changes to a text that mostly leave it well-formed, so that fuzzing gets past the parsers.

use std::ops::Range;

use fastrand::Rng;

const EDGE_NUMBERS: [&str; 8] =
    ["0", "1", "2", "64", "65536", "4294967296", "9223372036854775807", "18446744073709551616"];

fn is_in_word(byte: u8) -> bool {
    !byte.is_ascii_whitespace() && !b"()[]{},;:".contains(&byte)
}

/// The longest runs of bytes of one kind.
fn runs(text: &[u8], belongs: impl Fn(u8) -> bool) -> Vec<Range<usize>> {
    let mut end = 0;
    let all = text.chunk_by(|&a, &b| belongs(a) == belongs(b)).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    all.filter(|run| belongs(text[run.start])).collect()
}

/// Each group in parentheses, with the name that stands right before it.
fn groups(text: &[u8]) -> Vec<Range<usize>> {
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'(' => open.push(index - text[..index].iter().rev().take_while(|&&byte| is_in_word(byte)).count()),
            b')' => groups.extend(open.pop().map(|start| start..index + 1)),
            _ => {}
        }
    }
    groups
}

/// A part of the text, and what is to stand in its place.
fn edit<'a>(text: &'a [u8], dictionary: &'a str, rng: &mut Rng) -> Option<(Range<usize>, &'a [u8])> {
    let (words, groups) = (runs(text, is_in_word), groups(text));
    let (word, phrase) = (rng.choice(&words)?.clone(), rng.choice([&words[..], &groups].concat())?);
    let like_word = words.iter().filter(|other| text[..other.start].last() == text[..word.start].last());
    let lines = runs(text, |byte| byte != b'\n');
    let line = rng.choice(&lines)?.clone();
    Some(match rng.u8(..11) {
        0..=2 => (word.clone(), &text[rng.choice(like_word.cloned().collect::<Vec<_>>())?]),
        3 | 4 => (word, rng.choice(dictionary.split_whitespace().collect::<Vec<_>>())?.as_bytes()),
        5 => (rng.choice(runs(text, |byte| byte.is_ascii_digit()))?, rng.choice(EDGE_NUMBERS)?.as_bytes()),
        6 => (rng.choice(groups)?, &text[phrase]),
        7 => (phrase, &text[rng.choice(groups)?]),
        8 => (phrase, b""),
        9 => (line, b""),
        _ => (line.start..line.start, &text[rng.choice(lines).map(|it| it.start..text.len().min(it.end + 1))?]),
    })
}

/// A mutator for libFuzzer, which leaves one turn in four to the built-in changes of bytes.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32, dictionary: &str) -> usize {
    let (text, mut rng) = (&data[..size], Rng::with_seed(seed.into()));
    let edited =
        edit(text, dictionary, &mut rng).map(|(old, new)| [&text[..old.start], new, &text[old.end..]].concat());
    match edited.filter(|edited| edited.len() <= max_size.min(data.len()) && rng.u8(..4) > 0) {
        Some(edited) => {
            data[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}

/// Makes [`mutate`] the mutator of a target, with the words of this file of `dictionaries/`.
#[macro_export]
macro_rules! mutate_with {
    ($dictionary:literal) => {
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::mutate(data, size, max_size, seed, include_str!(concat!("../dictionaries/", $dictionary)))
        });
    };
}
