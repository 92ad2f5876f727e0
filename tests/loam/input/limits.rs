//! Input past a limit is refused by name, within 1 GB. The `refusals` benchmark times the same files.

use super::oversized;

#[test]
#[cfg(unix)]
fn every_oversized_file_is_refused_within_a_gigabyte() {
    let mut failures = Vec::new();
    for case in oversized::cases() {
        let folder = case.write();
        let (status, message) = case.run(folder.path());
        if status != Some(1) || !message.contains(case.says) {
            failures.push(format!(
                "{} gave {status:?}, and not `{}`: {message:.300}",
                case.name, case.says
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
