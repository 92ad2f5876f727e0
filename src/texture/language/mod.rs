//! Reads T-code, and builds its graph as it goes. A macro is read again wherever it is used.

mod expression;
mod finishing;
mod statement;
mod token;

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
};

#[cfg(feature = "render")]
pub use self::finishing::Coverage;
pub use self::finishing::{Compiled, Traits};
use self::token::{Kind, Token};
use super::{
    graph::{Graph, Operation, Term},
    limits,
    operations::Value,
};

/// The indices of the numbers that are not literals.
pub const SEED: usize = 0;
pub const TILES: usize = 1;

pub struct Fault {
    pub message: String,
    pub span: Range<usize>,
}

type Outcome<T> = Result<T, Fault>;

/// A number in the text.
#[derive(Debug, Clone)]
#[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the editor drags them"))]
pub struct Literal {
    pub span: Range<usize>,
    pub value: f32,
}

#[derive(Clone)]
struct Macro {
    /// The result, and then the sources.
    names: Vec<String>,
    first_token: usize,
}

/// A register has no value if only one side of a condition has written it.
type Registers<'a> = BTreeMap<String, Option<Value<'a>>>;

struct Reader<'a> {
    graph: &'a Graph,
    tokens: Vec<Token>,
    at: usize,
    tokens_read: usize,
    nesting: usize,
    registers: Registers<'a>,
    /// The inputs and parameters, which a macro starts with.
    shared: Registers<'a>,
    macros: HashMap<String, Macro>,
    open_macros: Vec<String>,
    numbers: Vec<f32>,
    /// By the token that starts them: where they are, and their index among the numbers.
    literals: BTreeMap<usize, (Literal, usize)>,
    parameters: Vec<(String, Range<usize>)>,
    traits: Traits,
    cutoff: Option<Term<'a>>,
}

pub fn compile(text: &str) -> Result<Compiled, Fault> {
    let graph = Graph::default();
    let mut reader = Reader::new(&graph, token::split(text)?);
    reader.block(&[])?;
    reader.finish()
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &Token {
        &self.tokens[self.at]
    }

    /// The last token is an end, which is never passed.
    fn advance(&mut self) -> Token {
        let token = self.peek().clone();
        (self.at, self.tokens_read) =
            ((self.at + 1).min(self.tokens.len() - 1), self.tokens_read + 1);
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.peek().text == text;
        is_there.then(|| self.advance()).is_some()
    }

    fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&self, what: &str) -> Outcome<T> {
        self.peek().refuse(match self.peek().kind {
            Kind::LineEnd | Kind::End => format!("expected {what}, but the line ends"),
            _ => format!("expected {what}, but found `{}`", self.peek().text),
        })
    }

    fn name(&mut self) -> Outcome<Token> {
        if self.peek().kind == Kind::Name { Ok(self.advance()) } else { self.expected("a name") }
    }

    fn is_at_line_end(&self) -> bool {
        matches!(self.peek().kind, Kind::LineEnd | Kind::End)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.nesting += 1;
        if self.nesting > limits::NESTING {
            return self.peek().refuse(format!("this nests over {} deep", limits::NESTING));
        }
        let value = read(self);
        self.nesting -= 1;
        value
    }

    fn check_size(&self, at: &Token) -> Outcome<()> {
        if self.graph.is_full() || self.tokens_read > limits::TOKENS_READ {
            let (nodes, tokens) = (limits::NODES, limits::TOKENS_READ);
            return at.refuse(format!(
                "the program is too large by here: over {nodes} operations or {tokens} tokens"
            ));
        }
        Ok(())
    }

    fn number(&self, index: usize) -> Term<'a> {
        self.graph.add(Operation::Number(index))
    }
}
