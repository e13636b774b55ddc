// SPDX-License-Identifier: MIT OR GPL-2.0

//! `NAME=value` lines: the syntax of systemd's EnvironmentFile, and of a shell where that differs.

/// A line that is more than a comment.
pub struct Statement {
    pub line: usize,
    /// What comes before the `=`, or all of a line that has none.
    pub name: String,
    pub value: Option<Value>,
}

#[derive(Default)]
pub struct Value {
    /// As systemd reads it, which knows no comment after a value.
    pub whole: String,
    comment_start: Option<usize>,
    pub has_open_quote: bool,
}

pub fn parse(text: &str) -> Vec<Statement> {
    let (mut lines, mut statements) = (text.split_inclusive('\n').zip(1..), Vec::new());
    let is_statement = |it: &str| it.trim_start().starts_with(|c| c != '#' && c != ';');
    while let Some((text, line)) = lines.find(|it| is_statement(it.0)) {
        // A quote or a backslash may take in further lines.
        let further = lines.by_ref().flat_map(|it| it.0.chars());
        let (name, value) = match text.split_once('=') {
            Some((name, rest)) => (name, Some(Value::read(rest.chars().chain(further)))),
            None => (text.trim_end_matches('\n'), None),
        };
        let name = match name.trim_start().split_once(char::is_whitespace) {
            Some(("export", name)) => name.trim().into(),
            _ => name.trim().into(),
        };
        statements.push(Statement { line, name, value });
    }
    statements
}

impl Value {
    pub fn without_comment(&self) -> &str {
        self.whole[..self.comment_start.unwrap_or(self.whole.len())].trim()
    }

    /// Reads to the end of a line. Quotes count only until the first character outside them.
    fn read(mut text: impl Iterator<Item = char>) -> Self {
        let (mut value, mut follows_blank) = (Self::default(), false);
        // Where it would end without its last blanks, once it has left its quotes.
        let mut end = None;
        while let Some(c) = text.next().filter(|&c| c != '\n') {
            if follows_blank && matches!(c, '#' | ';') {
                value.comment_start.get_or_insert(value.whole.len());
            }
            follows_blank = c.is_whitespace();
            match c {
                '\'' | '"' if end.is_none() => value.read_quoted(c, &mut text),
                _ if follows_blank => value.whole.extend(end.and(Some(c))),
                _ => {
                    let meant = if c == '\\' { text.next() } else { Some(c) };
                    value.whole.extend(meant.filter(|&c| c != '\n'));
                    end = Some(value.whole.len());
                }
            }
        }
        value.whole.truncate(end.unwrap_or(value.whole.len()));
        value
    }

    fn read_quoted(&mut self, quote: char, mut text: impl Iterator<Item = char>) {
        while let Some(c) = text.next() {
            match c {
                _ if c == quote => return,
                '\\' if quote == '"' => match text.next() {
                    Some('\n') => (),
                    Some(escaped @ ('"' | '\\' | '`' | '$')) => self.whole.push(escaped),
                    other => self.whole.extend([c].into_iter().chain(other)),
                },
                _ => self.whole.push(c),
            }
        }
        self.has_open_quote = true;
    }
}
