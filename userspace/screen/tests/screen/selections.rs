// SPDX-License-Identifier: MIT OR GPL-2.0

//! What stands out for a program stands out on a terminal with no colours.

use crate::models::{Ansi, Glass, Model};
use crate::Bench;

/// Returns a list of five on a screen, within a box that has a `border` of so many cells.
fn list([screen, inside, chosen]: [&str; 3], border: usize, at: usize) -> String {
    let mut text = format!("\x1b[0;{screen}m\x1b[2J");
    for row in 0..5 + 2 * border {
        let edge = format!("\x1b[0;{inside}m{:border$}", "");
        let item = row.checked_sub(border).filter(|&it| it < 5);
        let word = item.map_or(String::new(), |it| format!("item{it}"));
        let colour = if item == Some(at) { chosen } else { inside };
        text += &format!("\x1b[{};9H{edge}\x1b[0;{colour}m{word:20}{edge}", row + 5);
    }
    text
}

#[test]
fn a_selection_is_unlike_the_other_items_and_costs_two_rows_to_move() {
    let dark = ["48;2;26;27;38", "48;2;22;22;30", "48;2;40;52;87"];
    for (colours, border) in [
        (["37;44", "37;44", "30;46"], 0),
        (["44", "30;47", "1;37;44"], 2),
        (["44", "37;46", "37;40"], 1),
        (["44", "30;47", "30;46"], 1),
        (["49", "49", "1;48;5;236"], 0),
        (["49", "45", "48;5;242"], 0),
        ([dark[0], dark[0], dark[2]], 0),
        ([dark[0], dark[0], "7;48;2;26;27;38"], 0),
        (dark, 0),
        (dark, 1),
    ] {
        let (mut bench, mut model) = (Bench::of("vt220", "vt220"), Ansi::new([24, 80]));
        for (turn, at) in [0, 1, 2, 3, 4, 0].into_iter().enumerate() {
            let wire = bench.wire(list(colours, border, at));
            model.feed(&wire);
            let looks = [0, 1, 2, 3, 4].map(|it| model.look(&format!("item{it}")));
            let usual = &looks[(at + 1) % 5];
            let is_right = |(item, look)| (item == at) == (look != usual);
            assert!(
                looks.iter().enumerate().all(is_right),
                "{colours:?}, {at}: {looks:?}"
            );
            assert!(
                turn == 0 || wire.len() < 90,
                "{colours:?}: {}",
                wire.escape_ascii()
            );
        }
    }
}

#[test]
fn a_selection_that_grows_never_turns_the_screen_over() {
    let (mut bench, mut model) = (Bench::of("vt220", "vt220"), Ansi::new([24, 80]));
    model.feed(&bench.wire("\x1b[48;5;234m\x1b[2J\x1b[24Hlast\x1b[H\x1b[48;5;238m"));
    for row in 0..20 {
        let wire = bench.wire(format!("row{row}\x1b[K{:70}\r\n", ""));
        model.feed(&wire);
        assert!(wire.len() < 100 && model.look("row0") == "r" && model.look("last").is_empty());
    }
}

#[test]
fn a_dark_themes_selection_shows_in_eight_colours_too() {
    let (mut bench, mut model) = (Bench::of("linux", "utf-8"), Ansi::new([24, 80]));
    model.feed(&bench.wire(list(["48;5;234", "48;5;234", "48;5;237"], 0, 2)));
    assert_eq!([model.look("item1"), model.look("item2")], ["", "r"]);
}

#[test]
fn grey_text_does_not_look_typed() {
    let (mut bench, mut model) = (Bench::of("vt220", "vt220"), Ansi::new([24, 80]));
    model.feed(&bench.wire("git \x1b[90mstatus\x1b[m \x1b[38;2;85;85;85mlog\x1b[37m light"));
    assert_eq!(
        ["git", "status", "log", "light"].map(|it| model.look(it)),
        ["", "u", "u", ""]
    );
}

#[test]
#[ignore = "needs ncurses-term"]
fn an_attribute_that_the_terminal_lacks_gets_the_nearest() {
    let text = "\x1b[1mSEE ALSO\x1b[m \x1b[90mgrey";
    assert_eq!(
        Bench::of("wy60", "wy60").sends(text),
        r"^G8SEE ALSO\x0c^G0^Gpgrey"
    );
    assert!(Bench::of("h19", "h19")
        .sends(text)
        .starts_with("^pSEE ALSO"));
}

#[test]
fn with_no_attributes_a_hidden_cursor_marks_the_selection() {
    let (mut bench, mut model) = (Bench::of("vt52", "vt52"), Glass::new("vt52", [24, 80]));
    bench.screen.repaint();
    let bars = "\x1b[H\x1b[0;42mtitle\x1b[24H\x1b[7mkeys\x1b[20;3H";
    for colours in [["49", "49", "7"], ["44", "44", "46"]] {
        for at in [1, 2, 2, 4, 0] {
            model.feed(&bench.wire(format!("\x1b[?25l{}{bars}", list(colours, 0, at))));
            assert_eq!(model.cursor(), [4 + at, 8], "{colours:?}");
        }
    }
    // A cursor that shows goes back as soon as the program moves it.
    let moved = list(["44", "44", "46"], 0, 3) + "\x1b[20;4H";
    for (text, place) in [
        ("\x1b[?25h\x1b[C", [19, 3]),
        (&moved, [7, 8]),
        ("\x1b[C", [19, 4]),
    ] {
        model.feed(&bench.wire(text));
        assert_eq!(model.cursor(), place);
    }
}
