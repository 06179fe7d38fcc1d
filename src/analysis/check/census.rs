//! What the whole program does with its top scopes, and so what may be assumed of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::doubts::has_doubtful_definition;
use crate::analysis::survey::Survey;
use crate::analysis::survey::calls::{self, BuiltIn, BuiltIn::*};
use crate::heap::{CELL_CONTENT, Value};
use crate::model::Intrinsic::{self, *};
use crate::model::lambda::{Form, Lambda, NodeId};
use crate::syntax::Runtime;

/// The built-ins that can bind names which no form spells out.
const BINDERS: &[BuiltIn] =
    &[Primop(Eval), Primop(BindInScope), Primop(Import), Primop(Load), AddMethodToName, MakeClass];
/// The built-ins that can add a method.
const METHOD_MAKERS: &[BuiltIn] =
    &[Primop(DefineMethod), Primop(AddMethod), Primop(Eval), AddMethodToName, MakeClass];
/// The primops that gave the survey something other than what they will give the program.
pub const INPUTS: &[Intrinsic] = &[ReadLine, ReadFile, CommandLine, CurrentMilliseconds];

#[derive(Default)]
pub struct Census {
    /// How many definitions each binding has. All of a generic's methods count as one.
    definitions: FxHashMap<Value, usize>,
    generics: FxHashSet<Value>,
    assigned: FxHashSet<Value>,
    /// The bindings that the forms so far refer to.
    used: FxHashSet<Value>,
    /// The names of the variables in reified scopes.
    reified: FxHashSet<Value>,
    /// The built-ins that any code mentions.
    mentioned: FxHashSet<BuiltIn>,
    /// The built-ins that code which the survey did not run mentions.
    latent: FxHashSet<BuiltIn>,
    may_lack_names: bool,
    has_unsettled_bindings: bool,
    has_doubtful_definition: bool,
}

impl Census {
    pub fn of(survey: &Survey) -> Census {
        let rt = &survey.sandbox.machine.vm.rt;
        let mut census = Census { may_lack_names: survey.may_lack_names, ..Census::default() };
        for form in &survey.forms {
            let (mut pending, mut used) = (vec![(form.lambda, form.value.is_some())], Vec::new());
            while let Some((lambda, has_run)) = pending.pop() {
                let lambda: &Lambda = rt.heap.get(lambda);
                for node in calls::node_ids(lambda) {
                    match lambda.node(node).form {
                        Form::Closure { lambda, .. } => pending.push((lambda, false)),
                        Form::Global { binding, .. } => used.push(binding),
                        _ => {}
                    }
                    census.count(rt, lambda, node, has_run);
                }
            }
            census.used.extend(used);
        }
        let is_unsettled = |&(&binding, &count): &(&Value, &usize)| {
            count > 1 || rt.heap.field(binding, CELL_CONTENT) == survey.stand_in
        };
        let redefined = census.definitions.iter().filter(is_unsettled).map(|(binding, _)| binding);
        let unsettled: Vec<Value> = redefined.chain(&census.assigned).copied().collect();
        census.has_unsettled_bindings = !unsettled.is_empty();
        census.has_doubtful_definition =
            !census.predicates_are_final() && has_doubtful_definition(survey, unsettled);
        census
    }

    fn count(&mut self, rt: &Runtime, lambda: &Lambda, node: NodeId, has_run: bool) {
        let mention = calls::built_in(rt, lambda, node);
        self.mentioned.extend(mention);
        self.latent.extend(mention.filter(|_| !has_run));
        let Some((primop, operands)) = calls::intrinsic_call(rt, lambda, node) else { return };
        let mut constants = operands.iter().filter_map(|&operand| lambda.constant(operand));
        match primop {
            SetGlobal => self.assigned.extend(constants.next()),
            NewScope => self.reified.extend(constants.by_ref()),
            _ => {}
        }
        let Some(binding) = calls::defined_binding(rt, lambda, node) else { return };
        if primop == DefineMethod && !self.generics.insert(binding) {
            return;
        }
        // Earlier code may have run with the built-in that this replaces.
        let name = constants.next_back().and_then(|name| rt.heap.symbol_name(name));
        let replaces = self.used.contains(&binding) && name.and_then(|name| rt.primops.find(name)).is_some();
        *self.definitions.entry(binding).or_default() += 1 + usize::from(replaces);
    }

    fn mentions(&self, intrinsic: Intrinsic) -> bool {
        self.mentioned.contains(&Primop(intrinsic))
    }

    pub fn implications_are_final(&self) -> bool {
        !self.latent.contains(&Primop(AddImplies))
    }

    /// Whether a binding that now has no value may get one.
    pub fn may_be_bound(&self, binding: Value) -> bool {
        self.definitions.contains_key(&binding)
            || self.may_lack_names
            || BINDERS.iter().any(|binder| self.latent.contains(binder))
    }

    /// Whether a reified scope may have a variable of this name.
    pub fn may_be_reified(&self, name: Value) -> bool {
        self.reified.contains(&name) || self.mentions(BindInScope)
    }

    pub fn is_defined_once(&self, binding: Value) -> bool {
        self.definitions.get(&binding).is_none_or(|&count| count == 1)
    }

    /// Whether a binding keeps the first value that it gets.
    pub fn is_constant(&self, binding: Value) -> bool {
        // An assignment by name does not show which binding it is for.
        self.is_defined_once(binding) && !self.assigned.contains(&binding) && !self.mentions(Assign)
    }

    /// Whether applying a pure predicate now gives the answer that the program would get.
    pub fn predicates_are_final(&self) -> bool {
        !self.has_unsettled_bindings
            && self.implications_are_final()
            && !INPUTS.iter().any(|&input| self.mentions(input))
    }

    /// The same, for a predicate that runs no code: whether the program would make the same ones.
    pub fn terms_are_final(&self) -> bool {
        !self.has_doubtful_definition && self.implications_are_final()
    }

    /// Whether each generic function already has every method that it will ever have.
    pub fn methods_are_final(&self) -> bool {
        !self.may_lack_names
            && !self.mentions(RemoveMethod)
            && !METHOD_MAKERS.iter().any(|maker| self.latent.contains(maker))
    }

    pub fn makes_marks(&self) -> bool {
        self.mentions(As)
    }

    pub fn handles_failures(&self) -> bool {
        self.mentions(WithFailure) || self.mentions(WithRepair)
    }
}
