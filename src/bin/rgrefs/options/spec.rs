//! The description of one option.

use std::ffi::OsStr;

use anyhow::Result;

use super::choices::Choices;

/// Options that the help shows together.
pub struct Section {
    pub heading: &'static str,
    pub options: &'static [Spec],
}

pub struct Spec {
    /// The first is the one shown. `-I` and `-X` have none.
    pub longs: &'static [&'static str],
    pub shorts: &'static str,
    pub seniority: Seniority,
    pub takes: Takes,
    /// Empty for an option that is accepted but not advertised.
    pub help: &'static str,
    pub effect: Effect,
}

/// An option never takes over an abbreviation of a more senior one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Seniority {
    Gnu,
    Released,
    Later,
}

#[derive(Clone, Copy)]
pub enum Takes {
    Nothing,
    Text(&'static str),
    File,
    /// The words are what is offered. The option's effect decides what it accepts.
    Word(&'static str, &'static [&'static str]),
    /// A word that can only follow `=`. Without one, the first is meant.
    OptionalWord(&'static str, &'static [&'static str]),
}

#[derive(Clone, Copy)]
pub enum Effect {
    Set(fn(&mut Choices)),
    Toggle(fn(&mut Choices, bool)),
    Try(fn(&mut Choices, &OsStr) -> Result<()>),
}

impl Spec {
    pub const fn switch(
        shorts: &'static str,
        longs: &'static [&'static str],
        help: &'static str,
        set: fn(&mut Choices),
    ) -> Spec {
        Spec {
            longs,
            shorts,
            seniority: Seniority::Gnu,
            takes: Takes::Nothing,
            help,
            effect: Effect::Set(set),
        }
    }

    pub const fn parsed(
        shorts: &'static str,
        longs: &'static [&'static str],
        takes: Takes,
        help: &'static str,
        parse: fn(&mut Choices, &OsStr) -> Result<()>,
    ) -> Spec {
        Spec {
            takes,
            effect: Effect::Try(parse),
            ..Spec::switch(shorts, longs, help, |_| {})
        }
    }

    /// Marks an option that GNU grep lacks.
    pub const fn added(self) -> Spec {
        Spec {
            seniority: Seniority::Released,
            ..self
        }
    }

    /// Marks an option that version 0.1.0 lacks.
    pub const fn added_later(self) -> Spec {
        Spec {
            seniority: Seniority::Later,
            ..self
        }
    }

    /// A switch whose last long name turns it off.
    pub const fn toggle(
        shorts: &'static str,
        longs: &'static [&'static str],
        help: &'static str,
        set: fn(&mut Choices, bool),
    ) -> Spec {
        Spec {
            effect: Effect::Toggle(set),
            ..Spec::switch(shorts, longs, help, |_| {})
        }
    }

    /// The long name that turns the option off, if it has one.
    pub fn opposite(&self) -> Option<&'static str> {
        self.longs
            .last()
            .copied()
            .filter(|_| matches!(self.effect, Effect::Toggle(_)))
    }

    /// Takes in one occurrence, given under the long `name` or else by its letter.
    pub fn apply(&self, choices: &mut Choices, name: Option<&str>, value: &OsStr) -> Result<()> {
        match self.effect {
            Effect::Set(set) => set(choices),
            Effect::Toggle(set) => set(choices, name != self.opposite()),
            Effect::Try(parse) => parse(choices, value)?,
        }
        Ok(())
    }

    pub fn id(&self) -> &'static str {
        self.longs.first().unwrap_or(&self.shorts)
    }

    /// The name with its dashes.
    pub fn name(&self) -> String {
        let dashes = if self.longs.is_empty() { "-" } else { "--" };
        [dashes, self.id()].concat()
    }

    pub fn is_advertised(&self) -> bool {
        !self.help.is_empty()
    }

    pub fn needs_value(&self) -> bool {
        !matches!(self.takes, Takes::Nothing | Takes::OptionalWord(..))
    }
}
