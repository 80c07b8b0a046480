//! A time-triggered schedule as the file holds it.

use serde::{Deserialize, Serialize};

use super::Scheme;

#[derive(Clone, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Schedule {
    pub scheme: Scheme,
    pub slots: Vec<StoredSlot>,
    pub messages: Vec<StoredMessage>,
    pub emergency: Vec<Emergency>,
}

#[derive(Clone, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct StoredSlot {
    pub on: String,
    pub start_s: f64,
    pub end_s: f64,
    /// The tasks that may use the slot, with the highest priority first.
    pub tasks: Vec<String>,
    pub slack: bool,
    pub detector: Option<String>,
    /// The tasks that move to this slot when their processor is lost.
    pub takes_over: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct StoredMessage {
    pub task: String,
    pub from: String,
    /// The processor that the message is routed to. A message with none is broadcast.
    pub to: Option<String>,
    pub start_s: f64,
    pub end_s: f64,
}

/// The schedule that runs once a processor is lost. Its slots follow the rules of TT-SP.
#[derive(Clone, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Emergency {
    pub lost: String,
    pub slots: Vec<StoredSlot>,
    pub messages: Vec<StoredMessage>,
}

impl Schedule {
    fn parts_mut(
        &mut self,
    ) -> impl Iterator<
        Item = (
            Option<&mut String>,
            &mut Vec<StoredSlot>,
            &mut Vec<StoredMessage>,
        ),
    > {
        let emergency = self
            .emergency
            .iter_mut()
            .map(|part| (Some(&mut part.lost), &mut part.slots, &mut part.messages));
        [(None, &mut self.slots, &mut self.messages)]
            .into_iter()
            .chain(emergency)
    }

    pub fn processor_names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        self.parts_mut().flat_map(|(lost, slots, messages)| {
            let ends = messages
                .iter_mut()
                .flat_map(|message| message.to.iter_mut().chain([&mut message.from]));
            slots
                .iter_mut()
                .map(|slot| &mut slot.on)
                .chain(ends)
                .chain(lost)
        })
    }

    pub fn task_names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        self.parts_mut().flat_map(|(_, slots, messages)| {
            let listed = slots
                .iter_mut()
                .flat_map(|slot| slot.tasks.iter_mut().chain(&mut slot.takes_over));
            listed.chain(messages.iter_mut().map(|message| &mut message.task))
        })
    }
}
