"""Our turnaround against a scripted generator."""

import pytest

from harness.labs import STP, A, B
from harness.m3ua import Transfer
from harness.mt import Generator, Heading, Pdu, Turnaround
from harness.product import faults
from harness.wait import until


@pytest.fixture
def generator(gateway):
    return Generator(gateway, B, A, sls=9)


def stored_run(ss7lab):
    [run] = until(lambda: ss7lab.runs("mt_turnaround"), "the run to be stored")
    return ss7lab.await_end(run["id"])


def test_the_octets_of_a_whole_test(ss7lab, gateway):
    for sent, answer in [
        ("00 0200 0a0000", "10 0200"),
        ("01 0200 01000000 c0ffee", "01 0200 01000000 c0ffee"),
        ("01 0200 02000000", "01 0200 02000000"),
        ("30 0200", "40 0200"),
    ]:
        gateway.transfer(Transfer(B, A, si=8, sls=9, data=bytes.fromhex(sent)))
        assert gateway.expect_transfer() == Transfer(A, B, 8, 9, bytes.fromhex(answer))
    run = stored_run(ss7lab)
    assert (run["state"], run["received"], faults(run)) == ("finished", 2, {})


def test_faults_on_the_way_out_are_counted_and_still_returned(ss7lab, generator):
    assert generator.request().heading == Heading.ACCEPTANCE
    generator.exchange([1, 2, 5, 3, 6, 6, 6, 9])
    generator.terminate()
    run = stored_run(ss7lab)
    assert (run["verdict"], run["received"]) == ("fail", 8)
    assert faults(run) == {"lost": 3, "duplicated": 2, "missequenced": 1}


def test_no_pass_without_traffic(ss7lab, generator):
    assert generator.request().heading == Heading.ACCEPTANCE
    generator.terminate()
    assert stored_run(ss7lab)["verdict"] == "inconclusive"


@pytest.mark.parametrize("keys", ["", f"turnaround = {{ accept_from = [{STP}] }}"])
def test_a_point_refuses_those_it_does_not_list(gateway_for, wiring, keys):
    generator = Generator(gateway_for(wiring.a(keys)), B, A)
    assert generator.request().heading == Heading.REFUSAL


@pytest.mark.parametrize(("policy", "indicator"), [("terminate", 0), ("continue", 1)])
def test_the_acceptance_has_the_congestion_response(gateway_for, wiring, policy, indicator):
    keys = f'turnaround = {{ accept_from = [{B}], on_congestion = "{policy}" }}'
    generator = Generator(gateway_for(wiring.a(keys)), B, A)
    assert generator.request(indicator=1) == Pdu(Heading.ACCEPTANCE, B, indicator)


def test_a_second_request_is_refused_and_ends_the_test(ss7lab, generator):
    assert generator.request().heading == Heading.ACCEPTANCE
    generator.exchange([1])
    assert generator.request().heading == Heading.REFUSAL
    generator.expect(Heading.TERMINATION_REQUEST)
    generator.exchange([2])
    generator.tell(Heading.TERMINATION_ACK)
    run = stored_run(ss7lab)
    assert (run["verdict"], run["received"]) == ("inconclusive", 2)


def test_t4_ends_a_test_that_its_generator_has_forgotten(ss7lab, gateway_for, wiring):
    keys = f'turnaround = {{ accept_from = [{B}] }}\nmt_timers = {{ t4_margin = "1s" }}'
    generator = Generator(gateway_for(wiring.a(keys)), B, A)
    assert generator.request(duration=1).heading == Heading.ACCEPTANCE
    generator.exchange([1])
    generator.expect(Heading.TERMINATION_REQUEST)
    generator.tell(Heading.TERMINATION_ACK)
    run = stored_run(ss7lab)
    assert run["verdict"] == "inconclusive"
    assert "T4" in " ".join(run["reasons"])


def test_messages_for_no_test_get_the_answers_of_table_2(generator):
    generator.tell(Heading.TRAFFIC, number=1)
    generator.expect(Heading.TERMINATION_REQUEST)
    generator.terminate()


def test_a_point_has_both_roles_at_once(ss7lab, gateway_for, wiring):
    gateway = gateway_for(wiring.a(f"turnaround = {{ accept_from = [{STP}] }}"))
    generator, turnaround = Generator(gateway, STP, A), Turnaround(gateway, B, A)
    assert generator.request().heading == Heading.ACCEPTANCE
    generator.exchange([1])
    test = ss7lab.mt()
    turnaround.accept()
    turnaround.finish()
    assert test.json()["verdict"] == "pass"
    generator.exchange([2])
    generator.terminate()
    assert stored_run(ss7lab)["received"] == 2
