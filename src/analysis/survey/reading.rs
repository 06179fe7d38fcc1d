//! Reads a program's forms as DPVML, and goes on past those that cannot be read or translated.

use std::path::Path;

use super::Survey;
use crate::analysis::pieces::pieces;
use crate::api::Language;
use crate::heap::Value;
use crate::mmmool::{load_mmmool, translate_mmmool};
use crate::model::{Failure, FailureKind, Fallible, Message, Source, Span};

/// A front end takes a whole program in one run.
const STEPS_TO_TRANSLATE: u64 = 100 * super::STEPS;

/// What could be made of a source.
#[derive(Default)]
pub struct Reading {
    pub forms: Vec<(Value, Span)>,
    /// The forms that are left out, as they would be if mended.
    pub damaged: Vec<Value>,
}

impl Survey {
    pub(super) fn read(&mut self, source: Value, language: Language, scope: Value) -> Fallible<Reading> {
        if language == Language::Dpvml {
            return self.read_data(source);
        }
        self.run(|vm| load_mmmool(vm, scope))?;
        let Reading { forms: data, mut damaged } = self.read_data(source)?;
        let mut forms = Vec::new();
        for (translation, (form, _)) in translate_mmmool(self.vm(), &data, scope).into_iter().zip(data) {
            match translation {
                Ok(translation) => forms.push(translation),
                Err(failure) => {
                    self.find(&failure);
                    damaged.push(form);
                }
            }
        }
        Ok(Reading { forms, damaged })
    }

    pub(super) fn read_hosted(&mut self, source: Value, module: &Path) -> Fallible<Reading> {
        let steps = self.sandbox.max_steps.unwrap_or(STEPS_TO_TRANSLATE);
        let (front_end, translation) = self.sandbox.translate(module, source, steps)?;
        self.front_end = Some(front_end);
        let forms = translation.map_err(|errors| errors.iter().for_each(|error| self.find(error)));
        Ok(Reading { forms: forms.unwrap_or_default(), damaged: Vec::new() })
    }

    pub(super) fn reword_findings(&mut self) {
        let Some(front_end) = self.front_end else { return };
        for held in std::mem::take(&mut self.unworded) {
            let mut failure = self.rt().heap.get::<Failure>(held).clone();
            let words = self.run(|vm| front_end.describe(vm, &failure)).ok();
            if let Some(words) = words.and_then(|words| self.rt().heap.string(words)) {
                (failure.message, failure.help) = (Message::Text(words.into()), None);
            }
            self.add_report(failure);
        }
    }

    pub(super) fn read_data(&mut self, source: Value) -> Fallible<Reading> {
        match self.rt().read_source(source) {
            Err(failure) if failure.kind == FailureKind::Syntax => {}
            whole => return whole.map(|forms| Reading { forms, damaged: Vec::new() }),
        }
        let (text, mut reading) = (self.rt().heap.get::<Source>(source).text.clone(), Reading::default());
        for piece in pieces(&text) {
            let rt = self.rt();
            let Some(error) = piece.error.clone() else {
                reading.forms.extend(rt.read_next(source, piece.range.start as u32)?);
                continue;
            };
            let mended =
                rt.new_source("", piece.mended(&text).as_bytes(), true).and_then(|it| rt.read_source(it));
            let failure = rt.read_failure(error, source);
            self.find(&failure);
            self.may_lack_names |= mended.is_err();
            reading.damaged.extend(mended.into_iter().flatten().map(|(form, _)| form));
        }
        Ok(reading)
    }
}
