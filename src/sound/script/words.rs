//! Cuts a line of a script into words.

use std::ops::{Range, RangeInclusive};

const FORM: &str = "start|key|end ID TIME GAIN_LEFT DELAY_LEFT GAIN_RIGHT DELAY_RIGHT [PROTOTYPE]";

pub type Span = Range<usize>;
pub type Fault = (String, Span);

/// The words of one line, with their places in the whole text.
pub struct Words<'a> {
    pub text: &'a str,
    /// What is left of the line.
    pub rest: Span,
}

impl<'a> Words<'a> {
    fn skip_space(&mut self) -> &'a str {
        let rest = self.text[self.rest.clone()].trim_start();
        self.rest.start = self.rest.end - rest.len();
        rest
    }

    fn take(&mut self, length: usize) -> Option<(&'a str, Span)> {
        let span = self.rest.start..self.rest.start + length;
        self.rest.start = span.end;
        (length > 0).then(|| (&self.text[span.clone()], span))
    }

    pub fn word(&mut self) -> Option<(&'a str, Span)> {
        let rest = self.skip_space();
        self.take(rest.find(|it: char| it.is_whitespace() || it == '#').unwrap_or(rest.len()))
    }

    pub fn expect(&mut self, name: &str) -> Result<(&'a str, Span), Fault> {
        self.word().ok_or_else(|| {
            (format!("{name} is missing: a line is `{FORM}`"), self.rest.start..self.rest.start)
        })
    }

    pub fn number(&mut self, name: &str, range: RangeInclusive<f64>) -> Result<f64, Fault> {
        let (word, span) = self.expect(name)?;
        match word.parse() {
            Ok(value) if range.contains(&value) => Ok(value),
            Ok(_) => Err((
                format!("{name} is {word}, but must be from {} to {}", range.start(), range.end()),
                span,
            )),
            Err(_) if word.contains(',') => {
                Err((format!("{name} must be a number, with a point and no comma"), span))
            }
            Err(_) => Err((format!("{name} must be a number"), span)),
        }
    }

    /// All up to a comment, or what stands in quotes.
    pub fn name(&mut self) -> Result<(&'a str, Span), Fault> {
        let rest = self.skip_space();
        let place = self.rest.clone();
        let name = match rest.strip_prefix('"') {
            Some(quoted) => {
                let length = quoted
                    .find('"')
                    .ok_or(("the quotes are not closed".to_owned(), place.clone()))?;
                self.take(length + 2).map(|(_, span)| (&quoted[..length], span))
            }
            None => self.take(rest.split('#').next().unwrap_or_default().trim_end().len()),
        };
        name.filter(|it| !it.0.is_empty())
            .ok_or(("a `start` needs a prototype: a WAV file or a preset".to_owned(), place))
    }
}
