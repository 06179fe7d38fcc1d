//! Runs the samples in the README and the manual.
//!
//! Each fenced block marked `dpvml` or `mmmool` is a program of its own. Its lines `; => text` are
//! what `dpvm eval` must print, and a line `; !! kind` is the failure that it must end in.

use std::path::Path;

use crate::support::{Case, PROGRAM, check_all, files_in};

fn samples(page: &Path) -> Vec<Case> {
    let text = std::fs::read_to_string(page).unwrap();
    let mut lines = text.lines().zip(1..);
    let mut samples = Vec::new();
    while let Some((line, number)) = lines.next() {
        let Some(language @ ("dpvml" | "mmmool")) = line.trim().strip_prefix("```") else { continue };
        let mut sample = Case {
            name: format!("{}:{number}", page.file_name().unwrap().display()),
            options: vec!["--lang".into(), language.into()],
            ..Case::default()
        };
        for (line, _) in lines.by_ref().take_while(|(line, _)| line.trim() != "```") {
            sample.add_line(PROGRAM, line);
            if let Some(output) = line.trim_start().strip_prefix("; =>") {
                sample.output.push(output.strip_prefix(' ').unwrap_or(output).into());
            } else if let Some(failure) = line.trim_start().strip_prefix("; !! ") {
                sample.failure = Some(failure.into());
            }
        }
        samples.push(sample);
    }
    samples
}

#[test]
fn the_manual_tells_the_truth() {
    check_all(
        [files_in("", "md"), files_in("spec", "md")].concat().iter().flat_map(|page| samples(page)).collect(),
    );
}
