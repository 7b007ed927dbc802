"""`results compare`: a CI job fails on a change, and on nothing else."""

import json

import pytest

from harness import records
from harness.libss7 import FOLDER
from harness.product import FAIL, INCONCLUSIVE, PASS, WRONG_INPUT

KNOWN = {"1.1": "pass", "1.10": "fail", "1.2": "not_applicable"}
EXPECTED = {"suite": "q781", "cases": [{"case": case, "verdict": it} for case, it in KNOWN.items()]}


def changes(ss7lab, before, after, status):
    found = ss7lab.start("results", "compare", before, after, "--json").json(status)["changes"]
    return [(f"{it['what']} {it['name']}", it["before"], it["after"]) for it in found]


def saved(ss7lab, content, name="expected.json"):
    file = ss7lab.folder / name
    file.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return file


@pytest.mark.usefixtures("store")
def test_known_failures_pass_and_any_change_fails(ss7lab, api):
    known = records.conformance(api, "fail", KNOWN)
    changed = records.conformance(api, "pass", {"1.1": "pass", "1.10": "pass", "1.3": "pass"})
    for before in (saved(ss7lab, EXPECTED), records.conformance(api, "fail", KNOWN)[-12:]):
        assert changes(ss7lab, before, known, PASS) == []
        assert changes(ss7lab, before, changed, FAIL) == [
            ("case 1.10", "fail", "pass"),
            ("case 1.2", "not_applicable", None),
            ("case 1.3", None, "pass"),
        ]
    assert ss7lab.run("results", "compare", known, changed).stdout.splitlines() == [
        "WHAT       BEFORE          AFTER   REASON",
        "case 1.10  fail            pass    so pass",
        "case 1.2   not_applicable  absent",
        "case 1.3   absent          pass    so pass",
        "",
        "CHANGED: 3 changes, and 1 the same",
    ]


@pytest.mark.usefixtures("store")
def test_an_unfinished_run_is_never_unchanged(ss7lab, api):
    expected = saved(ss7lab, EXPECTED)
    whole = records.conformance(api, "interrupted", KNOWN)
    stopped = records.conformance(api, "inconclusive", {"1.1": "pass"}, selected=3)
    for before, after in [
        (expected, whole),
        (expected, stopped),
        (stopped, expected),
        (whole,) * 2,
    ]:
        assert changes(ss7lab, before, after, INCONCLUSIVE) == []
    worse = records.conformance(api, "interrupted", {"1.1": "fail"}, selected=3)
    assert changes(ss7lab, expected, worse, FAIL) == [("case 1.1", "pass", "fail")]
    test = records.record(api, records.run("mt", "interrupted", mt={"pc": 1}))
    inconclusive = saved(ss7lab, {"kind": "mt", "verdict": "inconclusive"})
    assert changes(ss7lab, inconclusive, test, INCONCLUSIVE) == []


@pytest.mark.usefixtures("store")
def test_other_kinds_are_compared_by_what_they_found(ss7lab, api):
    def mt(peer_pc=2, **counts):
        run = records.run("mt", "fail", mt={"peer_pc": peer_pc, "counts": counts})
        return records.record(api, run)

    def mrvt(pc, *routes):
        found = {"findings": [{"kind": "loop", "pc": pc}], "routes": [{"pcs": it} for it in routes]}
        run = records.run("mrvt", "fail", verification={"trace": bool(routes), **found})
        return records.record(api, run)

    assert changes(ss7lab, mt(lost=1), mt(lost=7), PASS) == []
    assert changes(ss7lab, mt(lost=1), mt(lost=1, corrupted=1), FAIL) == [
        ("corrupted messages", "none", "some")
    ]
    assert changes(ss7lab, saved(ss7lab, {"kind": "mt", "verdict": "pass"}), mt(lost=1), FAIL) == [
        ("run verdict", "pass", "fail")
    ]
    assert changes(ss7lab, mrvt(9, [1, 7, 2]), mrvt(9), PASS) == []
    assert changes(ss7lab, mrvt(9, [1, 7, 2]), mrvt(8, [1, 7, 2], [1, 2]), FAIL) == [
        ("finding loop at 9", "present", None),
        ("finding loop at 8", None, "present"),
        ("route 1 > 2", None, "present"),
    ]
    for before, after, message in [
        (mt(), mrvt(9), "the kind is mt in"),
        (mt(), mt(peer_pc=3), "the peer_pc is 2 in"),
        (FOLDER / "q781-expected.json", FOLDER / "q782-expected.json", "the suite is q781 in"),
    ]:
        refused = ss7lab.run("results", "compare", before, after)
        assert (refused.status, message in refused.stderr) == (WRONG_INPUT, True)


def test_the_json_of_a_run_serves_as_its_expected_verdicts(ss7lab):
    run = ss7lab.json("conformance", "run", "q781", "1.3", "1.5", "--db", ss7lab.db)
    same = ss7lab.json("results", "compare", saved(ss7lab, run), run["id"], "--db", ss7lab.db)
    assert same == {"verdict": "pass", "reasons": [], "unchanged": 2, "changes": []}


def test_a_file_is_read_as_people_save_it(ss7lab):
    clean, text = saved(ss7lab, EXPECTED, "clean.json"), json.dumps(EXPECTED, indent=2)
    for octets in [
        text.encode("utf-8-sig"),
        text.replace("\n", "\r\n").encode("utf-16"),
        text.encode("utf-16-be"),
        text.upper().replace("Q781", "Q.781").replace("NOT_", " Not ").encode(),
        text.replace('"pass"', '"pass", "reason": "±5 ms"').encode("cp1252"),
    ]:
        assert ss7lab.json("results", "compare", saved(ss7lab, octets), clean)["unchanged"] == 3

    for old, new, message in [
        ('"1.10"', "1.10", "cases[1].case: this must be text, in quotes"),
        ('"1.10"', '"1.1"', 'cases[1]: case "1.1" is listed twice'),
        ('"fail"', '"failed"', 'cases[1].verdict: "failed" is not one of pass, fail'),
        ('"fail"', '"fail", "Verdict": "pass"', '"verdict" is given twice at line 1'),
        ('"verdict"', '"verdikt"', 'cases[0]: "verdict" is missing'),
        ('"fail"', '"fail", "reason": "表示"', "save it as UTF-8"),
        ('"suite"', '"suit"', 'it needs a "suite"'),
        ('"cases"', '"cases": [], "others"', "it has no cases"),
        ('"fail"', '"fail",', "trailing comma at line 11"),
    ]:
        file = saved(ss7lab, text.replace(old, new).encode("cp932"))
        refused = ss7lab.run("results", "compare", file, clean)
        assert refused.status == WRONG_INPUT
        assert f"{file}: " in refused.stderr
        assert message in refused.stderr
