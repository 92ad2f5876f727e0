//! Expands the macros of `#define`, as C does.

use std::collections::HashMap;

use super::{
    cursor::{Text, name_length, number_length, string_length},
    source::{Outcome, Place},
};
use crate::plant::limits;

#[derive(Debug, Clone)]
pub struct Macro {
    pub parameters: Option<Vec<String>>,
    pub body: Vec<u8>,
}

#[derive(Debug, Clone, Default)]
pub struct Macros {
    pub by_name: HashMap<String, Macro>,
    /// A macro does not expand inside itself.
    active: Vec<String>,
    depth: usize,
    bytes_written: usize,
}

/// A name, a number, a string or a single byte.
fn token_length(bytes: &[u8]) -> usize {
    let number = number_length(bytes);
    let with_suffix = if number > 0 { number + name_length(&bytes[number..]) } else { 0 };
    // A dot and then a name are two modules, and no number.
    name_length(bytes).max(with_suffix).max(string_length(bytes)).max(1)
}

impl Macros {
    pub fn define_number(&mut self, name: &str, value: usize) {
        let body = value.to_string().into_bytes();
        self.by_name.insert(name.to_owned(), Macro { parameters: None, body });
    }

    pub fn expand(&mut self, text: &Text, out: &mut Text) -> Outcome<()> {
        let mut at = 0;
        while at < text.bytes.len() {
            let (token, place) = (at..at + token_length(&text.bytes[at..]), text.places[at]);
            at = token.end;
            self.charge(token.len(), place)?;
            let mut name = text.part(token);
            // What a macro expands to may end in the name of one that takes the arguments after it.
            while let Some(expanded) = self.call(&name, text, &mut at)? {
                let is_name = |it: &&u8| it.is_ascii_alphanumeric() || **it == b'_';
                let end = expanded.bytes.trim_ascii_end().len();
                let start = end - expanded.bytes[..end].iter().rev().take_while(is_name).count();
                let goes_on = self.find(&expanded.bytes[start..end]).is_some_and(|(_, it)| {
                    it.parameters.is_some() && text.bytes[at..].trim_ascii_start().starts_with(b"(")
                });
                let kept = if goes_on { start } else { expanded.bytes.len() };
                out.append(&expanded, 0..kept);
                name = expanded.part(kept..end.max(kept));
            }
            out.append(&name, 0..name.bytes.len());
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize, place: Place) -> Outcome<()> {
        self.bytes_written += bytes;
        if self.bytes_written > limits::TEXT_BYTES {
            return place
                .refuse(format!("the text expands to over {} MiB", limits::TEXT_BYTES >> 20));
        }
        Ok(())
    }

    fn find(&self, name: &[u8]) -> Option<(&String, &Macro)> {
        let found = self.by_name.get_key_value(str::from_utf8(name).ok()?)?;
        (!self.active.contains(found.0)).then_some(found)
    }

    /// Expands `name` if it is a macro, taking its arguments from `text` at `at`.
    fn call(&mut self, name: &Text, text: &Text, at: &mut usize) -> Outcome<Option<Text>> {
        let Some((key, found)) = self.find(&name.bytes) else { return Ok(None) };
        let (key, Macro { parameters, body }, place) = (key.clone(), found.clone(), name.places[0]);
        let arguments = match &parameters {
            None => Vec::new(),
            Some(_) if !text.bytes[*at..].trim_ascii_start().starts_with(b"(") => return Ok(None),
            Some(_) => {
                let start = *at;
                let arguments = split_arguments(text, at, place)?;
                self.charge(*at - start, place)?;
                arguments
            }
        };
        let parameters = parameters.unwrap_or_default();
        let is_empty = parameters.is_empty() && arguments.iter().all(|it| it.bytes.is_empty());
        if arguments.len() != parameters.len() && !is_empty {
            let (wanted, given) = (parameters.len(), arguments.len());
            return place.refuse(format!("`{key}` takes {wanted} arguments, but has {given}"));
        }
        self.depth += 1;
        if self.depth > limits::NESTING {
            return place.refuse(format!("macros may nest {} deep at most", limits::NESTING));
        }
        let (mut filled, mut expanded) = (Text::default(), Text::default());
        let mut rest = &body[..];
        while !rest.is_empty() {
            let token;
            (token, rest) = rest.split_at(token_length(rest));
            match parameters.iter().position(|it| it.as_bytes() == token) {
                Some(index) => self.expand(&arguments[index], &mut filled)?,
                None => filled.append(&Text::at(token, place), 0..token.len()),
            }
        }
        self.active.push(key);
        self.expand(&filled, &mut expanded)?;
        self.active.pop();
        self.depth -= 1;
        Ok(Some(expanded))
    }
}

fn split_arguments(text: &Text, at: &mut usize, place: Place) -> Outcome<Vec<Text>> {
    let (mut arguments, mut argument, mut depth) = (Vec::new(), Text::default(), 0);
    while let Some(&byte) = text.bytes.get(*at) {
        let token = *at..*at + string_length(&text.bytes[*at..]).max(1);
        *at = token.end;
        match (byte, depth) {
            (_, 0) => {}
            (b',' | b')', 1) => {
                let start = argument.bytes.len() - argument.bytes.trim_ascii_start().len();
                arguments
                    .push(argument.part(start..argument.bytes.trim_ascii_end().len().max(start)));
                argument = Text::default();
            }
            (b'\n', _) => argument.push(b' ', text.places[token.start]),
            _ => argument.append(text, token),
        }
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if byte == b')' && depth == 0 {
            return Ok(arguments);
        }
    }
    place.refuse("the arguments of this macro are not closed")
}
