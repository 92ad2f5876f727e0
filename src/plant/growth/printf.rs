//! The part of C's `printf` that makes sense for numbers alone.

use std::fmt::Write;

use super::word::write_number;

/// `values` starts with the index of the format in `strings`.
pub fn write(out: &mut String, strings: &[String], values: &[f64]) {
    let string = |index: f64| strings.get(index as usize).map_or("", |it| it);
    let (mut format, mut values) = (string(values[0]), values[1..].iter().copied());
    while let Some((plain, rest)) = format.split_once('%') {
        out.push_str(plain);
        let flags = rest.bytes().take_while(|it| b"0123456789.+- #lh".contains(it)).count();
        let digits = |it: &str| {
            it.trim_matches(|it: char| !it.is_ascii_digit()).parse().unwrap_or(0).min(60)
        };
        let precision: usize = rest[..flags].split_once('.').map_or(6, |it| digits(it.1));
        let mut after = rest[flags..].chars();
        let kind = after.next().unwrap_or('%');
        let value = if kind == '%' { 0.0 } else { values.next().unwrap_or(0.0) };
        match kind {
            'f' => _ = write!(out, "{value:.precision$}"),
            'e' => _ = write!(out, "{value:.precision$e}"),
            'd' | 'i' => _ = write!(out, "{}", value as i64),
            'g' => write_number(out, value),
            's' => out.push_str(string(value)),
            other => out.push(other),
        }
        format = after.as_str();
    }
    out.push_str(format);
}
