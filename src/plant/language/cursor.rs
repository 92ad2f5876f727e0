//! Text that remembers where each byte came from, and a way to read along it.

use std::ops::Range;

use super::source::{Outcome, Place, TextFile};
use crate::plant::limits;

#[derive(Debug, Clone, Default)]
pub struct Text {
    pub bytes: Vec<u8>,
    pub places: Vec<Place>,
}

impl Text {
    pub fn of_file(file: &TextFile) -> Self {
        let places = (0..file.text.len()).map(|it| file.start.after(it)).collect();
        let mut text = Self { bytes: file.text.as_bytes().to_vec(), places };
        text.push(b'\n', file.start.after(file.text.trim_end().len()));
        text
    }

    /// Every byte is said to come from `place`.
    pub fn at(bytes: &[u8], place: Place) -> Self {
        Self { bytes: bytes.to_vec(), places: vec![place; bytes.len()] }
    }

    pub fn push(&mut self, byte: u8, place: Place) {
        self.bytes.push(byte);
        self.places.push(place);
    }

    pub fn append(&mut self, from: &Text, range: Range<usize>) {
        self.bytes.extend_from_slice(&from.bytes[range.clone()]);
        self.places.extend_from_slice(&from.places[range]);
    }

    pub fn part(&self, range: Range<usize>) -> Self {
        Self { bytes: self.bytes[range.clone()].to_vec(), places: self.places[range].to_vec() }
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { text: self, at: 0, end: self.bytes.len(), spans_lines: false }
    }
}

#[derive(Clone)]
pub struct Cursor<'a> {
    pub text: &'a Text,
    pub at: usize,
    end: usize,
    /// Whether a new line is white space like any other, as it is in a block.
    pub spans_lines: bool,
}

impl<'a> Cursor<'a> {
    pub fn rest(&self) -> &'a [u8] {
        &self.text.bytes[self.at..self.end]
    }

    /// A line that starts with a tab goes on from the one before it.
    pub fn skip_space(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t' | 0x0b | 0x0c, ..] | [b'\n', b'\t', ..] => {}
                [b'\n', ..] if self.spans_lines => {}
                _ => return,
            }
            self.at += 1;
        }
    }

    pub fn skip_empty_lines(&mut self) {
        while self.eat("\n") {}
    }

    /// Splits off what is left of this line.
    pub fn line(&mut self) -> Option<Self> {
        let length = self.rest().split(|it| *it == b'\n').next()?.len();
        let line = (self.at < self.end).then(|| Self { end: self.at + length, ..self.clone() });
        self.at = (self.at + length + 1).min(self.end);
        line
    }

    pub fn peek(&mut self) -> Option<u8> {
        self.skip_space();
        self.rest().first().copied()
    }

    pub fn is_at_line_end(&mut self) -> bool {
        matches!(self.peek(), None | Some(b'\n'))
    }

    pub fn place(&mut self) -> Place {
        self.skip_space();
        self.text.places.get(self.at).or(self.text.places.last()).copied().unwrap_or_default()
    }

    pub fn sees(&mut self, token: &str) -> bool {
        self.skip_space();
        self.rest().starts_with(token.as_bytes())
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_there = self.sees(token);
        self.at += if is_there { token.len() } else { 0 };
        is_there
    }

    pub fn expect(&mut self, token: &str) -> Outcome<()> {
        if self.eat(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn expected<T>(&mut self, what: &str) -> Outcome<T> {
        let found = match self.peek() {
            None | Some(b'\n') => "the end of the line".to_owned(),
            _ => format!("`{}`", self.clone().word().chars().take(12).collect::<String>()),
        };
        self.place().refuse(format!("expected {what}, but found {found}"))
    }

    pub fn name(&mut self) -> Option<&'a str> {
        self.skip_space();
        let name = &self.rest()[..name_length(self.rest())];
        self.at += name.len();
        str::from_utf8(name).ok().filter(|it| !it.is_empty())
    }

    pub fn eat_name(&mut self, name: &str) -> bool {
        let mut ahead = self.clone();
        let is_there = ahead.name() == Some(name);
        self.at = if is_there { ahead.at } else { self.at };
        is_there
    }

    /// Everything up to the next white space.
    pub fn word(&mut self) -> String {
        self.skip_space();
        let length = self.rest().iter().take_while(|it| !it.is_ascii_whitespace()).count();
        let word = String::from_utf8_lossy(&self.rest()[..length]).into_owned();
        self.at += length;
        word
    }

    /// With no sign.
    pub fn literal(&mut self) -> Option<f64> {
        self.skip_space();
        let digits = &self.rest()[..number_length(self.rest())];
        let value = str::from_utf8(digits).ok()?.parse().ok()?;
        self.at += digits.len();
        Some(value)
    }

    /// A number of a data file, which may have a comma before it.
    pub fn optional_number(&mut self) -> Option<f64> {
        let mut ahead = self.clone();
        ahead.eat(",");
        let is_negative = !ahead.eat("+") && ahead.eat("-");
        let value = ahead.literal().filter(|it| *it < f32::MAX.into())?;
        self.at = ahead.at;
        Some(if is_negative { -value } else { value })
    }

    pub fn number(&mut self) -> Outcome<f64> {
        self.optional_number().map_or_else(|| self.expected("a number"), Ok)
    }
}

pub fn name_length(bytes: &[u8]) -> usize {
    let length = bytes.iter().take_while(|it| it.is_ascii_alphanumeric() || **it == b'_').count();
    if bytes.first().is_some_and(u8::is_ascii_digit) { 0 } else { length }
}

pub fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| bytes[from..].iter().take_while(|it| it.is_ascii_digit()).count();
    let mut length = digits(0);
    if bytes.get(length) == Some(&b'.') && length + digits(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    match bytes[length..] {
        _ if length == 0 => 0,
        [b'e' | b'E', b'0'..=b'9', ..] => length + 1 + digits(length + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => length + 2 + digits(length + 2),
        _ => length,
    }
}

/// Of the string that `bytes` starts with, quotes and all, or 0 if it is not closed on its line
/// and within the limit.
pub fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while bytes.first() == Some(&b'"') && at <= limits::STRING_BYTES + 1 {
        match bytes.get(at) {
            Some(b'"') => return at + 1,
            Some(b'\\') => at += 2,
            None | Some(b'\n') => break,
            Some(_) => at += 1,
        }
    }
    0
}
