//! Puts a run's prompts to the person at the terminal.

use std::future::pending;
use std::io::{IsTerminal, stdin};

use ss7lab_proto::conformance::v1::{AnswerPromptRequest, Prompt};
use tokio::sync::mpsc;
use tonic::Code;

use super::Client;
use crate::show;

const SKIP: &str = "skip";

pub(super) struct Operator {
    client: Client,
    run_id: String,
    open: Option<Prompt>,
    last_put: u32,
    /// Standard input is left alone until the first prompt.
    lines: Option<mpsc::Receiver<String>>,
}

impl Operator {
    pub(super) fn new(client: Client, run_id: String) -> Self {
        Self { client, run_id, open: None, last_put: 0, lines: None }
    }

    /// Takes the prompt that is open now, if any.
    pub(super) fn put(&mut self, prompt: Option<Prompt>) {
        let Some(prompt) = prompt else { return self.open = None };
        if std::mem::replace(&mut self.last_put, prompt.number) == prompt.number {
            return;
        }
        let lines = self.lines.get_or_insert_with(read_lines);
        // A key pressed before the question was seen is no answer to it.
        while stdin().is_terminal() && lines.try_recv().is_ok() {}
        let answer = match &prompt.choices[..] {
            [] => "Press Enter when it is done".into(),
            choices => format!("Type {}", choices.join(", ")),
        };
        show::remark(&format!("\n>>> {}\n    {answer}, or type {SKIP}.", prompt.instruction));
        self.open = Some(prompt);
    }

    /// Waits for a line while a prompt is open. `None` at the end of the input. Safe to cancel.
    pub(super) async fn typed(&mut self) -> Option<String> {
        match (&self.open, &mut self.lines) {
            (Some(_), Some(lines)) => lines.recv().await,
            _ => pending().await,
        }
    }

    pub(super) async fn answer(&mut self, line: Option<String>) {
        let Some(prompt) = self.open.take() else { return };
        let (observation, refusal) = match line {
            None => (String::new(), "there is no operator: standard input has ended"),
            Some(line) if line.trim().eq_ignore_ascii_case(SKIP) => {
                (String::new(), "the operator skipped it")
            }
            Some(line) => (line, ""),
        };
        let (id, refusal) = (self.run_id.clone(), refusal.into());
        let request = AnswerPromptRequest { id, prompt: prompt.number, observation, refusal };
        if let Err(status) = self.client.answer_prompt(request).await {
            show::remark(&format!("    {}", status.message()));
            self.open = Some(prompt).filter(|_| status.code() == Code::InvalidArgument);
        }
    }
}

/// On a thread of its own, since the runtime would wait for a read to end before it stops.
fn read_lines() -> mpsc::Receiver<String> {
    let (sender, lines) = mpsc::channel(16);
    std::thread::spawn(move || {
        stdin().lines().map_while(Result::ok).try_for_each(|line| sender.blocking_send(line))
    });
    lines
}
