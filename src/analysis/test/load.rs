//! Runs a program's top level, going on past the forms that fail.

use std::path::Path;

use crate::analysis::Report;
use crate::analysis::sandbox::Sandbox;
use crate::api::{Language, Program};
use crate::heap::Value;
use crate::mmmool::{load_mmmool, translate_mmmool};
use crate::model::{FailureKind, Fallible, Span};

/// Gives the reports of the forms that failed. Afterwards there are no files and no `exit`.
pub fn load(sandbox: &mut Sandbox, program: &Program, front_end: Option<&Path>) -> Vec<Report> {
    let forms = read(sandbox, program, front_end).unwrap_or_else(|failure| vec![Err(failure)]);
    let rt = &mut sandbox.machine.vm.rt;
    // A report must be made before the next run, which may collect what its failure refers to.
    let forms: Vec<_> =
        forms.into_iter().map(|form| form.map_err(|failure| Box::new(Report::of(rt, &failure)))).collect();
    let scope = rt.main_scope();
    let position = rt.new_position(scope);
    let parts = forms.iter().flatten().flat_map(|&(form, span)| [form, span.source]);
    let parts = rt.heap.list(&parts.chain([position]).collect::<Vec<_>>());
    rt.host.may_exit = true;
    let _held = sandbox.machine.hold(parts);

    let (mut reports, mut has_exited) = (Vec::new(), false);
    for form in forms {
        let Ok((form, span)) = form.map_err(|report| reports.push(*report)) else { continue };
        let outcome = sandbox.run(sandbox.max_steps.unwrap_or(u64::MAX), |vm| {
            vm.delimit();
            vm.eval(form, Some(span), position)
        });
        // What follows an `exit` is run for its definitions, but was never meant to succeed.
        if let (Err(failure), false) = (outcome, has_exited) {
            has_exited = matches!(failure.kind, FailureKind::Exit(_));
            reports.extend(
                (failure.kind != FailureKind::Exit(0))
                    .then(|| Report::of(&mut sandbox.machine.vm.rt, &failure)),
            );
        }
    }
    let host = &mut sandbox.machine.vm.rt.host;
    (host.may_use_files, host.may_exit) = (false, false);
    reports
}

fn read(
    sandbox: &mut Sandbox,
    program: &Program,
    front_end: Option<&Path>,
) -> Fallible<Vec<Fallible<(Value, Span)>>> {
    if let Some(module) = front_end {
        let source = sandbox.machine.vm.rt.new_source(&program.name, &program.code, false)?;
        let _held = sandbox.machine.hold(source);
        return Ok(match sandbox.translate(module, source, sandbox.max_steps.unwrap_or(u64::MAX))?.1 {
            Ok(forms) => forms.into_iter().map(Ok).collect(),
            Err(errors) => errors.into_iter().map(|error| Err(Box::new(error))).collect(),
        });
    }
    if program.language == Language::Dpvml {
        return Ok(program.read(&mut sandbox.machine.vm.rt)?.into_iter().map(Ok).collect());
    }
    let scope = sandbox.machine.vm.rt.main_scope();
    sandbox.run(u64::MAX, |vm| load_mmmool(vm, scope))?;
    let forms = program.read(&mut sandbox.machine.vm.rt)?;
    Ok(translate_mmmool(&mut sandbox.machine.vm, &forms, scope))
}
