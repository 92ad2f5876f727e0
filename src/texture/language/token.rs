//! Splits text into tokens, in lower case.

use std::ops::Range;

use super::{Fault, Outcome};
use crate::texture::limits;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Name,
    Number(f32),
    Sign,
    LineEnd,
    End,
}

#[derive(Debug, Clone)]
pub struct Token {
    pub kind: Kind,
    pub text: String,
    pub span: Range<usize>,
}

impl Token {
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault { message: message.into(), span: self.span.clone() }
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Outcome<T> {
        Err(self.fault(message))
    }
}

const PAIRS: [&str; 10] = ["<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/="];

/// A line goes on while a bracket is open, or if it ends in a comma or an operator.
pub fn split(text: &str) -> Outcome<Vec<Token>> {
    let (mut tokens, mut at, mut depth) = (Vec::<Token>::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let run = |from: usize, test: fn(&u8) -> bool| {
            from + rest.as_bytes()[from..].iter().take_while(|it| test(it)).count()
        };
        let (kind, length) = match rest.as_bytes() {
            [b'#', ..] => (None, run(0, |it| *it != b'\n')),
            [b'\n', ..] => {
                let goes_on = tokens
                    .last()
                    .is_none_or(|it| it.kind == Kind::Sign && !matches!(&*it.text, ")" | ";"));
                ((depth == 0 && !goes_on).then_some(Kind::LineEnd), 1)
            }
            _ if first.is_whitespace() => (None, first.len_utf8()),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                let mut length = run(0, |it| it.is_ascii_digit() || *it == b'.');
                if let [b'e' | b'E', b'0'..=b'9', ..]
                | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = rest.as_bytes()[length..]
                {
                    length = run(length + 2, u8::is_ascii_digit);
                }
                let value = rest[..length].parse().ok().filter(|it| *it <= limits::LARGEST);
                let message = format!("expected a number no larger than {}", limits::LARGEST);
                (Some(Kind::Number(value.ok_or(Fault { message, span: at..at + length })?)), length)
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                (Some(Kind::Name), run(0, |it| it.is_ascii_alphanumeric() || *it == b'_'))
            }
            _ if PAIRS.iter().any(|it| rest.starts_with(it)) => (Some(Kind::Sign), 2),
            _ if "+-*/%^<>=!?:;,.()".contains(first) => (Some(Kind::Sign), 1),
            _ => {
                return Err(Fault {
                    message: format!("`{first}` has no meaning here"),
                    span: at..at + first.len_utf8(),
                });
            }
        };
        if matches!(kind, Some(Kind::Name | Kind::Number(_))) && length > limits::NAME_BYTES {
            return Err(Fault {
                message: format!(
                    "a name or a number may have {} letters at most",
                    limits::NAME_BYTES
                ),
                span: at..at + length,
            });
        }
        depth = (depth + i32::from(first == '(') - i32::from(first == ')')).max(0);
        tokens.extend(kind.map(|kind| Token {
            kind,
            text: rest[..length].to_ascii_lowercase(),
            span: at..at + length,
        }));
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: String::new(), span: end..end });
    Ok(tokens)
}
