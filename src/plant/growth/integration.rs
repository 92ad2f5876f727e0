//! Integrates a string's equations up to the next event, and finds the instant of that event:
//! Prusinkiewicz, Hammel and Mjolsness 1993, section 5.

use super::{
    equations::Equations,
    machine::Machine,
    runge_kutta::{self, STAGES, Trajectory},
    word::Word,
};
use crate::plant::{
    language::{
        grammar::Rule,
        source::{Outcome, Place},
    },
    limits,
};

/// As shares of the time since the start, or of 1 if that is more.
const SHORTEST_STEP: f64 = 1e-10;
const EVENT_PRECISION: f64 = 1e-12;
const GAP: f64 = 1e-7;

#[derive(Default)]
pub struct Integrator {
    trajectories: Vec<Trajectory>,
    /// The watches that have an event in the step.
    alarmed: Vec<usize>,
    /// The step that the error allows.
    pub stride: f64,
}

struct Problem<'a, 'b> {
    equations: &'a Equations<'b>,
    word: &'a mut Word,
    machine: &'a mut Machine,
}

impl Problem<'_, '_> {
    #[inline]
    fn go_to(&mut self, time: f64, value_of: impl Fn(usize) -> f64) -> Outcome<()> {
        self.machine.time = time;
        for (index, unknown) in self.equations.unknowns.iter().enumerate() {
            self.word.values[unknown.0] = value_of(index);
        }
        self.equations.update_values(self.word, self.machine)
    }
}

impl Integrator {
    /// Moves the machine's time on to `end`, or to just past an event, whose rule it then returns.
    pub fn run<'a>(
        &mut self,
        equations: &Equations<'a>,
        word: &mut Word,
        machine: &mut Machine,
        end: f64,
    ) -> Outcome<Option<&'a Rule>> {
        let mut problem = Problem { equations, word, machine };
        for _ in 0..limits::EVENTS {
            let start = problem.machine.time;
            if start >= end {
                return Ok(None);
            }
            let step = self.step(&mut problem, end)?;
            let Problem { word, machine, .. } = &mut problem;
            equations.check_values(word, machine)?;
            self.alarmed.clear();
            let mut cause = None;
            for (index, watch) in equations.watches.iter().enumerate() {
                if let Some(rule) = equations.event(watch, word, machine)? {
                    self.alarmed.push(index);
                    cause = Some(rule);
                }
            }
            if let Some(rule) = cause {
                return self.locate(&mut problem, start, step, rule).map(Some);
            }
        }
        let (time, place) = (problem.machine.time, self.worst(equations, self.stride).1);
        place
            .refuse(format!("this blows up or is too stiff: the solver is stuck at time {time:.4}"))
    }

    fn worst(&self, equations: &Equations, step: f64) -> (f64, Place) {
        let errors = self
            .trajectories
            .iter()
            .zip(&equations.unknowns)
            .map(|(it, of)| (it.error(step), of.1.place));
        errors.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// Takes one step that is accurate enough, and returns its length.
    fn step(&mut self, problem: &mut Problem, end: f64) -> Outcome<f64> {
        let (equations, start) = (problem.equations, problem.machine.time);
        let fresh = |index: usize| Trajectory {
            start: problem.word.values[index],
            ..Trajectory::default()
        };
        self.trajectories.clear();
        self.trajectories.extend(equations.unknowns.iter().map(|it| fresh(it.0)));
        if self.trajectories.is_empty() {
            return problem.go_to(end, |_| 0.0).map(|()| end - start);
        }
        problem.machine.next_corner = f64::INFINITY;
        equations.rates(problem.word, problem.machine, |at, rate| {
            self.trajectories[at].rates[0] = rate
        })?;
        let shortest = SHORTEST_STEP * start.max(1.0);
        let limit = end.min(problem.machine.next_corner.max(start + shortest));
        loop {
            let arrival = limit.min(start + self.stride.max(shortest));
            let step = arrival - start;
            for stage in 1..STAGES {
                let time = if stage == STAGES - 1 {
                    arrival
                } else {
                    start + step * runge_kutta::time_of(stage)
                };
                problem.go_to(time, |at| self.trajectories[at].at_stage(stage, step))?;
                equations.rates(problem.word, problem.machine, |at, rate| {
                    self.trajectories[at].rates[stage] = rate
                })?;
            }
            let (error, place) = self.worst(equations, step);
            problem.machine.spend(equations.bindings.len() as u64, place)?;
            if error <= 1.0 {
                self.stride = self.stride.max(step * runge_kutta::step_factor(error));
                return Ok(step);
            } else if self.stride <= shortest {
                // An equation may jump, or have no value beyond an event. Euler's step gets across.
                self.trajectories.iter_mut().for_each(|it| it.rates = [it.rates[0]; STAGES]);
                return problem
                    .go_to(arrival, |at| self.trajectories[at].inside(1.0, step))
                    .map(|()| step);
            }
            self.stride = step * runge_kutta::step_factor(error);
        }
    }

    /// Bisects the step for the first instant at which an alarmed module has an event.
    fn locate<'a>(
        &mut self,
        problem: &mut Problem<'_, 'a>,
        start: f64,
        step: f64,
        mut cause: &'a Rule,
    ) -> Outcome<&'a Rule> {
        let (equations, end) = (problem.equations, problem.machine.time);
        let (mut before, mut after) = (start, end);
        let go_to = |problem: &mut Problem, time: f64| {
            problem.go_to(time, |at| self.trajectories[at].inside((time - start) / step, step))
        };
        while after - before > EVENT_PRECISION * after.max(1.0) {
            let middle = 0.5 * (before + after);
            go_to(problem, middle)?;
            problem.machine.spend(
                (1 + self.alarmed.len() + self.trajectories.len() / 4) as u64,
                cause.place,
            )?;
            let mut found = None;
            for (position, watch) in self.alarmed.iter().enumerate() {
                if let Some(rule) =
                    equations.event(&equations.watches[*watch], problem.word, problem.machine)?
                {
                    found = Some((position, rule));
                    break;
                }
            }
            match found {
                Some((position, rule)) => {
                    // Those before it in the list come later in time.
                    self.alarmed.drain(..position);
                    (after, cause) = (middle, rule);
                }
                None => before = middle,
            }
        }
        // With `x < 2 solve` and `x > 2 -->`, x must not stop in the gap between the two.
        let mut is_due = |time: f64| {
            go_to(problem, time)?;
            let watch = &equations.watches[self.alarmed[0]];
            equations.first_that_holds(watch.productions.clone(), problem.word, problem.machine)
        };
        if is_due(after)?.is_none() && is_due(after + GAP * after.max(1.0))?.is_none() {
            go_to(problem, after)?;
        }
        Ok(cause)
    }
}
