//! How each plugin gives its figures to Bevy's diagnostics.

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    prelude::*,
};

/// In `Last`: where the figures are given.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Reporting;

/// Each frame, `read` gives a value for each of `paths`, in their order.
pub(crate) fn report<const N: usize, M>(
    app: &mut App,
    paths: &'static [DiagnosticPath],
    read: impl IntoSystem<(), [f64; N], M>,
) {
    debug_assert_eq!(paths.len(), N);
    paths.iter().for_each(|it| _ = app.register_diagnostic(Diagnostic::new(it.clone())));
    let record = move |In(values): In<[f64; N]>, mut diagnostics: Diagnostics| {
        for (path, value) in paths.iter().zip(values) {
            diagnostics.add_measurement(path, || value);
        }
    };
    app.add_systems(Last, read.pipe(record).in_set(Reporting));
}
