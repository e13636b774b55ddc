// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a parsed string is on the wire: for some parameters, and for any.
//!
//! The `term` crate's expansion will not do. It drops the padding, takes any `$` for some, pads
//! `%02d` with blanks, and does not tell which bytes were parameters.

use crate::parse::{block, Delay, Op, MAX_RUN};

/// A longer string is taken to have no `%` codes. This bounds a tree's depth, and its shapes' size.
const MAX_CODED: usize = 1024;
/// An `sgr` with all nine attributes has 512.
const MAX_SHAPES: usize = 1024;
/// Some entries' codes in these rely on variables that no expansion keeps.
const AS_THEY_ARE: [&str; 4] = ["clear", "smso", "rmso", "rmul"];
/// The name of the first of the nine parameters.
const FIRST: usize = b'1' as usize;

/// A string of an entry.
#[derive(Clone)]
pub struct Template {
    pub(crate) text: Vec<u8>,
    ops: Vec<Op>,
    /// In termcap's manner, it takes its parameters in turn and never names them.
    is_implicit: bool,
}

/// What a string is for some parameters.
#[derive(Default)]
pub struct Expansion {
    /// What to send, with its padding.
    pub bytes: Vec<u8>,
    /// A bit for each ASCII code that a parameter has become. NUL is sent as 0x80.
    pub parameter_codes: u128,
}

/// A part of a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Token {
    /// This byte.
    Literal(u8),
    /// One byte of any value.
    Byte,
    /// Some digits.
    Number,
    /// A parameter that is a string.
    Text,
}

impl Template {
    /// Parses the string of the capability `name`.
    pub fn new(name: &str, text: &[u8]) -> Self {
        let has = |code: &u8| text.windows(2).any(|it| it == [b'%', *code]);
        // Programs send a string that takes no parameters as it is, with any % in it.
        let is_plain = AS_THEY_ARE.contains(&name) || !b"p{gPdci23".iter().any(has);
        let (mut rest, mut ops) = (text, Vec::new());
        while !rest.is_empty() {
            ops.extend(block(&mut rest, !is_plain && text.len() <= MAX_CODED).0);
        }
        Self {
            text: text.into(),
            ops,
            is_implicit: !has(&b'p'),
        }
    }

    /// Expands it with no padding.
    pub fn unpadded(&self, parameters: &[usize]) -> Vec<u8> {
        self.expand(parameters, |_| (0, 0)).bytes
    }

    /// Expands it. `pad` gives the byte and the count that make a delay.
    pub fn expand(&self, parameters: &[usize], pad: impl Fn(Delay) -> (u8, usize)) -> Expansion {
        // The parameters and the variables, by the codes of their names.
        let mut values = [0; 128];
        for (value, &parameter) in values[FIRST..].iter_mut().zip(parameters) {
            *value = parameter as i32;
        }
        let mut unnamed = (FIRST..FIRST + 9).filter(|_| self.is_implicit);
        let (mut result, mut stack) = (Expansion::default(), Vec::new());
        // What is left of this branch, and of those around it.
        let (mut ops, mut outer) = (self.ops.iter(), Vec::new());
        loop {
            let mut pop = || {
                stack
                    .pop()
                    .or_else(|| Some(values[unnamed.next()?]))
                    .unwrap_or(0)
            };
            match ops.next() {
                Some(&Op::Literal(byte)) => result.bytes.push(byte),
                Some(&Op::Delay(delay)) => {
                    let (byte, count) = pad(delay);
                    let count = count.min(MAX_RUN.saturating_sub(result.bytes.len()));
                    result.bytes.extend(std::iter::repeat_n(byte, count));
                }
                Some(&Op::Constant(value)) => stack.push(value),
                Some(&Op::Get(name)) => stack.push(values[usize::from(name % 128)]),
                Some(&Op::Set(name)) => values[usize::from(name % 128)] = pop(),
                Some(Op::Increment) => {
                    (FIRST..FIRST + 2).for_each(|at| values[at] = values[at].wrapping_add(1))
                }
                Some(Op::Binary(operate)) => {
                    let (y, x) = (pop(), pop());
                    stack.push(operate(x, y));
                }
                Some(&Op::Print(letter, width, least)) => result.print(pop(), letter, width, least),
                Some(Op::If(then, otherwise)) => {
                    let branch = if pop() != 0 { then } else { otherwise };
                    outer.push(std::mem::replace(&mut ops, branch.iter()));
                }
                None => match outer.pop() {
                    Some(rest) => ops = rest,
                    None => return result,
                },
            }
        }
    }

    /// Returns what it gives for each way through its conditions, sorted, and without padding.
    pub fn shapes(&self) -> Vec<Vec<Token>> {
        extend_shapes(vec![Vec::new()], &self.ops)
    }
}

impl Expansion {
    fn print(&mut self, value: i32, letter: u8, width: usize, least: usize) {
        let digits = match (letter, value as u8) {
            (b'c', byte) => {
                self.parameter_codes |= 1u128.checked_shl(byte.into()).unwrap_or(0);
                // As ncurses does: these terminals ignore the eighth bit.
                return self.bytes.push(if byte == 0 { 0x80 } else { byte });
            }
            (b'x', _) => format!("{value:0least$x}"),
            (b'X', _) => format!("{value:0least$X}"),
            (b'o', _) => format!("{value:0least$o}"),
            _ => format!("{value:0least$}"),
        };
        self.bytes.extend((digits.len()..width).map(|_| b' '));
        self.bytes.extend(digits.bytes());
    }
}

fn extend_shapes(mut shapes: Vec<Vec<Token>>, ops: &[Op]) -> Vec<Vec<Token>> {
    for op in ops {
        let token = match op {
            Op::Literal(byte) => Token::Literal(*byte),
            Op::Print(b'c', ..) => Token::Byte,
            Op::Print(b's', ..) => Token::Text,
            Op::Print(..) => Token::Number,
            Op::If(then, otherwise) => {
                let both = [then, otherwise].map(|it| extend_shapes(shapes.clone(), it));
                shapes = extend_shapes(both.into_iter().flatten().collect(), &[]);
                continue;
            }
            _ => continue,
        };
        shapes.iter_mut().for_each(|it| it.push(token));
    }
    shapes.sort();
    shapes.dedup();
    shapes.truncate(MAX_SHAPES);
    shapes
}
