"""The SQL views, and the role that reads them."""

import re

import pytest

from harness import postgres as postgres_server
from harness import views
from harness.product import ROOT

READER = "ss7lab_reader"


@pytest.fixture(params=["sqlite", "postgres"])
def history(request, history_on):
    return history_on(request.param)


def test_the_views_agree_with_the_api(history):
    views.check(history)
    expected = views.expected(history.contents)
    assert history.views() == sorted(expected)
    for view, rows in expected.items():
        [found] = history.rows(f"SELECT * FROM {view} LIMIT 1")
        assert set(found) - set(rows[0]) == ({"updated"} if view == "v1_runs" else set())
    assert not history.rows("SELECT id FROM v1_runs WHERE updated < started OR updated IS NULL")


def test_the_faults_that_the_relay_made_are_in_the_views(history):
    sums = ", ".join(f"sum({it}_per_second) AS {it}" for it in ("duplicated", "missequenced"))
    generator = "run_id IN (SELECT id FROM v1_runs WHERE kind = 'mt')"
    assert history.rows(f"SELECT {sums} FROM v1_mt_samples WHERE {generator}") == [
        {"duplicated": 2, "missequenced": 3}
    ]


def test_the_manual_names_every_column_and_its_queries_run(history):
    manual = (ROOT / "docs/dashboards.md").read_text()
    for view in history.views():
        [row] = re.findall(rf"^\| `{view}` .*", manual, re.MULTILINE)
        row = row.replace("the counts", " ".join(f"`{it}`" for it in views.COUNTS))
        row = row.replace("per second", " ".join(f"`{it}_per_second`" for it in views.COUNTS))
        delays = (f"`delay_{it}_micros`" for it in ("min", "median", "p99", "max"))
        named = re.findall(r"`(\w+)`", row.replace("the delays", " ".join(delays)))
        assert named == [view, *history.rows(f"SELECT * FROM {view} LIMIT 1")[0]]
    [example] = re.findall(r"```sql\n(SELECT.*?);", manual, re.DOTALL)
    assert history.rows(example)


def test_the_reader_can_read_the_views_and_do_nothing_else(history_on, postgres):
    history = history_on("postgres")
    reader = postgres.login(history.url, f"IN ROLE {READER}")
    rights = """SELECT relname AS name, right_to FROM pg_class,
        unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'TRUNCATE']) AS right_to
        WHERE relnamespace = 'public'::regnamespace AND has_table_privilege(oid, right_to)
        ORDER BY 1"""
    assert postgres.rows(reader, rights) == [
        {"name": view, "right_to": "SELECT"} for view in history.views()
    ]
    for sql in ("SELECT * FROM runs", "DELETE FROM v1_runs", "CREATE TABLE mine ()"):
        with pytest.raises(AssertionError, match="permission denied"):
            postgres.run("psql", reader, "-X", "-c", sql)
    can_log_in = f"SELECT rolcanlogin FROM pg_roles WHERE rolname = '{READER}'"
    assert postgres.query(history.url, can_log_in) == [["f"]]


def test_an_owner_who_cannot_create_roles_starts_and_grants_once_there_is_one(ss7lab):
    with postgres_server.server() as server:
        url = server.new_database()
        owner = server.login(url, "CREATEDB")
        first = ss7lab.run("results", "list", "--db", owner)
        assert (first.status, first.stderr) == (0, "")
        assert server.query(url, f"SELECT to_regrole('{READER}') IS NULL") == [["t"]]

        server.query(url, f"CREATE ROLE {READER} NOLOGIN")
        starts = [ss7lab.start("results", "list", "--db", owner) for _ in range(3)]
        assert [(start.wait(), start.stderr) for start in starts] == [(0, "")] * 3
        reader = server.login(url, f"IN ROLE {READER}")
        assert server.query(reader, "SELECT count(*) FROM v1_runs") == [["0"]]
