//! The C preprocessor that models and views pass through.

pub use super::macros::Macros;
use super::{
    cursor::{Cursor, Text, string_length},
    macros::Macro,
    parser,
    source::{Outcome, Place, Reader},
};
use crate::plant::limits;

/// A `#define` of a plain number.
#[derive(Debug, Clone)]
#[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the editor lists them"))]
pub struct Constant {
    pub name: String,
    pub value: f64,
    pub place: Place,
    pub length: usize,
}

pub struct Preprocessor<'a, 'b> {
    reader: &'a mut Reader<'b>,
    macros: Macros,
    open_files: Vec<String>,
    bytes_read: usize,
    pub constants: Vec<Constant>,
    pub output: Text,
}

struct Condition {
    place: Place,
    is_active: bool,
    is_settled: bool,
}

impl<'a, 'b> Preprocessor<'a, 'b> {
    pub fn run(reader: &'a mut Reader<'b>, macros: Macros, path: &str) -> Outcome<Self> {
        let (open_files, constants, output) = Default::default();
        let mut this = Self { reader, macros, open_files, bytes_read: 0, constants, output };
        this.include(path, Place::default())?;
        Ok(this)
    }

    fn include(&mut self, path: &str, place: Place) -> Outcome<()> {
        // A file with an include guard may rightly meet itself once.
        if self.open_files.iter().filter(|it| *it == path).count() > 1 {
            return place.refuse(format!("`{path}` includes itself"));
        }
        let file = self.reader.text(path, place)?;
        self.bytes_read += file.text.len() + 1000;
        if self.open_files.len() >= limits::NESTING || self.bytes_read > 2 * limits::FILE_BYTES {
            return place.refuse("there are too many includes");
        }
        self.open_files.push(path.to_owned());
        let text = strip(&Text::of_file(&file))?;
        let (mut lines, mut pending) = (text.cursor(), Text::default());
        let mut conditions: Vec<Condition> = Vec::new();
        while let Some(mut line) = lines.line() {
            let whole = line.at..lines.at;
            let (place, is_active) = (line.place(), conditions.iter().all(|it| it.is_active));
            let directive = line.eat("#").then(|| line.name()).flatten().unwrap_or_default();
            let known =
                ["define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif"];
            if !known.contains(&directive) {
                pending.append(&text, if is_active { whole } else { whole.end - 1..whole.end });
                continue;
            }
            self.macros.expand(&std::mem::take(&mut pending), &mut self.output)?;
            match directive {
                "define" if is_active => self.define(line)?,
                "undef" if is_active => _ = self.macros.by_name.remove(line.name().unwrap_or("")),
                "include" if is_active => self.include_named(line)?,
                "if" | "ifdef" | "ifndef" => {
                    if conditions.len() >= limits::NESTING {
                        return place.refuse("conditions nest too deep");
                    }
                    let holds = is_active && self.test(directive, line)?;
                    let is_settled = holds || !is_active;
                    conditions.push(Condition { place, is_active: holds, is_settled });
                }
                "elif" | "else" | "endif" => {
                    let Some(mut open) = conditions.pop() else {
                        return place.refuse(format!("this `#{directive}` has no `#if`"));
                    };
                    open.is_active =
                        !open.is_settled && (directive != "elif" || self.test("if", line)?);
                    open.is_settled |= open.is_active;
                    conditions.extend((directive != "endif").then_some(open));
                }
                _ => {}
            }
            self.output.push(b'\n', place);
        }
        self.open_files.pop();
        match conditions.last() {
            Some(open) => open.place.refuse("this `#if` has no `#endif`"),
            None => self.macros.expand(&pending, &mut self.output),
        }
    }

    fn include_named(&mut self, mut line: Cursor) -> Outcome<()> {
        let place = line.place();
        let ([b'"', name @ .., b'"'] | [b'<', name @ .., b'>']) = line.rest().trim_ascii() else {
            return line.expected("a file's name in quotes");
        };
        let path = self.reader.resolve(&String::from_utf8_lossy(name), place)?;
        self.include(&path, place)
    }

    fn define(&mut self, mut line: Cursor) -> Outcome<()> {
        let Some(name) = line.name() else { return line.expected("the name of a macro") };
        let mut parameters = None;
        if line.rest().starts_with(b"(") {
            let (names, _) = (parameters.insert(Vec::new()), line.eat("("));
            while !line.eat(")") {
                let Some(name) = line.name() else { return line.expected("a name or `)`") };
                names.push(name.to_owned());
                line.eat(",");
            }
        }
        let (place, body) = (line.place(), line.rest().trim_ascii().to_vec());
        if let (None, Some(value), true) =
            (&parameters, line.optional_number(), line.is_at_line_end())
        {
            self.constants.push(Constant {
                name: name.to_owned(),
                value,
                place,
                length: body.len(),
            });
        } else if is_bare_sum(&body) {
            let message =
                format!("`{name}` has no brackets, so `2*{name}` doubles only its first term");
            self.reader.warn(place, message);
        }
        self.macros.by_name.insert(name.to_owned(), Macro { parameters, body });
        Ok(())
    }

    fn test(&mut self, directive: &str, mut line: Cursor) -> Outcome<bool> {
        let place = line.place();
        let is_defined = |line: &mut Cursor| match line.name() {
            Some(name) => Ok(self.macros.by_name.contains_key(name)),
            None => line.expected("the name of a macro"),
        };
        if directive != "if" {
            return Ok(is_defined(&mut line)? == (directive == "ifdef"));
        }
        let (mut plain, mut expanded) = (Text::default(), Text::default());
        while !line.rest().is_empty() {
            let start = line.at;
            if line.eat_name("defined") {
                let has_brackets = line.eat("(");
                plain.append(
                    &Text::at(&[b' ', b'0' + u8::from(is_defined(&mut line)?)], place),
                    0..2,
                );
                _ = has_brackets && line.eat(")");
            } else {
                line.at += usize::from(line.name().is_none() && !line.rest().is_empty());
                plain.append(line.text, start..line.at);
            }
        }
        self.macros.expand(&plain, &mut expanded)?;
        expanded.push(b'\n', place);
        Ok(parser::condition_of_preprocessor(&expanded)? != 0.0)
    }
}

/// Such as `1+2`.
fn is_bare_sum(body: &[u8]) -> bool {
    let is_number =
        |it: &[u8]| str::from_utf8(it.trim_ascii()).is_ok_and(|it| it.parse::<f64>().is_ok());
    let mut terms = body.split(|it| matches!(it, b'+' | b'-'));
    terms.clone().count() > 1 && terms.all(is_number)
}

/// Drops comments, but not the new lines in them, and joins lines that end in a backslash.
fn strip(text: &Text) -> Outcome<Text> {
    let (mut out, mut at) = (Text::default(), 0);
    // The first byte of this line that is not white space.
    let mut first = None;
    while let Some(&place) = text.places.get(at) {
        let rest = &text.bytes[at..];
        at += match rest {
            // Old models double the backslash in a directive.
            [b'\\', b'\\', b'\n', ..] if first == Some(b'#') => 3,
            [b'\\', b'\n', _, ..] => 2,
            [b'/', b'/', ..] => rest.iter().take_while(|it| **it != b'\n').count(),
            [b'/', b'*', inside @ ..] => {
                let Some(length) = inside.windows(2).position(|it| it == b"*/") else {
                    return place.refuse("this comment is not closed");
                };
                out.push(b' ', place);
                inside[..length]
                    .iter()
                    .filter(|it| **it == b'\n')
                    .for_each(|it| out.push(*it, place));
                length + 4
            }
            _ => {
                first = match rest[0] {
                    b'\n' => None,
                    b' ' | b'\t' => first,
                    byte => first.or(Some(byte)),
                };
                let length = string_length(rest).max(1);
                out.append(text, at..at + length);
                length
            }
        };
    }
    Ok(out)
}
