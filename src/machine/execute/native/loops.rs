//! Loops that keep their variables in registers from one turn to the next.
//!
//! A trial translation shows what the cache holds at each turn. In the real one, the head of a loop loads
//! just that, and a turn that can supply it jumps past those loads. Any other turn goes by the frame.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::cache::{Bank, Cache, FLOATING, GENERAL, Register, Type};
use super::translate::{RAX, Translator, place};
use crate::code::{Pc, Slot};

/// The rest of the registers are left for the loop's own work.
const MOST_GENERAL: usize = 4;
const MOST_FLOATING: usize = 8;
const XMM0: Register = 0;

/// What a loop carries round, and where its code starts once that is loaded.
pub struct Head {
    carried: Cache,
    body: DynamicLabel,
}

/// Keeps of `so_far` what another turn has too, in whichever registers.
fn carried_by_both(so_far: Option<&Cache>, turn: &Cache) -> Cache {
    let (earlier, mut carried) = (so_far.unwrap_or(turn), Cache::default());
    let floats = turn.floating.slots().rev().filter(|&slot| earlier.floating.has(slot));
    floats
        .zip(FLOATING)
        .take(MOST_FLOATING)
        .for_each(|(slot, register)| carried.floating.assign(slot, register));
    let words =
        turn.general.slots().rev().filter(|&slot| earlier.general.has(slot) && !turn.floating.has(slot));
    words.zip(GENERAL).take(MOST_GENERAL).for_each(|(slot, register)| carried.general.assign(slot, register));
    for slot in turn.typed_slots().filter(|&slot| !turn.floating.has(slot)) {
        let tagged = turn.type_of(slot).filter(|known| matches!(known, Type::Tagged(_)));
        let is_common = |&wanted: &Type| turn.knows(slot, wanted) && earlier.knows(slot, wanted);
        [Type::Fixnum, Type::List]
            .into_iter()
            .chain(tagged)
            .find(is_common)
            .into_iter()
            .for_each(|known| carried.learn(slot, known));
    }
    let changes = |slot: &Slot| turn.unwritten.contains(slot) || earlier.unwritten.contains(slot);
    carried.unwritten = carried.general.slots().chain(carried.floating.slots()).filter(changes).collect();
    carried
}

impl Translator<'_> {
    /// Loads what the loop at the present word carries, if it heads one.
    pub fn enter_loop(&mut self, carried: Option<&Cache>) {
        let Some(carried) = carried.cloned() else { return };
        let (slow, body) = (self.slow(), self.code.new_dynamic_label());
        for (slot, register) in carried.general.held() {
            emit!(self; mov Rq(register), [fp + place(slot)]);
        }
        let floats = carried.floating.slots().map(|slot| (slot, Type::Flonum));
        for (slot, wanted) in
            carried.typed_slots().filter_map(|slot| Some((slot, carried.type_of(slot)?))).chain(floats)
        {
            let register = carried.general.register_of(slot).unwrap_or_else(|| {
                emit!(self; mov rax, [fp + place(slot)]);
                RAX
            });
            self.test_type(register, wanted);
            emit!(self; jne =>slow);
            carried.floating.register_of(slot).into_iter().for_each(|float| self.untag(float, RAX));
        }
        emit!(self; =>body);
        (self.cache, self.ways_out, self.is_promised) = (carried.clone(), [None; 2], false);
        self.heads.insert(self.pc(), Head { carried, body });
    }

    pub fn turn(&mut self, moves: &[(Slot, Slot)], target: Pc) {
        self.count_step();
        self.is_promised = false;
        self.moves(moves);
        if self.give_up_dead() {
            let carried = carried_by_both(self.turns.get(&target), &self.cache);
            self.turns.insert(target, carried);
        }
        let head = self.heads.get(&target).filter(|Head { carried, .. }| {
            carried
                .typed_slots()
                .all(|slot| carried.type_of(slot).is_some_and(|known| self.cache.knows(slot, known)))
                && carried
                    .floating
                    .slots()
                    .all(|slot| self.cache.floating.has(slot) || self.cache.knows(slot, Type::Flonum))
        });
        let Some((carried, body)) = head.map(|head| (head.carried.clone(), head.body)) else {
            self.write_all();
            let head = self.link(target);
            return emit!(self; jmp =>head);
        };
        for slot in self.cache.unwritten.clone() {
            let stays = |wanted: &Bank, own: &Bank| wanted.has(slot) && own.has(slot);
            let is_carried = stays(&carried.general, &self.cache.general)
                || stays(&carried.floating, &self.cache.floating);
            if !(is_carried && carried.unwritten.contains(&slot)) {
                self.write(slot);
            }
        }
        let Cache { general, floating, .. } = self.cache.clone();
        self.shuffle(&carried.general, &general, RAX, |this, to, from| emit!(this; mov Rq(to), Rq(from)));
        self.shuffle(
            &carried.floating,
            &floating,
            XMM0,
            |this, to, from| emit!(this; movaps Rx(to), Rx(from)),
        );
        for (slot, register) in carried.general.held().filter(|&(slot, _)| !general.has(slot)) {
            emit!(self; mov Rq(register), [fp + place(slot)]);
        }
        for (slot, register) in carried.floating.held().filter(|&(slot, _)| !floating.has(slot)) {
            emit!(self; mov rax, [fp + place(slot)]);
            self.untag(register, RAX);
        }
        emit!(self; jmp =>body);
    }

    /// Moves each slot that both banks have to its `wanted` register, as if all at once.
    fn shuffle(
        &mut self,
        wanted: &Bank,
        now: &Bank,
        scratch: Register,
        copy: impl Fn(&mut Self, Register, Register),
    ) {
        let mut moves: Vec<(Register, Register)> =
            wanted.held().filter_map(|(slot, to)| Some((to, now.register_of(slot)?))).collect();
        moves.retain(|(to, from)| to != from);
        while let Some(&(blocked, _)) = moves.first() {
            match moves.iter().position(|&(to, _)| moves.iter().all(|&(_, from)| from != to)) {
                Some(free) => {
                    let (to, from) = moves.swap_remove(free);
                    copy(self, to, from);
                }
                None => {
                    copy(self, scratch, blocked);
                    moves
                        .iter_mut()
                        .filter(|(_, from)| *from == blocked)
                        .for_each(|(_, from)| *from = scratch);
                }
            }
        }
    }
}
