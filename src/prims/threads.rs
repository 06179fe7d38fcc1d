//! Threads and channels.

use super::{Body, Effect, Primitive};
use crate::machine::Request;
use crate::model::{Pred, Subject};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(spawn thunk)",
        signature: "(-> (list-pred <callable>) <thread>)",
        doc: "Queues a thread that will call `thunk`, and goes on.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| Ok(Request::Return(vm.spawn(args[0])))),
    },
    Primitive {
        usage: "(yield)",
        signature: "(-> (list-pred) <undefined>)",
        doc: "Goes to the back of the queue.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, _| vm.yield_turn()),
    },
    Primitive {
        usage: "(join thread)",
        signature: "(-> (list-pred <thread>) <top>)",
        doc: "Waits for the thread, and gives its value or raises its failure.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.join(args[0])),
    },
    Primitive {
        usage: "(new-channel pred)",
        signature: "(-> (list-pred <pred>) <channel>)",
        doc: "An unbounded queue of values that satisfy `pred`.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| Ok(Request::Return(vm.new_channel(Pred::known(args[0]))))),
    },
    Primitive {
        usage: "(send! channel x)",
        signature: "(-> (list-pred <channel> <top>) <top>)",
        doc: "Checks `x`, queues it, and gives it. It never waits.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            let subject = Subject::Value("the value for a channel");
            vm.enforce_then(vm.channel_pred(args[0]), args[1], subject, &args[..1], |vm, channel, value| {
                vm.send(channel[0], value);
                Ok(Request::Return(value))
            })
        }),
    },
    Primitive {
        usage: "(receive channel)",
        signature: "(-> (list-pred <channel>) <top>)",
        doc: "Waits for the next value.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.receive(args[0])),
    },
];
