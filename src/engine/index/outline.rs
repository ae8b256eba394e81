//! Where can each part stand?
//!
//! Put the group's expression in place of each reference, and the pattern is regular. Sweeping the
//! record with that from the right gives, for each station, the boundaries from which the rest
//! can match; sweeping from the left keeps those that can be reached. For `^(\w+)$[\s\S]*^\1$` the
//! set before the copy is then the starts of the lines that hold one word, but for the first. A
//! set may hold too much, never too little. A sweep moves 64 boundaries at a time, so the outline
//! costs O(nm/64), and a bit a symbol for each set.

use super::bit_tree::BitTree;
use super::plan::{ClassId, Kind, Part, Plan, Scope, Sequence, Station};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};
use crate::text::{Assertion, Text, holds_between};

/// A set that lacks at most one boundary in so many is as good as full, and saves no work.
const NEARLY_FULL: usize = if cfg!(test) { 4 } else { 1 << 10 };

#[derive(Default)]
pub(super) struct Outline {
    /// By station. The set of one that is not kept is full.
    pub(super) stations: Vec<BitTree>,
    /// By class, the boundaries that no member follows: where its runs stop. It is left full
    /// for a class that holds everything, or that is only ever taken once.
    pub(super) stops: Vec<BitTree>,
    spare: Vec<Boundaries>,
}

/// A scope is swept twice. The first time, from all boundaries, shows where it can hold; the second
/// time comes from the other side, and from where the scope can stand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SweepPass {
    First,
    Second,
}

type Way = (Direction, SweepPass);

struct Sweep<'s, 'm> {
    plan: &'s Plan,
    text: Text<'s>,
    outline: &'s mut Outline,
    meter: &'s mut Meter<'m>,
    /// By class, once it is needed: the boundaries before a member.
    members: Vec<Option<Boundaries>>,
    /// The memory that has to stay free for the sweep, and then for the tables. A station that would take it is not kept.
    reserve: usize,
    /// For each loop that the second pass is in, the symbols that its rounds can take.
    crossed: Vec<Boundaries>,
}

impl Outline {
    pub(super) fn draw(&mut self, plan: &Plan, text: Text, meter: &mut Meter) -> Outcome<()> {
        let (len, set_size) = (text.len() + 1, BitTree::memory(text.len()));
        let (stations, classes) = (plan.is_kept.len(), plan.classes.len());
        self.stations.resize_with(stations, BitTree::default);
        self.stops.resize_with(classes, BitTree::default);
        let sets = self.stations.iter_mut().chain(&mut self.stops);
        sets.for_each(|set| set.fill(len));
        let mut sweep = Sweep {
            plan,
            text,
            reserve: (working_sets(plan) * set_size).max(meter.room() / 3),
            outline: self,
            meter,
            members: vec![None; classes],
            crossed: Vec::new(),
        };
        // Without room for the sweeps all sets stay full, which will do unless some are decisive.
        let decisive = plan.is_decisive.iter().filter(|&&is| is).count();
        sweep.meter.claim(decisive * set_size)?;
        let room = sweep.meter.afford(sweep.reserve);
        if room.is_ok() || decisive > 0 {
            room?;
            for (direction, pass) in [(Backward, SweepPass::First), (Forward, SweepPass::Second)] {
                let mut set = sweep.everywhere();
                sweep.sequence(&plan.root, (direction, pass), &mut set)?;
                sweep.outline.spare.push(set);
            }
        }
        for &class in &plan.run_classes {
            sweep.meter.claim(set_size)?;
            sweep.mark(class)?;
            let stops = sweep.outline.stops[class].members_mut();
            *stops = sweep.members[class].take().unwrap_or_default();
            stops.invert();
        }
        let sets = self.stations.iter_mut().chain(&mut self.stops);
        sets.for_each(|set| set.summarise(plan.kernel));
        // Those of a short record are worth keeping for the next.
        self.spare.retain(|set| set.len() < 1 << 20);
        Ok(())
    }
}

/// About how many sets a sweep holds for a while, besides those that it leaves.
fn working_sets(plan: &Plan) -> usize {
    let (mut is_marked, mut temporary) = (vec![false; plan.classes.len()], 2);
    for part in &plan.parts {
        match part.kind {
            Kind::Run(class, ..) => is_marked[class] = !plan.classes[class].is_everything(),
            Kind::Assert(assertion) => is_marked[class_of(plan, assertion)] = true,
            Kind::Choice(_) | Kind::Loop(_) => temporary = 6,
            _ => temporary = temporary.max(3),
        }
    }
    temporary + is_marked.iter().filter(|&&is_marked| is_marked).count()
}

/// The class whose members an assertion is about.
fn class_of(plan: &Plan, assertion: Assertion) -> ClassId {
    holds_between(assertion, 0, 0).map_or(plan.newline, |_| plan.word)
}

impl Sweep<'_, '_> {
    fn spare(&mut self) -> Boundaries {
        self.outline.spare.pop().unwrap_or_default()
    }

    fn everywhere(&mut self) -> Boundaries {
        let mut set = self.spare();
        set.fill_with(self.text.len() + 1, |_| u64::MAX);
        set
    }

    fn copy_of(&mut self, set: &Boundaries) -> Boundaries {
        let mut copy = self.spare();
        copy.copy(set);
        copy
    }

    fn mark(&mut self, class: ClassId) -> Outcome<()> {
        if self.members[class].is_none() {
            self.meter.spend(1 + self.text.len() / 256)?;
            let mut members = std::mem::take(self.outline.stops[class].members_mut());
            self.plan.classes[class].mark(self.text, self.plan.kernel, &mut members);
            self.members[class] = Some(members);
        }
        Ok(())
    }

    fn is_nearly_full(&self, set: &Boundaries) -> bool {
        // Most sets show at once that they are not.
        let (words, lacking) = (set.words(), set.len() / NEARLY_FULL);
        let allowed = lacking + 64 * words.len() - set.len();
        let (mut blocks, zeros) = (words.chunks(1 << 10), |word: &u64| {
            word.count_zeros() as usize
        });
        let spend = |left: usize, block: &[u64]| left.checked_sub(block.iter().map(zeros).sum());
        self.plan.kernel.widely(
            #[inline(always)]
            || blocks.try_fold(allowed, spend).is_some(),
        )
    }

    /// Narrows the set and the station's to what both hold.
    fn pass_station(&mut self, station: Station, set: &mut Boundaries) {
        let (plan, size) = (self.plan, BitTree::memory(set.len()));
        if !self.outline.stations[station].is_full() {
            let kept = self.outline.stations[station].members_mut();
            plan.kernel.widely(|| set.intersect(kept));
        } else if !plan.is_decisive[station] {
            let is_wanted = plan.is_kept[station] && !self.is_nearly_full(set);
            let has_room = self.meter.room() >= self.reserve + size;
            if !is_wanted || !has_room || self.meter.claim(size).is_err() {
                return;
            }
        }
        self.outline.stations[station].members_mut().copy(set);
    }

    fn sequence(&mut self, sequence: &Sequence, way: Way, set: &mut Boundaries) -> Outcome<()> {
        let (direction, pass) = way;
        for &id in direction.iter(&sequence.parts) {
            let part = &self.plan.parts[id];
            let (near, far) = part.stations(direction);
            // A set is stored as its station is left, when all the assertions there have had their say.
            let is_inside_needed = pass == SweepPass::Second && !part.sequences().is_empty();
            if near != far || is_inside_needed {
                self.pass_station(near, set);
            }
            self.meter.spend(1 + set.len() / 512)?;
            self.part(part, way, set)?;
        }
        self.pass_station(direction.order((sequence.first, sequence.last)).1, set);
        Ok(())
    }

    /// Moves the set across one part.
    fn part(&mut self, part: &Part, way: Way, set: &mut Boundaries) -> Outcome<()> {
        let (plan, (direction, pass)) = (self.plan, way);
        match &part.kind {
            &Kind::Run(class, ..) => self.run(class, part.lengths, direction, set)?,
            Kind::Copy(copy) => self.sequence(&plan.shapes[copy.shape], way, set)?,
            &Kind::Assert(assertion) if pass == SweepPass::First || self.is_unkept(part) => {
                self.assert(assertion, set)?
            }
            Kind::Choice(branches) => {
                let entered = self.copy_of(set);
                set.reset(entered.len());
                for branch in branches {
                    let mut reached = self.copy_of(&entered);
                    self.sequence(branch, way, &mut reached)?;
                    set.unite(&reached);
                    self.outline.spare.push(reached);
                }
                self.outline.spare.push(entered);
            }
            // Many rounds are taken as any text of the loop's alphabet, and then one round.
            Kind::Loop(rounds) => {
                let mut reached = self.copy_of(set);
                let outer = std::mem::take(&mut self.crossed);
                self.run(rounds.alphabet, Lengths::ANY, direction, &mut reached)?;
                self.crossed = outer;
                let has_barriers = pass == SweepPass::Second && plan.is_kept[rounds.barriers];
                if has_barriers {
                    let mut crossed = self.spare();
                    crossed.reset(set.len());
                    self.crossed.push(crossed);
                }
                self.sequence(&rounds.body, way, &mut reached)?;
                if let Some(mut barriers) = self.crossed.pop_if(|_| has_barriers) {
                    barriers.invert();
                    self.pass_station(rounds.barriers, &mut barriers);
                    self.outline.spare.push(barriers);
                }
                match rounds.min {
                    0 => set.unite(&reached),
                    _ => set.copy(&reached),
                }
                self.outline.spare.push(reached);
            }
            Kind::Scope(scope) if scope.is_atomic() => self.atomic(part, &scope.body, way, set)?,
            Kind::Scope(scope) => self.look(part, scope, pass, set)?,
            _ => {}
        }
        Ok(())
    }

    fn is_unkept(&self, part: &Part) -> bool {
        self.outline.stations[part.before].is_full()
    }

    /// Where the body of a scope is swept from. What stands before the scope may narrow that only if
    /// the search can check it on entering.
    fn entries(&mut self, part: &Part, set: &Boundaries) -> Boundaries {
        match self.is_unkept(part) {
            true => self.everywhere(),
            false => self.copy_of(set),
        }
    }

    /// What follows an atomic group must not sway which way through it comes first.
    fn atomic(
        &mut self,
        part: &Part,
        body: &Sequence,
        way: Way,
        set: &mut Boundaries,
    ) -> Outcome<()> {
        let mut reached = match way {
            (Forward, SweepPass::Second) => self.entries(part, set),
            _ => self.everywhere(),
        };
        self.sequence(body, way, &mut reached)?;
        match part.takes_symbols() {
            true => set.copy(&reached),
            false => set.intersect(&reached),
        }
        self.outline.spare.push(reached);
        Ok(())
    }

    fn look(
        &mut self,
        part: &Part,
        scope: &Scope,
        pass: SweepPass,
        set: &mut Boundaries,
    ) -> Outcome<()> {
        let looks = scope.looks.unwrap_or(Forward);
        let outer = std::mem::take(&mut self.crossed);
        if pass == SweepPass::First {
            let mut holds = self.everywhere();
            self.sequence(&scope.body, (looks.opposite(), pass), &mut holds)?;
            match scope.negated {
                false => set.intersect(&holds),
                true if scope.is_outlined => set.subtract(&holds),
                true => {}
            }
            self.outline.spare.push(holds);
        } else if !scope.is_outlined {
            let mut entered = self.entries(part, set);
            self.sequence(&scope.body, (looks, pass), &mut entered)?;
            self.outline.spare.push(entered);
        }
        self.crossed = outer;
        Ok(())
    }

    fn run(
        &mut self,
        class: ClassId,
        Lengths { min, max }: Lengths,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Outcome<()> {
        let (end, is_endless) = (self.text.len(), max == Lengths::UNBOUNDED);
        if self.plan.classes[class].is_everything() && is_endless && self.crossed.is_empty() {
            // Such a run leads from the nearest member to all that lie far enough beyond it.
            let reached = match direction {
                Forward => set.next(0).map(|first| first.saturating_add(min)..end + 1),
                Backward => (set.previous(end + 1)).map(|last| 0..(last + 1).saturating_sub(min)),
            };
            set.reset(end + 1);
            set.insert_all(reached.filter(|span| !span.is_empty()).unwrap_or(0..0));
            return Ok(());
        }
        self.mark(class)?;
        let mut spare = [self.spare(), self.spare()];
        let members = self.members[class].as_ref().expect("it was just marked");
        let crossed = &mut self.crossed;
        self.plan.kernel.widely(
            #[inline(always)]
            || {
                if !crossed.is_empty() {
                    let mut taken = set.clone();
                    if max > 1 {
                        taken.flow(direction, members, usize::MAX, &mut spare);
                    } else if direction == Backward {
                        taken.step(direction, members);
                    }
                    taken.intersect(members);
                    crossed.iter_mut().for_each(|crossed| crossed.unite(&taken));
                }
                match min {
                    0 => {}
                    1 => _ = set.step(direction, members),
                    _ => {
                        spare[0].rows(members, min);
                        set.cross(direction, &spare[0], min);
                    }
                }
                if max > min {
                    set.flow(direction, members, max - min, &mut spare);
                }
            },
        );
        self.outline.spare.extend(spare);
        Ok(())
    }

    fn assert(&mut self, assertion: Assertion, set: &mut Boundaries) -> Outcome<()> {
        let class = class_of(self.plan, assertion);
        self.mark(class)?;
        let (mut holds, end) = (self.spare(), self.text.len());
        let members = self.members[class].as_ref().expect("it was just marked");
        holds.between(members, |before, after| match assertion {
            Assertion::StartNonFinalLine => before,
            Assertion::EndLine => after,
            _ => holds_between(assertion, before, after).unwrap_or(0),
        });
        for edge in [0, end.saturating_sub(1), end] {
            match self.text.holds(assertion, edge) {
                true => holds.insert(edge),
                false => holds.remove(edge),
            }
        }
        set.intersect(&holds);
        self.outline.spare.push(holds);
        Ok(())
    }
}
