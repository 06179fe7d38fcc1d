//! A program with the output, or the failure, that `dpvm eval` must give for it.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::thread;

use super::Folder;

/// The name of each case's main file.
pub const PROGRAM: &str = "case.dpvml";

#[derive(Clone, Default)]
pub struct Case {
    pub name: String,
    pub files: BTreeMap<String, String>,
    pub options: Vec<String>,
    /// The lines of standard output.
    pub output: Vec<String>,
    /// A kind of failure, and then any text that the report must hold.
    pub failure: Option<String>,
}

impl Case {
    pub fn add_line(&mut self, file: &str, line: &str) {
        self.files.entry(file.into()).or_default().extend([line, "\n"]);
    }

    /// What is wrong with this case's run, if anything.
    fn complaint(&self) -> Option<String> {
        let empty = Folder::new().with(PROGRAM, "");
        let folder = self.files.iter().fold(empty, |folder, (name, text)| folder.with(name, text));
        let options = self.options.iter().map(String::as_str);
        let ran =
            folder.run(&["eval"].into_iter().chain(options).chain(["--file", PROGRAM]).collect::<Vec<_>>());

        let (ending, ends_well) = match &self.failure {
            None => ("success", ran.status == Some(0)),
            Some(failure) => {
                let (kind, text) = failure.split_once(' ').unwrap_or((failure, ""));
                let is_reported =
                    ran.stderr.starts_with(&format!("error[{kind}]")) && ran.stderr.contains(text);
                (failure.as_str(), ran.status == Some(1) && is_reported)
            }
        };
        (!ends_well || !ran.stdout.lines().eq(&self.output)).then(|| {
            let [stdout, stderr] =
                [&ran.stdout, &ran.stderr].map(|text| text.chars().take(600).collect::<String>());
            format!(
                "FAIL {} {:?}\n  expected {:?}, then {ending}\n  got {stdout:?}, then status {:?}\n{stderr}",
                self.name, self.options, self.output, ran.status
            )
        })
    }
}

/// Runs the cases on all cores, and fails with the name of each that does not pass.
///
/// If the environment variable `CASES` is set, only the cases whose names hold its text are run.
pub fn check_all(mut cases: Vec<Case>) {
    assert!(!cases.is_empty(), "no cases were found");
    let wanted = std::env::var("CASES").unwrap_or_default();
    cases.retain(|case| case.name.contains(&wanted));

    let queue = Mutex::new(cases.iter());
    let next = || queue.lock().unwrap().next();
    let work = || std::iter::from_fn(next).filter_map(Case::complaint).collect::<Vec<_>>();
    let mut complaints: Vec<String> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    complaints.sort();
    assert!(
        complaints.is_empty(),
        "\n{}\n{} of {} failed",
        complaints.join("\n"),
        complaints.len(),
        cases.len()
    );
    println!("{} passed", cases.len());
}
