// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finding programs a locale whose code set is the one that the table gives them.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString};
use std::path::Path;
use std::process::Command;
use std::{env, ptr};

use gls_tables::catalog;

use crate::printing::note;

type Variables = BTreeMap<&'static str, String>;

const CATEGORIES: [&str; 13] = [
    "LC_ALL",
    "LC_CTYPE",
    "LC_COLLATE",
    "LC_MESSAGES",
    "LC_MONETARY",
    "LC_NUMERIC",
    "LC_TIME",
    "LC_ADDRESS",
    "LC_IDENTIFICATION",
    "LC_MEASUREMENT",
    "LC_NAME",
    "LC_PAPER",
    "LC_TELEPHONE",
];

/// Returns the own name of a locale's code set, if the locale is installed.
fn charset(locale: &str) -> Option<String> {
    let name = CString::new(locale).ok()?;
    // SAFETY: the name is terminated. The answer is a terminated string that lasts as long as the
    // locale, and is copied before that is freed.
    let charset = unsafe {
        let handle = libc::newlocale(libc::LC_CTYPE_MASK, name.as_ptr(), ptr::null_mut());
        if handle.is_null() {
            return None;
        }
        let charset = CStr::from_ptr(libc::nl_langinfo_l(libc::CODESET, handle)).to_owned();
        libc::freelocale(handle);
        charset
    };
    catalog::canonical(charset.to_str().ok()?).ok()
}

/// Returns `ru_RU` and `ru` for `ru_RU.KOI8-R`.
fn language(locale: &str) -> [&str; 2] {
    [&['.', '@'][..], &['.', '@', '_']].map(|ends| locale.split(ends).next().unwrap_or(locale))
}

/// Returns `LANG` and each `LC_*` that has an effect.
fn variables() -> Variables {
    let given = |name: &str| env::var(name).ok().filter(|it| !it.is_empty());
    if let Some(value) = given("LC_ALL") {
        return [("LANG", value)].into();
    }
    let categories = CATEGORIES
        .iter()
        .filter_map(|&name| Some((name, given(name)?)));
    categories
        .chain([("LANG", given("LANG").unwrap_or("C".into()))])
        .collect()
}

fn for_characters(variables: &Variables) -> &str {
    variables.get("LC_CTYPE").unwrap_or(&variables["LANG"])
}

/// Returns the code set that a locale's name speaks of, even if it is not installed.
fn meant_charset(locale: &str) -> String {
    let named = || catalog::canonical(locale.split('@').next()?.split_once('.')?.1).ok();
    charset(locale).or_else(named).unwrap_or("ascii".into())
}

/// Returns the code set of the user's locale.
pub fn code_set() -> String {
    meant_charset(for_characters(&variables()))
}

fn suits(locale: &str, system: &str) -> bool {
    charset(locale).is_some_and(|it| it == system)
}

/// Returns the code set that the locale should have for programs in `system`, unless it has. That is
/// ASCII, where the C library does not know the programs' own.
fn wanted(system: &str) -> Option<String> {
    let known = catalog::canonical(system).ok();
    let system = known
        .filter(|it| catalog::listing(it).is_some_and(|it| it.is_standard))
        .unwrap_or("ascii".into());
    let is_other = |it: &String| !["ascii", &system].contains(&&*meant_charset(it));
    let variables = variables();
    (!suits(for_characters(&variables), &system) || variables.values().any(is_other))
        .then_some(system)
}

/// Returns a code set's name for `localedef`.
fn charmap(system: &str) -> String {
    let has_file =
        |name: &String| Path::new(&format!("/usr/share/i18n/charmaps/{name}.gz")).exists();
    let aliases = catalog::listing(system).map_or(&[][..], |it| &it.aliases);
    let aliases = aliases.iter().map(|it| it.to_uppercase());
    let mut names = [system.to_uppercase()].into_iter().chain(aliases);
    names.find(has_file).unwrap_or(system.to_uppercase())
}

/// Returns the variables to use in place of `LANG` and all [`CATEGORIES`], or what to say if no
/// locale has the code set `system`.
fn mended(system: &str) -> Result<Variables, String> {
    let (mut variables, charmap) = (variables(), charmap(system));
    let [own, _] = language(for_characters(&variables));
    let list = Command::new("locale").arg("-a").output();
    let list = list.map_or(String::new(), |it| {
        String::from_utf8_lossy(&it.stdout).into()
    });
    // Not every machine has that command, and it does not list LOCPATH.
    let guesses = [own, "C", "en_US"].map(|language| format!("{language}.{charmap}"));
    let all = guesses
        .iter()
        .map(|it| &**it)
        .chain(["C"])
        .chain(list.lines());
    let installed: Vec<_> = all.filter(|it| suits(it, system)).collect();
    let Some(&any) = installed.first() else {
        let wanted = if own.contains('_') { own } else { "en_US" };
        return Err(format!(
            "no locale has the code set {system}; make one with `sudo localedef -i {wanted} -f {charmap} {wanted}.{charmap}`"
        ));
    };
    let find = |part: usize, wanted: &str| installed.iter().find(|it| language(it)[part] == wanted);
    for (&name, value) in &mut variables {
        if !suits(value, system) && (name == "LANG" || !["C", "POSIX"].contains(&&**value)) {
            let [place, tongue] = language(value);
            let same = find(0, place).or(find(1, tongue)).or(find(0, "C"));
            *value = same.unwrap_or(&"C").to_string();
        }
    }
    // Another language's locale may say what the characters are, but not write the messages.
    if !suits(for_characters(&variables), system) {
        variables.insert("LC_CTYPE", any.into());
    }
    Ok(variables)
}

/// Has this process's environment suit programs in `system`. With no locale that does, it gets C.
pub fn mend(system: &str) {
    if let Some(system) = wanted(system) {
        let variables = mended(&system).inspect_err(|lack| note(lack));
        CATEGORIES.iter().for_each(|it| env::remove_var(it));
        for (name, value) in variables.unwrap_or([("LANG", "C".into())].into()) {
            env::set_var(name, value);
        }
    }
}

/// Returns what to tell someone whose shell keeps this environment, unless it suits programs in `system`.
pub fn warning(system: &str) -> Option<String> {
    let system = wanted(system)?;
    let advice = mended(&system).map(|mended| {
        let has_all = env::var_os("LC_ALL").is_some_and(|it| !it.is_empty());
        let changed = mended
            .iter()
            .filter(|it| env::var(it.0).as_ref() != Ok(it.1));
        let words: Vec<_> = changed
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        let words = words.join(" ");
        format!(
            "programs must use {system}, and the locale {} does not; run `{}export {}`",
            for_characters(&variables()),
            if has_all { "unset LC_ALL; " } else { "" },
            if words.is_empty() { "LANG" } else { &words },
        )
    });
    Some(advice.unwrap_or_else(|lack| lack))
}
