use std::fmt;
use std::path::Path;

use ss7lab_engine::{Event, Order};
use ss7lab_lab::document::Document;
use ss7lab_proto::conformance::v1::{AnswerPromptRequest, Prompt};
use tokio_stream::StreamExt;
use tonic::Code;

use crate::board::Board;
use crate::orders::Orders;
use crate::profile::common;

/// Asks what is heard on a circuit.
#[derive(Clone)]
struct Listen(&'static str);

impl Order for Listen {
    fn name(&self) -> &'static str {
        "listen"
    }

    fn arguments(&self) -> Vec<(&'static str, String)> {
        vec![("circuit", self.0.into())]
    }

    fn choices(&self) -> &'static [&'static str] {
        &["ringing", "busy"]
    }
}

impl fmt::Display for Listen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "listen to {}", self.0)
    }
}

fn orders(way: &str, folder: &Path, board: &Board) -> Orders<Listen> {
    let document = Document::new("", &format!("orders = [{{ names = 'listen', {way} }}]"));
    let common = document.read(|table| common(table, folder, &[Listen("")], [])).unwrap();
    Orders::new("q783", common.ways, board.clone())
}

async fn outcome(way: &str, circuit: &'static str) -> Vec<Event> {
    let mut orders = orders(way, Path::new("/"), &Board::default());
    orders.begin(&Listen(circuit));
    orders.ended().await.collect()
}

const BUSY: [Event; 2] = [Event::Observed("busy"), Event::Ordered(Ok(()))];

#[tokio::test]
async fn a_command_prints_its_observation() {
    assert_eq!(outcome("command = ['echo', '{circuit}']", "Busy").await, BUSY);
}

#[tokio::test]
async fn an_order_that_goes_wrong_says_how() {
    let rows = [
        ("command = ['echo', '{circuit}']", "\"$(echo busy)\" is not one of: ringing, busy"),
        (
            "command = ['sh', '-c', 'echo no card >&2; exit 4']",
            "sh ended with exit status: 4: no card",
        ),
        (
            "command = ['sh', '-c', 'head -c 999999 /dev/zero; exit 5']",
            "sh ended with exit status: 5",
        ),
        ("command = './absent'", "cannot run ./absent: No such file or directory (os error 2)"),
        ("command = ['sleep', '60'], time_limit = '50ms'", "it was not done in 0.05 s"),
        ("prompt = 'Listen', time_limit = '50ms'", "it was not done in 0.05 s"),
    ];
    for (way, cause) in rows {
        assert_eq!(outcome(way, "$(echo busy)").await, [Event::Ordered(Err(cause.into()))]);
    }
}

#[tokio::test]
async fn a_command_runs_in_the_folder_of_its_profile() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/bin/cat", folder.path().join("cat")).unwrap();
    std::fs::write(folder.path().join("listen-7"), "busy").unwrap();
    let mut orders =
        orders("command = ['./cat', '{order}-{circuit}']", folder.path(), &Board::default());
    orders.begin(&Listen("7"));
    assert!(orders.ended().await.eq(BUSY));
}

#[tokio::test]
async fn an_operator_must_answer_the_open_prompt_with_one_of_its_choices() {
    let board = Board::default();
    let mut prompts = board.watch().filter_map(|view| view.unwrap().prompt);
    let mut orders = orders("prompt = 'Please {instruction}'", Path::new("/"), &board);
    orders.begin(&Listen("1"));
    prompts.next().await.unwrap();
    orders.begin(&Listen("2"));
    let choices = vec!["ringing".into(), "busy".into()];
    let second = Prompt { number: 2, instruction: "Please listen to 2".into(), choices };
    assert_eq!(prompts.next().await, Some(second));

    let answer = |prompt, observation: &str| {
        let request =
            AnswerPromptRequest { prompt, observation: observation.into(), ..Default::default() };
        board.answer(request).map_err(|status| status.code())
    };
    assert_eq!(answer(1, "ringing"), Err(Code::FailedPrecondition));
    assert_eq!(answer(2, ""), Err(Code::InvalidArgument));
    assert_eq!(answer(2, "busy"), Ok(()));
    assert_eq!(answer(2, "ringing"), Err(Code::FailedPrecondition));
    assert!(orders.ended().await.eq(BUSY));
}
