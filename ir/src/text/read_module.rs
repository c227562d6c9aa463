//! Reads the declarations of a module, and then its bodies, so that any name may be used early.

use std::collections::hash_map::Entry;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::line::{Line, Parsed, Token};
use super::read_body::{self, Definition, Origins};
use super::{ParseError, VERSION};
use crate::{
    BranchId, BranchSite, Contents, FileId, FuncId, Function, Global, GlobalId, Module, Position,
    Relocation, Site, SiteId, Type, VerifyError, verify,
};

/// What each label of one kind stands for.
pub(super) struct Labels<'a, T>(FxHashMap<&'a str, T>);

impl<T> Default for Labels<'_, T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<'a, T: Copy> Labels<'a, T> {
    pub(super) fn define(&mut self, line: &Line<'a>, label: &'a str, item: T) -> Parsed<()> {
        match self.0.entry(label) {
            Entry::Occupied(_) => Err(line.error(format!("{label:?} is defined twice"))),
            Entry::Vacant(entry) => {
                entry.insert(item);
                Ok(())
            }
        }
    }

    pub(super) fn get(&self, label: &str) -> Option<T> {
        self.0.get(label).copied()
    }

    /// Takes the label that comes next, which is that of `what`.
    pub(super) fn read(&self, line: &mut Line<'a>, token: Token, what: &str) -> Parsed<T> {
        let label = line.take(token, what)?;
        self.get(label).ok_or_else(|| line.reject(format!("{label:?} is not {what}")))
    }
}

#[derive(Default)]
pub(super) struct Reader<'a> {
    pub(super) module: Module,
    pub(super) sites: Labels<'a, SiteId>,
    pub(super) branches: Labels<'a, BranchId>,
    pub(super) globals: Labels<'a, GlobalId>,
    pub(super) functions: Labels<'a, FuncId>,
    files: Labels<'a, FileId>,
    own_name: &'a str,
    own_file: Option<FileId>,
}

/// A line outside any function, with the body that it opens.
struct Item<'a> {
    line: Line<'a>,
    body: Option<Vec<Line<'a>>>,
}

/// A function whose body is yet to be read.
struct Pending<'a> {
    id: FuncId,
    header: Line<'a>,
    params: Vec<Definition<'a>>,
    body: Option<Vec<Line<'a>>>,
}

pub(super) fn read(name: &str, text: &str) -> Parsed<Module> {
    version(text)?;
    let mut reader = Reader { own_name: name, ..Reader::default() };
    let (mut pending, mut globals, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    for Item { mut line, body } in items(Line::split(text)?)? {
        match line.take(Token::Word, "a declaration")? {
            "version" => continue,
            "fn" => pending.push(reader.header(line, body)?),
            "global" => globals.push((reader.global(&mut line)?, line)),
            keyword @ ("entry" | "export") => entries.push((keyword, line)),
            label => reader.labelled(label, &mut line)?,
        }
    }
    for (id, mut line) in globals {
        reader.relocations(id, &mut line)?;
    }
    let mut origins: SecondaryMap<FuncId, Origins> = SecondaryMap::new();
    for Pending { id, header, params, body } in pending {
        origins[id] = read_body::read(&mut reader, id, &header, &params, body)?;
    }
    reader.entries(entries)?;
    verify(&reader.module).map_err(|error| locate(error, &origins))?;
    Ok(reader.module)
}

/// Looks at the first line alone, since a newer version may have tokens that this one has not.
fn version(text: &str) -> Parsed<()> {
    let is_code = |(line, _): &(&str, u32)| !line.is_empty() && !line.starts_with("//");
    let Some((first, line)) = text.lines().map(str::trim).zip(1..).find(is_code) else {
        return Ok(());
    };
    let mut words = first.split_whitespace();
    if words.next() != Some("version") || words.next() == Some(&VERSION.to_string()) {
        return Ok(());
    }
    let message = format!("this release reads version {VERSION} of the text form, and no other");
    Err(ParseError { line, column: 1, message })
}

fn items(lines: Vec<Line<'_>>) -> Parsed<Vec<Item<'_>>> {
    let mut items = Vec::new();
    let mut lines = lines.into_iter();
    while let Some(line) = lines.next() {
        if line.has(0, "version") && !items.is_empty() {
            return Err(line.error("the version comes first"));
        }
        let mut body = (line.has(0, "fn") && line.code().ends_with('{')).then(Vec::new);
        while let Some(body) = &mut body {
            match lines.next() {
                Some(inner) if inner.code() == "}" => break,
                Some(inner) => body.push(inner),
                None => return Err(line.error("this function has no closing `}`")),
            }
        }
        items.push(Item { line, body });
    }
    Ok(items)
}

fn locate(error: VerifyError, origins: &SecondaryMap<FuncId, Origins>) -> ParseError {
    let Some(function) = error.function else {
        return ParseError { line: 1, column: 1, message: error.to_string() };
    };
    let (line, column) = origins[function].of(error.point);
    ParseError { line, column, message: error.message }
}

impl<'a> Reader<'a> {
    /// The position after `at`, or else that of the line itself.
    pub(super) fn position(&mut self, line: &mut Line<'a>) -> Parsed<Position> {
        if !line.eat("at") {
            return Ok(Position { file: self.own_file(), line: line.number, column: line.indent });
        }
        let file = if line.is_at(Token::Word) {
            let file = self.files.read(line, Token::Word, "a file")?;
            line.expect(":").map(|()| file)?
        } else if self.module.files.is_empty() {
            self.own_file()
        } else {
            FileId::new(0)
        };
        let row: std::num::NonZeroU32 = line.number()?;
        line.expect(":")?;
        let column: std::num::NonZeroU32 = line.number()?;
        Ok(Position { file, line: row.get(), column: column.get() })
    }

    fn own_file(&mut self) -> FileId {
        *self.own_file.get_or_insert_with(|| self.module.files.push(self.own_name.to_owned()))
    }

    /// A file, the site of a check or that of a condition.
    fn labelled(&mut self, label: &'a str, line: &mut Line<'a>) -> Parsed<()> {
        if !line.eat("=") {
            return Err(line.error("expected `fn`, `global`, `entry`, `export` or `LABEL =`"));
        }
        if line.eat("file") {
            let id = self.module.files.push(line.string()?);
            self.files.define(line, label, id)?;
            return line.finish();
        }
        let kind = if line.eat("condition") { None } else { Some(line.word()?) };
        let text = line.string()?;
        line.expect("in")?;
        let (function, position) = (line.string()?, self.position(line)?);
        if let Some(kind) = kind {
            let id = self.module.sites.push(Site::new(kind, position, function, text));
            self.sites.define(line, label, id)?;
        } else {
            let id = self.module.branches.push(BranchSite::new(position, function, text));
            self.branches.define(line, label, id)?;
        }
        line.finish()
    }

    fn global(&mut self, line: &mut Line<'a>) -> Parsed<GlobalId> {
        let (symbol, name) = line.symbol()?;
        let mut global = Global::new(name, line.number()?);
        if global.size > Module::MAX_OBJECT_BYTES {
            return Err(line.reject("this is larger than an object may be"));
        }
        global.is_public = line.eat("public");
        if line.eat("arbitrary") {
            global.contents = Contents::Arbitrary;
        }
        if line.is_at(Token::Text) {
            global.bytes = line.bytes()?;
        }
        if global.bytes.len() as u64 > global.size {
            return Err(line.reject("there are more bytes than the size allows"));
        }
        let id = self.module.globals.push(global);
        self.globals.define(line, symbol, id).map(|()| id)
    }

    fn relocations(&mut self, id: GlobalId, line: &mut Line<'a>) -> Parsed<()> {
        let size = self.module.globals[id].size;
        self.module.globals[id].relocations = line.parenthesised(|line| {
            let at: u64 = line.number()?;
            if at.saturating_add(Type::Ptr.bytes().into()) > size {
                return Err(line.reject("this pointer would lie outside the global"));
            }
            line.expect(":")?;
            let target = self.globals.read(line, Token::Symbol, "a global")?;
            Ok(Relocation { at, target, offset: if line.eat("+") { line.number()? } else { 0 } })
        })?;
        line.finish()
    }

    fn header(&mut self, mut line: Line<'a>, body: Option<Vec<Line<'a>>>) -> Parsed<Pending<'a>> {
        let (symbol, name) = line.symbol()?;
        let (params, types) = if body.is_some() {
            let params = line.parenthesised(Definition::read)?;
            let types = params.iter().map(|param| param.ty).collect();
            (params, types)
        } else {
            (Vec::new(), line.parenthesised(Line::word)?)
        };
        let results = if line.eat("->") { line.commas(Line::word)? } else { Vec::new() };
        let position = self.position(&mut line)?;
        line.eat("{");
        line.finish()?;
        let id = self.module.functions.push(Function::new(name, position, types, results));
        self.functions.define(&line, symbol, id)?;
        Ok(Pending { id, header: line, params, body })
    }

    /// With no such line, `@main` is the entry; without that, every definition is exported.
    fn entries(&mut self, lines: Vec<(&str, Line<'a>)>) -> Parsed<()> {
        let module = &mut self.module;
        if lines.is_empty() {
            module.main = self.functions.get("@main");
            let defined = module.functions.iter().filter(|(_, function)| function.is_defined());
            module.exports = defined.map(|(id, _)| id).filter(|_| module.main.is_none()).collect();
        }
        let function = |line: &mut Line<'a>| self.functions.read(line, Token::Symbol, "a function");
        for (keyword, mut line) in lines {
            if keyword == "entry" {
                if module.main.replace(function(&mut line)?).is_some() {
                    return Err(line.error("a program has one entry"));
                }
            } else if !line.is_done() {
                module.exports.extend(line.commas(function)?);
            }
            line.finish()?;
        }
        Ok(())
    }
}
