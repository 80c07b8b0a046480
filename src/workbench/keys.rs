//! Turns key presses into commands.

use egui::{Event, Key, KeyboardShortcut, Modifiers};

use super::action::Action;
use super::commands::Command;

/// Takes the key presses that are commands out of this frame's input.
pub fn read_keys(context: &egui::Context, table_takes_paste: bool, actions: &mut Vec<Action>) {
    // Escape takes the focus away before this runs, so typing in the previous frame counts too.
    let id = egui::Id::new("was typing");
    let was_typing = context.data(|data| data.get_temp(id)).unwrap_or(false)
        && context.input(|i| i.key_pressed(Key::Escape));
    let is_typing = context.text_edit_focused() || egui::Popup::is_any_open(context);
    context.data_mut(|data| data.insert_temp(id, is_typing));
    let yields_to_field = is_typing || was_typing;
    let action_of = |event: &Event| match *event {
        Event::Copy if !yields_to_field => Some(Command::Copy.into()),
        Event::Cut if !yields_to_field => Some(Command::Cut.into()),
        Event::Paste(ref text) if !yields_to_field && !table_takes_paste => {
            Some(Action::Paste(text.clone()))
        }
        Event::Key {
            key,
            pressed: true,
            modifiers,
            ..
        } => {
            // Typing a plus needs Shift on many keyboards.
            let modifiers = Modifiers {
                shift: modifiers.shift && !matches!(key, Key::Plus | Key::Equals),
                ..modifiers
            };
            let is_pressed = |shortcut: KeyboardShortcut| {
                shortcut.logical_key == key && modifiers.matches_exact(shortcut.modifiers)
            };
            let mut allowed =
                Command::all().filter(|command| !yields_to_field || command.works_while_typing());
            allowed
                .find(|command| command.shortcuts().any(is_pressed))
                .map(Action::from)
        }
        _ => None,
    };
    let earlier_count = actions.len();
    context.input_mut(|input| {
        input.events.retain(|event| match action_of(event) {
            Some(action) => {
                actions.push(action);
                false
            }
            None => true,
        })
    });
    if actions.len() > earlier_count && !yields_to_field {
        // An arrow key that moved a card must not also move the keyboard focus.
        context.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
}
