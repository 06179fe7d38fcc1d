//! The options that all commands share, and the machines and programs that they describe.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, Command};

use super::Stop;
use crate::api::{Builder, Language, Machine, Program};

#[derive(Args, Clone)]
#[command(next_help_heading = "Machine options")]
pub struct Options {
    /// The language, whatever the file's extension; or a front end, as FILE.dpvml
    #[arg(long, global = true, value_name = "LANGUAGE", value_parser = LangParser)]
    lang: Option<Lang>,
    /// Fail after this many steps [default: no limit]
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Fail when the heap and the control stack together outgrow this, such as 64M
    #[arg(long, global = true, value_name = "SIZE", default_value = "2G", value_parser = parse_size)]
    max_memory: usize,
    /// Fail after this long, such as 2s or 500ms [default: no limit]
    #[arg(long, global = true, value_name = "TIME", value_parser = parse_time)]
    max_time: Option<Duration>,
    /// Run the graph as it is before partial evaluation
    #[arg(long, global = true)]
    no_optimize: bool,
    /// Interpret all code, and make no machine code
    #[arg(long, global = true)]
    no_native: bool,
    /// Compile all code to machine code at once (for testing dpvm)
    #[arg(long, global = true, hide = true)]
    native_at_once: bool,
    /// Log each step, with the parameter stack and the control stack, to standard error
    #[arg(long, global = true)]
    pub trace: bool,
    /// Collect at every safe point
    #[arg(long, global = true, hide = true)]
    collect_always: bool,
}

#[derive(Clone)]
enum Lang {
    BuiltIn(Language),
    FrontEnd(PathBuf),
}

const LANGUAGES: [&str; 2] = ["dpvml", "mmmool"];

#[derive(Clone)]
struct LangParser;

impl TypedValueParser for LangParser {
    type Value = Lang;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<Lang, clap::Error> {
        if Path::new(value).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dpvml")) {
            return Ok(Lang::FrontEnd(value.into()));
        }
        let name = PossibleValuesParser::new(LANGUAGES).parse_ref(command, arg, value)?;
        Ok(Lang::BuiltIn(if name == "mmmool" { Language::Mmmool } else { Language::Dpvml }))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(LANGUAGES.into_iter().map(PossibleValue::new)))
    }
}

impl Options {
    /// A machine with these limits, and nothing granted yet.
    pub fn builder(&self) -> Builder {
        self.max_time
            .into_iter()
            .fold(Machine::builder(), Builder::max_time)
            .max_steps(self.max_steps.unwrap_or(u64::MAX))
            .max_memory(self.max_memory)
            .optimize(!self.no_optimize)
            .native(!self.no_native)
            .native_at_once(self.native_at_once)
            .collect_always(self.collect_always)
    }

    /// The language of code that has no file name to tell by.
    pub fn language(&self) -> Language {
        self.language_of(Path::new(""))
    }

    /// The language of a program's file.
    pub fn language_of(&self, path: &Path) -> Language {
        if let Some(Lang::BuiltIn(language)) = self.lang { language } else { language_by_extension(path) }
    }

    /// The DPVML file that defines the language, if `--lang` names one.
    pub fn front_end(&self) -> Option<&Path> {
        if let Some(Lang::FrontEnd(path)) = &self.lang { Some(path) } else { None }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read_program(&self, path: &Path) -> Result<Program, Stop> {
        let program = if path == Path::new("-") {
            self.read(io::stdin().lock()).map(|program| program.name("<stdin>"))
        } else {
            self.read_file(path)
        };
        let program = program.map_err(|error| Stop::Usage(cannot_read(path, &error)))?;
        Ok(program.language(self.language_of(path)))
    }

    /// Reads a file as a program in the language of its extension.
    pub fn read_file(&self, path: &Path) -> io::Result<Program> {
        let language = language_by_extension(path);
        Ok(self.read(std::fs::File::open(path)?)?.name(path.to_string_lossy()).language(language))
    }

    /// An endless input must not outgrow the memory limit before the machine has seen any of it.
    fn read(&self, input: impl Read) -> io::Result<Program> {
        let mut code = Vec::new();
        input.take((self.max_memory as u64).saturating_add(1)).read_to_end(&mut code)?;
        Ok(Program::new(code))
    }
}

fn language_by_extension(path: &Path) -> Language {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension == "mmmool" || extension == "mmmoo" { Language::Mmmool } else { Language::Dpvml }
}

pub fn cannot_read(path: &Path, error: &io::Error) -> String {
    format!("cannot read {}: {error}", path.display())
}

/// A count of bytes, with an optional unit: `65536`, `64k`, `64M`, `2GiB`.
fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a whole number of bytes, or of K, M or G, such as 64M";
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let scale: usize = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 1,
        "K" | "KB" | "KIB" => 1 << 10,
        "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    digits.parse::<usize>().map_err(|_| EXPECTED)?.checked_mul(scale).ok_or("that is too large")
}

/// A length of time, in seconds unless it has a unit: `2`, `1.5s`, `500ms`, `10m`, `1h`.
fn parse_time(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a number of seconds, or of ms, s, m or h, such as 500ms";
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let scale = match unit {
        "ms" => 0.001,
        "" | "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => return Err(EXPECTED),
    };
    Duration::try_from_secs_f64(number.parse::<f64>().map_err(|_| EXPECTED)? * scale)
        .map_err(|_| "that is too long")
}

#[cfg(test)]
mod tests {
    use super::{Duration, parse_size, parse_time};

    #[test]
    fn times_are_seconds_unless_they_say_otherwise() {
        let milliseconds = [2000, 1500, 250, 120_000].map(Duration::from_millis).map(Ok);
        assert_eq!(["2", "1.5s", "250ms", "2m"].map(parse_time), milliseconds);
        for text in ["", "s", "-1", "1 s", "1.2.3", "inf", "2d", "99999999999999999999h"] {
            assert!(parse_time(text).is_err(), "{text:?}");
        }
    }

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(["512", "4k", "64M", "2GiB"].map(parse_size), [512, 4 << 10, 64 << 20, 2 << 30].map(Ok));
    }

    #[test]
    fn malformed_sizes_are_refused() {
        for text in ["", "M", "-1", "1.5G", "64 M", "64X", "99999999999999999G"] {
            assert!(parse_size(text).is_err(), "{text:?}");
        }
    }
}
