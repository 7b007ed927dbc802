use tokio::task::JoinSet;
use tonic::Code;

use super::*;

on_both!(many_may_create_a_database_at_once, a_database_of_a_newer_release_is_refused);

async fn assert_refused(url: &DatabaseUrl, explanation: &str) {
    let status = Store::start(url).await.err().unwrap();
    assert_eq!(status.code(), Code::Unavailable);
    let message = status.message();
    assert!(message.contains(explanation) && message.contains(&url.to_string()), "{message}");
}

async fn many_may_create_a_database_at_once(place: &Place) {
    let record = |url: DatabaseUrl| async move {
        Store::start(&url).await.unwrap().record(&finished(&running())).await;
    };
    JoinSet::from_iter((0..6).map(|_| record(place.url.clone()))).join_all().await;
    assert_eq!(place.start().await.list(ListRunsRequest::default()).await.len(), 6);
}

async fn a_database_of_a_newer_release_is_refused(place: &Place) {
    place.execute("UPDATE _sqlx_migrations SET version = 9999 WHERE version = 2").await;
    assert_refused(&place.url, "newer release").await;
}

#[tokio::test]
async fn a_file_that_is_no_database_is_refused_and_left_alone() {
    let folder = TempDir::new().unwrap();
    let (file, text) = (folder.path().join("lab.toml"), "[points.a]\n".repeat(100));
    std::fs::write(&file, &text).unwrap();
    let url = |path: &std::path::Path| format!("sqlite://{}", path.display()).parse().unwrap();
    assert_refused(&url(&file), "not a database").await;
    assert_refused(&url(folder.path()), "is a directory").await;
    assert_eq!(std::fs::read_to_string(file).unwrap(), text);
}

#[tokio::test(start_paused = true)]
async fn a_silent_server_is_given_up() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("postgres://lab:secret@{}/runs", silent.local_addr().unwrap());
    assert_refused(&url.parse().unwrap(), "no answer within 4 s").await;
}
