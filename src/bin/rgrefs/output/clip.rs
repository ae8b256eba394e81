//! The part of a long line that `--max-columns` keeps.
//!
//! A column is a character. The cost is that of the columns kept, however long the line is.

use std::ops::Range;

use bstr::ByteSlice;

/// Two ranges of `text`, in order, with `columns` characters between them if it has that many.
///
/// They show `focus` amid its surroundings, and then the second is empty. If `focus` is too long
/// they show its two ends, which is where a group and its copy usually are.
pub fn clip(text: &[u8], focus: Range<usize>, columns: usize) -> [Range<usize>; 2] {
    let (reached, inside) = forward(&text[..focus.end], focus.start, columns);
    if reached < focus.end {
        let (head_end, _) = forward(text, focus.start, columns.div_ceil(2));
        let (tail_start, _) = backward(text, focus.end, columns / 2);
        return [focus.start..head_end, tail_start..focus.end];
    }
    // What one side cannot use goes to the other.
    let spare = columns - inside;
    let (_, before) = backward(text, focus.start, spare / 2);
    let (end, after) = forward(text, focus.end, spare - before);
    let (start, _) = backward(text, focus.start, spare - after);
    [start..end, end..end]
}

/// The offset at most `columns` characters after `from`, and how many that is.
fn forward(text: &[u8], from: usize, columns: usize) -> (usize, usize) {
    let characters = text[from..].char_indices().take(columns);
    characters.fold((from, 0), |(_, count), (_, end, _)| (from + end, count + 1))
}

fn backward(text: &[u8], from: usize, columns: usize) -> (usize, usize) {
    let characters = text[..from].char_indices().rev().take(columns);
    characters.fold((from, 0), |(_, count), (start, ..)| (start, count + 1))
}
