//! Errors that point into a text file.

use std::{fmt, ops::Range};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A fault in a text asset. It displays as the offending line, underlined.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceError {
    message: String,
    path: String,
    line: usize,
    column: usize,
    line_text: String,
    underline: Range<usize>,
    is_warning: bool,
}

impl SourceError {
    /// An error about the bytes `span` of `text`, which was read from `path`.
    pub(crate) fn new(message: String, path: &str, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end = text.floor_char_boundary(span.end.clamp(start, line_end));
        Self {
            message,
            path: path.to_owned(),
            line: text[..start].matches('\n').count() + 1,
            column: text[line_start..start].chars().count() + 1,
            line_text: text[line_start..line_end].to_owned(),
            underline: start - line_start..end - line_start,
            is_warning: false,
        }
    }

    /// An error about a file as a whole.
    pub(crate) fn of_file(message: impl Into<String>, path: &str) -> Self {
        Self::new(message.into(), path, "", 0..0)
    }

    pub(crate) fn into_warning(self) -> Self {
        Self { is_warning: true, ..self }
    }

    pub(crate) fn from_ron(error: &ron::error::SpannedError, path: &str, text: &str) -> Self {
        let offset = |at: ron::error::Position| {
            let lines = text.split_inclusive('\n').take(at.line.saturating_sub(1));
            let line_start: usize = lines.map(str::len).sum();
            let before = text[line_start..].chars().take(at.col.saturating_sub(1));
            line_start + before.map(char::len_utf8).sum::<usize>()
        };
        let (start, end) = (offset(error.span.start), offset(error.span.end));
        let span = text.len() - text[start..].trim_start().len()..end;
        Self::new(error.code.to_string(), path, text, span)
    }

    /// What is wrong, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file that has the fault.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The line of the fault, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column of the fault in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let snippet = Snippet::source(&self.line_text)
            .line_start(self.line)
            .path(&self.path)
            .annotation(AnnotationKind::Primary.span(self.underline.clone()));
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let report = level.primary_title(&self.message).element(snippet);
        f.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for SourceError {}
