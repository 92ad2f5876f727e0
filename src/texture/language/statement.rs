//! T-codes, assignments, conditions, macros and what a program says about itself.

use super::{
    Macro, Outcome, Reader, Registers,
    finishing::Coverage,
    token::{Kind, Token},
};
use crate::texture::{
    cpu::machine::Routine,
    graph::{Term, tape::Tapes},
    limits,
    operations::{self, Value, widened},
    registers::{NAMED_INPUTS, NAMED_OUTPUTS, part_named},
};

const ASSIGNMENTS: [(&str, &str); 5] =
    [("=", "copy"), ("+=", "add"), ("-=", "sub"), ("*=", "mul"), ("/=", "div")];
const KEYWORDS: &[&str] = &[
    "if", "elif", "else", "endif", "macro", "endmacro", "param", "size", "tile", "unlit",
    "twosided", "blend", "additive", "cutout",
];

/// A register, or some parts of one.
struct Target {
    name: Token,
    register: String,
    parts: Option<Vec<usize>>,
}

impl<'a> Reader<'a> {
    /// Reads statements up to one of `ends`, which it returns, or to the end of the text.
    pub(super) fn block(&mut self, ends: &[&str]) -> Outcome<Token> {
        loop {
            match self.peek().kind {
                Kind::LineEnd => _ = self.advance(),
                Kind::End if ends.is_empty() => return Ok(self.advance()),
                Kind::End => {
                    return self.peek().refuse(format!("`{}` is missing", ends[ends.len() - 1]));
                }
                _ if ends.contains(&&*self.peek().text) => return Ok(self.advance()),
                _ => {
                    let first = self.peek().clone();
                    self.statement(&first)?;
                    self.check_size(&first)?;
                    self.end_line()?;
                }
            }
        }
    }

    fn end_line(&mut self) -> Outcome<()> {
        self.eat(";");
        if self.is_at_line_end() { Ok(()) } else { self.expected("the end of the line") }
    }

    fn statement(&mut self, first: &Token) -> Outcome<()> {
        let next = self.tokens.get(self.at + 1).map_or("", |it| &it.text);
        if next == "." || ASSIGNMENTS.iter().any(|it| it.0 == next) {
            return self.assignment();
        }
        self.name()?;
        match &*first.text {
            "if" => self.nested(Self::condition),
            "elif" | "else" | "endif" | "endmacro" => {
                first.refuse(format!("this `{}` closes nothing", first.text))
            }
            word if KEYWORDS.contains(&word) && self.nesting > 0 => {
                first.refuse(format!("`{word}` cannot be inside a condition or a macro"))
            }
            word if KEYWORDS.contains(&word) => self.declaration(first),
            _ => self.t_code(first),
        }
    }

    /// `op destination,source…; literals`.
    fn t_code(&mut self, name: &Token) -> Outcome<()> {
        self.check_operation(name)?;
        let target = self.target()?;
        let sources = if self.eat(",") { self.list()? } else { Vec::new() };
        let settings = self.settings(
            operations::named(&name.text).is_some_and(|it| it.signature.ends_with('…')),
        )?;
        let value = self.operate(&name.text, name, sources, settings)?;
        self.write(target, value)
    }

    fn assignment(&mut self) -> Outcome<()> {
        let (target, sign) = (self.target()?, self.peek().clone());
        let Some((_, operation)) = ASSIGNMENTS.iter().find(|it| self.eat(it.0)) else {
            return self.expected("`=`");
        };
        let mut sources = Vec::new();
        if sign.text != "=" {
            let old = self.read(&Token { text: target.register.clone(), ..target.name.clone() })?;
            sources.push(
                target
                    .parts
                    .as_ref()
                    .map_or(old.clone(), |parts| parts.iter().map(|it| old[*it]).collect()),
            );
        }
        sources.push(self.expression()?);
        let value = self.operate(operation, &sign, sources, Vec::new())?;
        self.write(target, value)
    }

    fn target(&mut self) -> Outcome<Target> {
        let name = self.name()?;
        if let Some((register, part)) = part_named(&name.text) {
            return self.read(&name).map(|_| Target {
                name,
                register: register.to_owned(),
                parts: Some(vec![part]),
            });
        }
        let parts = if self.eat(".") { Some(self.swizzle(self.read(&name)?.len())?) } else { None };
        Ok(Target { register: name.text.clone(), name, parts })
    }

    fn write(
        &mut self,
        Target { name, register, parts }: Target,
        mut value: Value<'a>,
    ) -> Outcome<()> {
        let output = NAMED_OUTPUTS.iter().find(|it| it.0 == register);
        if output.is_some() && !self.open_macros.is_empty() {
            return name.refuse("a macro gives back only its result, and cannot write an output");
        } else if register == "color" {
            return name.refuse("`Color` is the vertex colour; the output is `Diffuse`");
        }
        if let Some(width) = parts.as_ref().map(Vec::len).or(output.map(|it| it.1)) {
            value = widened(&value, width).map_err(|it| name.fault(it))?;
        }
        match (self.registers.entry(register).or_default(), parts) {
            (Some(old), Some(parts)) => {
                parts.into_iter().zip(value).for_each(|(part, it)| old[part] = it)
            }
            (old, _) => *old = Some(value),
        }
        Ok(())
    }

    /// Both sides are worked out at every pixel, as on the paper's machine, and each pixel keeps one.
    fn condition(&mut self) -> Outcome<()> {
        let start = self.peek().clone();
        let test = widened(&self.expression()?, 1).map_err(|it| start.fault(it))?[0];
        self.end_line()?;
        let before = self.registers.clone();
        self.tokens_read += before.len() / 4;
        let end = self.block(&["elif", "else", "endif"])?;
        let yes = std::mem::replace(&mut self.registers, before);
        match &*end.text {
            "elif" => self.nested(Self::condition)?,
            "else" => _ = self.block(&["endif"])?,
            _ => {}
        }
        self.registers = merge(test, yes, std::mem::take(&mut self.registers));
        Ok(())
    }

    fn declaration(&mut self, keyword: &Token) -> Outcome<()> {
        match &*keyword.text {
            "macro" => return self.define_macro(),
            "param" => return self.define_parameter(),
            "size" => self.traits.size = self.fixed()?[0].clamp(1e-4, 1e5),
            "tile" => self.numbers[super::TILES] = 1.0,
            "unlit" => self.traits.is_unlit = true,
            "twosided" => self.traits.is_two_sided = true,
            "blend" => self.traits.coverage = Coverage::Blended,
            "additive" => self.traits.coverage = Coverage::Added,
            _ => {
                self.traits.coverage = Coverage::CutOut;
                self.cutoff =
                    if self.is_at_line_end() { None } else { Some(self.expression()?[0]) };
            }
        }
        Ok(())
    }

    /// The value of an expression that is the same everywhere.
    fn fixed(&mut self) -> Outcome<Vec<f32>> {
        let (start, value) = (self.peek().clone(), self.expression()?);
        if !value.iter().all(|it| it.is_uniform()) {
            return start.refuse("this must be the same everywhere");
        }
        self.tokens_read += self.graph.entries.borrow().len() / 16;
        let nodes: Vec<_> = value.iter().map(|it| it.node).collect();
        Ok(Routine::of_uniforms(&Tapes::new(self.graph, &nodes), &self.numbers))
    }

    fn define_parameter(&mut self) -> Outcome<()> {
        let (name, (), defaults) = (self.name()?, self.expect("=")?, self.fixed()?);
        if self.registers.contains_key(&name.text) || part_named(&name.text).is_some() {
            return name.refuse(format!("`{}` is a register already", name.text));
        }
        let indices = self.numbers.len()..self.numbers.len() + defaults.len();
        self.numbers.extend(defaults.iter().map(|it| it.clamp(-limits::LARGEST, limits::LARGEST)));
        let value: Value = indices.clone().map(|it| self.number(it)).collect();
        self.shared.insert(name.text.clone(), Some(value.clone()));
        self.registers.insert(name.text.clone(), Some(value));
        self.parameters.push((name.text, indices));
        Ok(())
    }

    /// `macro name result,source…`, and lines up to `endmacro`.
    fn define_macro(&mut self) -> Outcome<()> {
        let (name, mut names) = (self.name()?, Vec::new());
        if self.is_operation(&name.text) || KEYWORDS.contains(&&*name.text) {
            return name.refuse(format!("`{}` is an operation already", name.text));
        }
        while names.is_empty() || self.eat(",") || self.eat(";") {
            let own = self.name()?;
            if part_named(&own.text).is_some()
                || NAMED_INPUTS.iter().any(|it| it.0 == own.text) && names.is_empty()
            {
                return own.refuse(format!(
                    "`{}` is an input or an output, and cannot be a macro's own",
                    own.text
                ));
            }
            names.push(own.text);
        }
        self.end_line()?;
        let first_token = self.at;
        while !self.eat("endmacro") {
            let (is_first_on_line, token) =
                (self.tokens[self.at - 1].kind == Kind::LineEnd, self.advance());
            let is_call =
                self.peek().text == "(" || is_first_on_line && self.peek().kind == Kind::Name;
            if token.kind == Kind::End {
                return name.refuse("this macro has no `endmacro`");
            } else if is_call && token.text == name.text {
                return token.refuse(format!("the macro `{}` uses itself", name.text));
            }
        }
        self.macros.insert(name.text, Macro { names, first_token });
        Ok(())
    }

    /// A macro sees the inputs, the parameters and its own sources, and gives back only its result.
    pub(super) fn expand(&mut self, name: &Token, sources: Vec<Value<'a>>) -> Outcome<Value<'a>> {
        let Macro { names, first_token } = self.macros[&name.text].clone();
        if self.open_macros.contains(&name.text) {
            return name.refuse(format!("the macro `{}` uses itself", name.text));
        } else if sources.len() != names.len() - 1 {
            return name.refuse(format!("`{}` takes `{}`", name.text, names[1..].join(", ")));
        }
        let mut own = self.shared.clone();
        own.extend(names[1..].iter().cloned().zip(sources.into_iter().map(Some)));
        self.tokens_read += own.len() / 4;
        let outside = (
            std::mem::replace(&mut self.registers, own),
            std::mem::replace(&mut self.at, first_token),
        );
        self.open_macros.push(name.text.clone());
        let end = self.nested(|this| this.block(&["endmacro"]))?;
        let result = self.read(&Token { text: names[0].clone(), ..end })?;
        self.open_macros.pop();
        (self.registers, self.at) = outside;
        Ok(result)
    }
}

fn merge<'a>(test: Term<'a>, mut yes: Registers<'a>, mut no: Registers<'a>) -> Registers<'a> {
    no.keys().for_each(|name| _ = yes.entry(name.clone()).or_default());
    for (name, value) in &mut yes {
        *value = value.take().zip(no.remove(name).flatten()).and_then(|(yes, no)| {
            let width = yes.len().max(no.len());
            let pairs = widened(&yes, width).ok()?.into_iter().zip(widened(&no, width).ok()?);
            Some(pairs.map(|(yes, no)| test.choose(yes, no)).collect())
        });
    }
    yes
}
