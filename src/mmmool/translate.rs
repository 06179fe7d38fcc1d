//! From MiniMMOOL's forms to DPVML's.
//!
//! The output holds keywords, primops and the runtime's functions themselves, never their names, so
//! no name of the program's can disturb it. Only the operands of a DPVML macro, which are data to it,
//! name their keywords. Each piece has the span of what it was made from.

use rustc_hash::FxHashSet;

use super::RUNTIME;
use crate::heap::{CELL_CONTENT, Kind, Tag, Value};
use crate::machine::Vm;
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Span};
use crate::syntax::{Keyword, Meaning, Runtime};

const DEFCLASS: &str = "(defclass name (superclass ...) ((slot class) ...))";
const DEFMETHOD: &str = "(defmethod name (parameter ...) (class ...) result-class body)";
const DEFINE: &str = "(define name value)";
const LET: &str = "(let name class value body)";
const IF: &str = "(if test then else)";

/// A datum of either language, and where it was written.
type Code = (Value, Option<Span>);

/// The DPVML for each form, or why it is malformed. `load_mmmool` must have run.
pub fn translate_mmmool(vm: &mut Vm, forms: &[(Value, Span)], scope: Value) -> Vec<Fallible<(Value, Span)>> {
    let defined = declare(vm, forms, scope);
    forms.iter().map(|&form| translate_form(vm, form, scope, &defined)).collect()
}

/// The names that top-level forms define, methods and getters included. A DPVML keyword among them
/// is unbound in `scope`, so that the forms can refer to their own definition before it has run.
pub(super) fn declare(vm: &mut Vm, forms: &[(Value, Span)], scope: Value) -> FxHashSet<Value> {
    let (heap, mut defined) = (&vm.rt.heap, FxHashSet::default());
    for &(form, _) in forms {
        let mut parts = heap.items(form);
        let keyword = parts.next().and_then(|head| heap.symbol_name(head));
        if let Some("define" | "defmethod" | "defclass") = keyword {
            defined.extend(parts.next());
        }
        if let (Some("defclass"), Some(slots)) = (keyword, parts.nth(1)) {
            defined.extend(heap.items(slots).filter_map(|slot| heap.items(slot).next()));
        }
    }
    defined.retain(|name: &Value| name.kind() == Kind::Symbol);
    for &name in &defined {
        let binding = vm.rt.top_binding(scope, name);
        if vm.rt.heap.field(binding, CELL_CONTENT).has_tag(Tag::SYNTAX)
            && vm.rebind(binding, vm.rt.preds.top, Value::UNBOUND).is_ok()
        {
            vm.rt.keep_top_binding(scope, name);
        }
    }
    defined
}

pub(super) fn translate_form(
    vm: &mut Vm,
    (form, span): (Value, Span),
    scope: Value,
    defined: &FxHashSet<Value>,
) -> Fallible<(Value, Span)> {
    let [make_class, class_pred] = ["make-class", "class-pred"].map(|name| {
        vm.library_value(&RUNTIME, name).expect("the runtime is loaded before anything is translated")
    });
    let (rt, bound) = (&mut vm.rt, FxHashSet::default());
    let mut translator =
        Translator { rt, scope, make_class, class_pred, defined, bound, is_for_macro: false };
    Ok((translator.expression((form, Some(span)))?.0, span))
}

struct Translator<'a> {
    rt: &'a mut Runtime,
    scope: Value,
    make_class: Value,
    class_pred: Value,
    defined: &'a FxHashSet<Value>,
    /// The names that this form has bound so far, in scope or not.
    bound: FxHashSet<Value>,
    /// A DPVML macro will be handed what is being translated, as data.
    is_for_macro: bool,
}

/// A form that is being taken apart: its proper shape, and its place.
#[derive(Clone, Copy)]
struct Form {
    usage: &'static str,
    span: Option<Span>,
}

impl Form {
    fn malformed(self, problem: &str, span: Option<Span>) -> Box<Failure> {
        let keyword = self.usage.split(['(', ' ']).nth(1).unwrap_or_default();
        Failure::new(FailureKind::Syntax, format!("malformed `{keyword}`: {problem}"))
            .at(span)
            .with_help(format!("write it as {}", self.usage))
    }

    fn operands<const COUNT: usize>(self, operands: &[Code]) -> Fallible<[Code; COUNT]> {
        operands.try_into().map_err(|_| {
            self.malformed(&format!("it takes {COUNT} operands, but has {}", operands.len()), self.span)
        })
    }
}

impl Translator<'_> {
    fn expression(&mut self, code: Code) -> Fallible<Code> {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.translate(code))
    }

    fn expressions(&mut self, codes: &[Code]) -> Fallible<Vec<Code>> {
        codes.iter().map(|&code| self.expression(code)).collect()
    }

    fn translate(&mut self, code @ (datum, span): Code) -> Fallible<Code> {
        let items: Vec<Code> = self.rt.spanned_items(datum).collect();
        let Some((&head, operands)) = items.split_first() else { return Ok(code) };
        let form = |usage| Form { usage, span };
        let is_plain_list = self.is_for_macro && self.meaning(head.0) == Intrinsic::List.primop();
        let (operator, operands) = match self.rt.heap.symbol_name(head.0).unwrap_or_default() {
            "defclass" => return self.defclass(form(DEFCLASS), operands),
            "defmethod" => return self.defmethod(form(DEFMETHOD), operands),
            "define" => return self.define(form(DEFINE), operands),
            "let" => return self.binding(form(LET), operands),
            "if" => (self.keyword(Keyword::If), self.expressions(&form(IF).operands::<3>(operands)?)?),
            "begin" if operands.is_empty() => return Ok((Value::UNDEFINED, span)),
            "begin" => (self.keyword(Keyword::Begin), self.expressions(operands)?),
            "list" if is_plain_list => (head.0, self.expressions(operands)?),
            "list" => (Intrinsic::List.primop(), self.expressions(operands)?),
            "quote" => (self.keyword(Keyword::Quote), operands.to_vec()),
            _ => return self.application(&items, span),
        };
        Ok(self.call(operator, &operands, span))
    }

    /// A tail call leaves no trace of its place, which a failure inside the runtime needs. So a call
    /// of `make` or a setter, which cannot be part of a loop, is kept out of tail position.
    fn application(&mut self, items: &[Code], span: Option<Span>) -> Fallible<Code> {
        let meaning = self.meaning(items[0].0);
        let is_macro = matches!(Meaning::of(&self.rt.heap, meaning), Some(Meaning::Macro(_)));
        let was_for_macro = self.is_for_macro;
        self.is_for_macro |= is_macro;
        let call = self.expressions(items).map(|items| self.list(&items, span))?;
        self.is_for_macro = was_for_macro;
        if is_macro || was_for_macro {
            return Ok(call);
        }
        let name = self.rt.heap.symbol_name(items[0].0).unwrap_or_default();
        let is_runtimes = (name == "make" || name.starts_with("set-")) && !self.defined.contains(&items[0].0);
        Ok(if is_runtimes { self.call(self.rt.preds.top.value(), &[call], span) } else { call })
    }

    /// What the top scope holds for a name that this form cannot have hidden.
    fn meaning(&mut self, name: Value) -> Value {
        if name.kind() != Kind::Symbol || self.bound.contains(&name) {
            return Value::UNBOUND;
        }
        let binding = self.rt.top_binding(self.scope, name);
        self.rt.heap.field(binding, CELL_CONTENT)
    }

    fn defclass(&mut self, form: Form, operands: &[Code]) -> Fallible<Code> {
        let [name, superclasses, slots] = form.operands(operands)?;
        let name = self.name(form, name, "a name for the class")?;
        let superclasses = self.items(form, superclasses, "a list of superclasses")?;
        for &superclass in &superclasses {
            self.name(form, superclass, "the name of a class")?;
        }
        let (mut slot_names, mut specs) = (Vec::new(), Vec::new());
        for slot in self.items(form, slots, "a list of slots")? {
            let [slot_name, class] = self.rt.spanned_items(slot.0).collect::<Vec<_>>()[..] else {
                return Err(self.expected(form, slot, "a slot and its class, in a list"));
            };
            slot_names.push(self.name(form, slot_name, "a name for the slot")?);
            let spec = [self.quoted(slot_name), self.name(form, class, "the name of a class")?];
            specs.push(self.call(Intrinsic::List.primop(), &spec, slot.1));
        }
        self.insist_distinct(form, &slot_names, "slot")?;
        let [superclasses, specs] =
            [superclasses, specs].map(|items| self.call(Intrinsic::List.primop(), &items, form.span));
        let (make_class, quoted_name) = (self.make_class, self.quoted(name));
        let class = self.call(make_class, &[quoted_name, superclasses, specs], form.span);
        Ok(self.special(Keyword::Define, &[name, class], form.span))
    }

    fn defmethod(&mut self, form: Form, operands: &[Code]) -> Fallible<Code> {
        let [name, parameter_list, class_list, result, body] = form.operands(operands)?;
        let name = self.name(form, name, "a name for the method")?;
        let parameters = self.items(form, parameter_list, "a list of parameters")?;
        for &parameter in &parameters {
            self.name(form, parameter, "a name for the parameter")?;
        }
        self.insist_distinct(form, &parameters, "parameter")?;
        let classes = self.items(form, class_list, "a list of the parameters' classes")?;
        if classes.len() != parameters.len() {
            let plural = if parameters.len() == 1 { "" } else { "s" };
            let problem =
                format!("it has {} parameter{plural}, but classes for {}", parameters.len(), classes.len());
            return Err(form.malformed(&problem, class_list.1));
        }
        let preds = [self.list_pred(form, &classes, class_list.1)?, self.class_pred(form, result)?];
        let classes_span = class_list.1.zip(result.1).map(|(first, last)| Span { end: last.end, ..first });
        let fun_pred = self.special(Keyword::Arrow, &preds, classes_span);
        let (header, body) =
            (self.list(&[&[name], &*parameters].concat(), form.span), self.expression(body)?);
        Ok(self.special(Keyword::DefineMethod, &[header, fun_pred, body], form.span))
    }

    fn define(&mut self, form: Form, operands: &[Code]) -> Fallible<Code> {
        let [name, value] = form.operands(operands)?;
        let operands = [self.name(form, name, "a name")?, self.expression(value)?];
        Ok(self.special(Keyword::Define, &operands, form.span))
    }

    fn binding(&mut self, form: Form, operands: &[Code]) -> Fallible<Code> {
        let [name, class, value, body] = form.operands(operands)?;
        let binding = [self.name(form, name, "a name")?, self.expression(value)?];
        let binding = self.list(&binding, form.span);
        let operands = [
            self.list(&[binding], form.span),
            self.list_pred(form, &[class], class.1)?,
            self.expression(body)?,
        ];
        Ok(self.special(Keyword::Let, &operands, form.span))
    }

    fn list_pred(&mut self, form: Form, classes: &[Code], span: Option<Span>) -> Fallible<Code> {
        let preds: Fallible<Vec<Code>> = classes.iter().map(|&class| self.class_pred(form, class)).collect();
        Ok(self.call(Intrinsic::ListPred.primop(), &preds?, span))
    }

    fn class_pred(&mut self, form: Form, class: Code) -> Fallible<Code> {
        let (class_pred, class) = (self.class_pred, self.name(form, class, "the name of a class")?);
        Ok(self.call(class_pred, &[class], class.1))
    }
}

/// Checking the parts of a form.
impl Translator<'_> {
    fn expected(&self, form: Form, (found, span): Code, wanted: &str) -> Box<Failure> {
        form.malformed(&format!("expected {wanted}, but found {}", self.rt.brief(found, 40)), span)
    }

    fn items(&self, form: Form, code: Code, wanted: &str) -> Fallible<Vec<Code>> {
        match code.0.kind() {
            Kind::List => Ok(self.rt.spanned_items(code.0).collect()),
            _ => Err(self.expected(form, code, wanted)),
        }
    }

    /// DPVML would take a `.` among parameters for the start of a rest parameter.
    fn name(&mut self, form: Form, code: Code, wanted: &str) -> Fallible<Code> {
        match self.rt.heap.symbol_name(code.0) {
            None | Some(".") => Err(self.expected(form, code, wanted)),
            Some(_) => {
                self.bound.insert(code.0);
                Ok(code)
            }
        }
    }

    fn insist_distinct(&self, form: Form, names: &[Code], sort: &str) -> Fallible<()> {
        let mut seen = FxHashSet::default();
        names.iter().find(|(name, _)| !seen.insert(*name)).map_or(Ok(()), |&(name, span)| {
            Err(form.malformed(&format!("the {sort} `{}` is named twice", self.rt.brief(name, 40)), span))
        })
    }
}

/// Building DPVML.
impl Translator<'_> {
    fn list(&mut self, items: &[Code], span: Option<Span>) -> Code {
        (self.rt.spanned_list(items, span), span)
    }

    fn call(&mut self, operator: Value, operands: &[Code], span: Option<Span>) -> Code {
        self.list(&[&[(operator, None)], operands].concat(), span)
    }

    fn keyword(&mut self, keyword: Keyword) -> Value {
        let itself = Meaning::Keyword(keyword).into_value(&mut self.rt.heap);
        if !self.is_for_macro {
            return itself;
        }
        let name = self.rt.heap.intern(keyword.name());
        let meaning = self.meaning(name);
        if matches!(Meaning::of(&self.rt.heap, meaning), Some(Meaning::Keyword(same)) if same == keyword) {
            return name;
        }
        // The program has taken the name, so a symbol that only looks like it is bound instead.
        let alias = self.rt.heap.new_uninterned_symbol(keyword.name());
        let binding = self.rt.top_binding(self.scope, alias);
        self.rt.heap.set_field(binding, CELL_CONTENT, itself);
        self.rt.keep_top_binding(self.scope, alias);
        alias
    }

    fn special(&mut self, keyword: Keyword, operands: &[Code], span: Option<Span>) -> Code {
        let keyword = self.keyword(keyword);
        self.call(keyword, operands, span)
    }

    fn quoted(&mut self, name: Code) -> Code {
        self.special(Keyword::Quote, &[name], name.1)
    }
}
