//! The files beside a model: its view, and the functions, shapes and colours that the view names.

pub mod contour;
pub mod function;
pub mod palette;
mod spline;
pub mod surface;
pub mod texture;
pub mod view;
mod view_file;

pub use self::view_file::{ViewFile, read_view, sides};
use super::{
    language::{cursor::Cursor, source::Outcome},
    limits,
};

/// Reads `label`, in any letter case, if it comes next.
fn eat_label(cursor: &mut Cursor, label: &str) -> bool {
    let mut ahead = cursor.clone();
    let is_there =
        label.split(' ').all(|word| ahead.name().is_some_and(|it| it.eq_ignore_ascii_case(word)));
    ahead.eat(":");
    cursor.at = if is_there { ahead.at } else { cursor.at };
    is_there
}

fn expect_label(cursor: &mut Cursor, label: &str) -> Outcome<()> {
    if eat_label(cursor, label) { Ok(()) } else { cursor.expected(&format!("`{label}`")) }
}

/// Passes each `key: value` line, up to the first that starts with a number.
fn read_keys<'a>(
    lines: &mut Cursor<'a>,
    mut take: impl FnMut(&str, &mut Cursor<'a>) -> Outcome<()>,
) -> Outcome<()> {
    loop {
        lines.skip_empty_lines();
        let Some(key) = lines.name() else { return Ok(()) };
        lines.eat(":");
        if let Some(mut line) = lines.line() {
            take(key, &mut line)?;
        }
    }
}

fn read_count(line: &mut Cursor) -> Outcome<usize> {
    let (place, count) = (line.place(), line.number()?);
    if !(0.0..=limits::POINTS as f64).contains(&count) {
        return place.refuse(format!("this must be from 0 to {}", limits::POINTS));
    }
    Ok(count as usize)
}

/// Rows of `N` coordinates, each repeated as often as a last number says.
fn read_points<const N: usize>(
    lines: &mut Cursor,
    rows: usize,
    least: usize,
) -> Outcome<Vec<[f64; N]>> {
    let (place, mut points) = (lines.place(), Vec::new());
    for _ in 0..rows {
        lines.skip_empty_lines();
        let Some(mut line) = lines.line() else { return lines.expected("another point") };
        let mut point = [0.0; N];
        point.iter_mut().try_for_each(|it| line.number().map(|value| *it = value))?;
        let repeats = line.optional_number().map_or(1, |it| it.clamp(1.0, 4.0) as usize);
        points.extend(std::iter::repeat_n(point, repeats));
    }
    if points.len() < least {
        return place.refuse(format!("there must be {least} points or more"));
    }
    Ok(points)
}
