//! The list of work that is left, in the order of the output.
//!
//! A thread takes the earliest task that may run, and then puts in its place the tasks that follow
//! from it: a directory gives files, a file gives chunks, a chunk gives something to print. A task
//! that must keep its turn, as printing must, runs only at the front. So order needs no thread of
//! its own, and one thread alone does everything in sequence.
//!
//! A task runs only if those before it hold less than a budget of memory. That bounds how far the
//! threads get ahead of a slow reader or a slow record, and never holds up the front.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// What the queue needs to know of a task.
pub trait Scheduled {
    /// The memory that it holds.
    fn weight(&self) -> usize;
    /// It may run only when all before it are done.
    fn in_order(&self) -> bool;
    /// It is the last task and makes more, so it should run before the others run out.
    fn supplies(&self) -> bool;
    /// The input that it belongs to, if it can be abandoned along with it.
    fn input(&self) -> Option<u64>;
}

/// Even an empty task weighs this much, which keeps the list short enough to scan.
const LEAST_WEIGHT: usize = 16 << 10;
const BUDGET: usize = 8 << 20;
/// A task that runs weighs no more than this, so that large records are searched side by side.
/// There is only one such task a thread.
const RUNNING_WEIGHT: usize = 256 << 10;
/// With fewer tasks than this, one that supplies more goes first.
const FEW_TASKS: usize = 128;

/// Names a running task's place in the queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(u64);

/// What became of a task.
pub struct Completion<T> {
    pub successors: Vec<T>,
    /// The later tasks of the same input are not needed.
    pub abandon_input: bool,
}

pub struct Assignment<T> {
    pub ticket: Ticket,
    pub task: T,
    /// Another task could run, and no thread is waiting for one.
    pub needs_thread: bool,
}

pub enum QueuePlace {
    First,
    Waiting,
    Abandoned,
}

pub struct Queue<T> {
    state: Mutex<Slots<T>>,
    work_arrived: Condvar,
    front_moved: Condvar,
}

struct Slots<T> {
    slots: VecDeque<Slot<T>>,
    issued: u64,
    sleepers: usize,
    /// How many running tasks wait to be at the front.
    waiters: usize,
}

struct Slot<T> {
    ticket: Ticket,
    /// `None` while it runs.
    task: Option<T>,
    weight: usize,
    input: Option<u64>,
}

impl<T: Scheduled> Queue<T> {
    pub fn new(first: T) -> Queue<T> {
        let mut state = Slots {
            slots: VecDeque::new(),
            issued: 0,
            sleepers: 0,
            waiters: 0,
        };
        state.insert(0, first);
        Queue {
            state: Mutex::new(state),
            work_arrived: Condvar::new(),
            front_moved: Condvar::new(),
        }
    }

    /// Hands in a finished task, leaving `completion` empty, and waits for the next. `None` tells
    /// the thread that finished the last task that all is done; the others wait for ever.
    pub fn exchange(&self, done: Option<(Ticket, &mut Completion<T>)>) -> Option<Assignment<T>> {
        let mut state = self.lock();
        if let Some((ticket, completion)) = done
            && state.replace(ticket, completion)
            && state.slots.is_empty()
        {
            return None;
        }
        if state.waiters > 0 {
            self.front_moved.notify_all();
        }
        loop {
            if let Some(index) = state.supplier().or_else(|| state.runnable())
                && let Some(task) = state.slots[index].task.take()
            {
                let (more, sleepers) = (state.runnable().is_some(), state.sleepers > 0);
                let ticket = state.slots[index].ticket;
                drop(state);
                if more && sleepers {
                    self.work_arrived.notify_one();
                }
                return Some(Assignment {
                    ticket,
                    task,
                    needs_thread: more && !sleepers,
                });
            }
            state.sleepers += 1;
            state = self
                .work_arrived
                .wait(state)
                .unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        }
    }

    pub fn place(&self, ticket: Ticket) -> QueuePlace {
        match self.lock().index_of(ticket) {
            Some(0) => QueuePlace::First,
            Some(_) => QueuePlace::Waiting,
            None => QueuePlace::Abandoned,
        }
    }

    /// Waits until a running task is at the front, or gives `false` if it is abandoned first. That
    /// cannot wait for ever: whoever finishes the task at the front goes on to the next.
    pub fn wait_for_front(&self, ticket: Ticket) -> bool {
        let mut state = self.lock();
        state.waiters += 1;
        let is_behind =
            |state: &mut Slots<T>| state.index_of(ticket).is_some_and(|index| index > 0);
        state =
            (self.front_moved.wait_while(state, is_behind)).unwrap_or_else(PoisonError::into_inner);
        state.waiters -= 1;
        state.index_of(ticket).is_some()
    }

    pub fn needs_thread(&self) -> bool {
        let state = self.lock();
        state.sleepers == 0 && state.runnable().is_some()
    }

    fn lock(&self) -> MutexGuard<'_, Slots<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Scheduled> Slots<T> {
    fn index_of(&self, ticket: Ticket) -> Option<usize> {
        self.slots.iter().position(|slot| slot.ticket == ticket)
    }

    fn supplier(&self) -> Option<usize> {
        let supplies = self.slots.back()?.task.as_ref()?.supplies();
        (supplies && self.slots.len() < FEW_TASKS).then(|| self.slots.len() - 1)
    }

    fn runnable(&self) -> Option<usize> {
        let mut held = 0;
        for (index, slot) in self.slots.iter().enumerate() {
            if (slot.task.as_ref()).is_some_and(|task| index == 0 || !task.in_order()) {
                return Some(index);
            }
            held += match slot.task {
                Some(_) => slot.weight,
                None => slot.weight.min(RUNNING_WEIGHT),
            };
            if held >= BUDGET {
                break;
            }
        }
        None
    }

    fn insert(&mut self, index: usize, task: T) {
        self.issued += 1;
        let slot = Slot {
            ticket: Ticket(self.issued),
            weight: task.weight().max(LEAST_WEIGHT),
            input: task.input(),
            task: Some(task),
        };
        self.slots.insert(index, slot);
    }

    /// Returns `false` if the task had been abandoned.
    fn replace(&mut self, ticket: Ticket, completion: &mut Completion<T>) -> bool {
        let abandon_input = std::mem::take(&mut completion.abandon_input);
        let successors = completion.successors.drain(..);
        let Some(index) = self.index_of(ticket) else {
            return false;
        };
        let input = self.slots[index].input;
        let doomed = |slot: &&Slot<T>| abandon_input && slot.input == input;
        let abandoned = self.slots.range(index + 1..).take_while(doomed).count();
        self.slots.drain(index..=index + abandoned);
        for (offset, task) in successors.enumerate() {
            self.insert(index + offset, task);
        }
        true
    }
}
