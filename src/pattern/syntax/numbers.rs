//! The numbers and names that a pattern gives to its groups.

use std::collections::BTreeMap;

use super::GroupId;

#[derive(Default)]
struct Table {
    count: usize,
    /// The numbers that bear each name, in the order in which they got it.
    bearers: BTreeMap<String, Vec<GroupId>>,
    names: BTreeMap<GroupId, String>,
}

/// What is known of a pattern's groups. A question that depends on the text still to come gets a
/// stand-in answer in the first reading, and the true one in a second.
#[derive(Default)]
pub(super) struct GroupNumbers {
    /// The number of the group that opened last. A branch reset sets it back.
    pub(super) last: GroupId,
    so_far: Table,
    whole: Option<Table>,
    guessed: bool,
}

/// Why a group cannot have a name.
pub(super) enum Clash {
    NameTaken,
    OtherName,
}

impl GroupNumbers {
    pub(super) fn count(&self) -> usize {
        self.so_far.count
    }

    pub(super) fn open(&mut self) -> GroupId {
        self.last += 1;
        self.so_far.count = self.count().max(self.last);
        self.last
    }

    /// Names the group that opens next.
    pub(super) fn name_next(&mut self, name: &str, may_share: bool) -> Result<(), Clash> {
        let group = self.last + 1;
        if let Some(earlier) = self.so_far.names.get(&group) {
            return if earlier == name {
                Ok(())
            } else {
                Err(Clash::OtherName)
            };
        }
        let bearers = self.so_far.bearers.entry(name.to_owned()).or_default();
        if !bearers.is_empty() && !may_share {
            return Err(Clash::NameTaken);
        }
        bearers.push(group);
        self.so_far.names.insert(group, name.to_owned());
        Ok(())
    }

    /// The groups that bear the name, or `None` in the first reading.
    pub(super) fn bearers(&mut self, name: &str) -> Option<&[GroupId]> {
        Some(self.whole()?.bearers.get(name).map_or(&[], Vec::as_slice))
    }

    /// The table of the whole pattern, which the first reading lacks.
    fn whole(&mut self) -> Option<&Table> {
        self.guessed |= self.whole.is_none();
        self.whole.as_ref()
    }

    pub(super) fn may_exist(&mut self, group: GroupId) -> bool {
        group <= self.count() || self.whole().is_none_or(|all| group <= all.count)
    }

    pub(super) fn needs_second_reading(&self) -> bool {
        self.guessed
    }

    pub(super) fn for_second_reading(self) -> GroupNumbers {
        GroupNumbers {
            whole: Some(self.so_far),
            ..GroupNumbers::default()
        }
    }

    pub(super) fn into_names(self) -> Vec<(String, GroupId)> {
        let names = self.so_far.names.into_iter();
        names.map(|(group, name)| (name, group)).collect()
    }
}
