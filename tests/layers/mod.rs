//! Holds `src` to the layers that `spec/machine.md` lists.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

/// Each folder may use only those before it.
const LAYERS: &[&str] = &[
    "heap", "model", "pred", "syntax", "explain", "report", "code", "compile", "machine", "prims", "mmmool",
    "api", "analysis", "cli",
];

/// A source file without its comments.
struct File {
    folder: String,
    name: String,
    code: String,
}

impl File {
    fn new(name: &str, text: &str) -> File {
        let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let folder = name.split('/').next().unwrap().into();
        File { folder, name: name.into(), code: lines.collect::<Vec<_>>().join("\n") }
    }

    /// The word after each occurrence of `prefix`.
    fn words_after(&self, prefix: &str) -> impl Iterator<Item = &str> {
        self.code.split(prefix).skip(1).map(first_word)
    }

    /// The types that its inherent `impl` blocks are for, and those that it gives a trait of methods.
    fn extended_types(&self, own_traits: &HashSet<&str>) -> Vec<&str> {
        let heads = self.code.lines().filter_map(|line| line.trim_start().strip_prefix("impl"));
        let heads = heads.filter(|head| head.starts_with([' ', '<']) && !head.contains('$'));
        let extended = heads.map(skip_generics).filter_map(|head| match head.split_once(" for ") {
            None => Some(head),
            Some((name, target)) => own_traits.contains(first_word(name)).then_some(target),
        });
        extended
            .map(|path| first_word(path.split(['<', ' ']).next().unwrap().rsplit("::").next().unwrap()))
            .collect()
    }
}

fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap()
}

fn skip_generics(head: &str) -> &str {
    let mut depth = 0;
    let is_end = |letter: char| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        depth == 0 && letter == ' '
    };
    head.split_once(is_end).map_or(head, |(_, rest)| rest)
}

fn read_folder(root: &Path, folder: &Path, files: &mut Vec<File>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            read_folder(root, &path, files);
        } else if folder != root && path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
            files.push(File::new(&name, &fs::read_to_string(&path).unwrap()));
        }
    }
}

fn breaches(files: &[File]) -> Vec<String> {
    let rank = |folder: &str| LAYERS.iter().position(|&layer| layer == folder);
    let declared = |keywords: &[&str], is_wanted: &dyn Fn(&File) -> bool| -> HashSet<&str> {
        let wanted = files.iter().filter(|file| is_wanted(file));
        wanted.flat_map(|file| keywords.iter().flat_map(|&keyword| file.words_after(keyword))).collect()
    };
    let mut breaches = Vec::new();
    for file in files {
        let Some(own) = rank(&file.folder) else {
            breaches.push(format!("{} is in no layer", file.name));
            continue;
        };
        // Whatever else follows `crate::` is one of the API's names, or a group that could hide any.
        for used in file.words_after("crate::").filter(|used| rank(used).or(rank("api")) > Some(own)) {
            breaches.push(format!("{} uses crate::{used}", file.name));
        }
        if file.folder == "cli" {
            let inner = file
                .words_after("crate::")
                .filter(|used| rank(used).is_some_and(|it| Some(it) < rank("api")));
            breaches.extend(inner.map(|used| format!("{} goes round the API to crate::{used}", file.name)));
            breaches
                .extend(file.code.contains(".vm.").then(|| format!("{} reaches into a machine", file.name)));
        }
        if file.code.contains(
            &"super::".repeat(file.name.split('/').count() - usize::from(file.name.ends_with("mod.rs"))),
        ) && !file.code.contains("#[cfg(test)]")
        {
            breaches.push(format!("{} leaves its folder by `super`", file.name));
        }
        let own_types = declared(&["struct ", "enum "], &|other| other.folder == file.folder);
        let own_traits = declared(&["trait "], &|other| other.folder == file.folder);
        for name in file.extended_types(&own_traits).into_iter().filter(|name| !own_types.contains(name)) {
            if declared(&["pub struct ", "pub enum "], &|_| true).contains(name) {
                breaches.push(format!("{} adds methods to {name}", file.name));
            }
        }
    }
    breaches
}

#[test]
fn each_folder_keeps_to_its_layer() {
    let (root, mut files) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    read_folder(&root, &root, &mut files);
    assert!(files.len() > LAYERS.len());
    assert_eq!(breaches(&files), [""; 0]);
}

#[test]
fn breaches_are_found() {
    let files = [
        File::new(
            "heap/mod.rs",
            "pub struct Heap;\n// crate::cli is only mentioned\nuse crate::model::Core;",
        ),
        File::new("model/mod.rs", "use crate::heap::Heap;\nuse crate::Machine;\nimpl<'a> Heap {}"),
        File::new(
            "pred/a.rs",
            "use super::super::cli;\ntrait More {}\nimpl More for Heap {}\nimpl Drop for Heap {}",
        ),
        File::new("extras/mod.rs", ""),
        File::new("cli/run.rs", "use crate::api::Machine;\nuse crate::heap::Value;\nmachine.vm.run(1);"),
    ];
    let expected = [
        "heap/mod.rs uses crate::model",
        "model/mod.rs uses crate::Machine",
        "model/mod.rs adds methods to Heap",
        "pred/a.rs leaves its folder by `super`",
        "pred/a.rs adds methods to Heap",
        "extras/mod.rs is in no layer",
        "cli/run.rs goes round the API to crate::heap",
        "cli/run.rs reaches into a machine",
    ];
    assert_eq!(breaches(&files), expected);
}
