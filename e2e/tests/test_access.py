"""Tokens, TLS, and what a lab without them keeps out."""

import base64
import http.client
import socket
import ssl
import stat
import sys
from contextlib import suppress

import grpc
import pytest
from google.protobuf.descriptor_pb2 import MethodOptions
from google.protobuf.descriptor_pool import DescriptorPool
from grpc import StatusCode
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from harness.api import Api
from harness.namespace import Namespace
from harness.ports import LOOPBACK, free_port, is_listening
from harness.postgres import PASSWORD
from harness.product import INCONCLUSIVE, PASS, SERVICES, WRONG_INPUT
from harness.wait import PATIENCE, until
from ss7lab.conformance.v1 import conformance_pb2 as conformance

LIST_RUNS = "/ss7lab.results.v1.ResultsService/ListRuns"
REFUSALS = (StatusCode.UNAUTHENTICATED, StatusCode.PERMISSION_DENIED)
READING_VERBS = ("Get", "List", "Watch", "Explain", "Translate", "ReadLog", "Await", "Capture")


def make_secrets(ss7lab, name):
    assert len(ss7lab.json("secrets", ss7lab.folder / name)["made"]) == 5
    return ss7lab.folder / name


@pytest.fixture
def secrets(ss7lab):
    return make_secrets(ss7lab, "secrets")


def token(secrets, name):
    return (secrets / f"{name}.token").read_text().strip()


def tokens(secrets):
    files = {"TOKEN_FILE": "control.token", "READ_TOKEN_FILE": "read.token"}
    return {f"SS7LAB_{option}": str(secrets / name) for option, name in files.items()}


def mutual_tls(secrets):
    files = {"CA": "ca.pem", "CLIENT_CA": "ca.pem", "CERT": "cert.pem", "KEY": "key.pem"}
    return {f"SS7LAB_TLS_{option}": str(secrets / name) for option, name in files.items()}


def code(channel, path, bearer=None):
    """How a call with one empty request ends."""
    metadata = [] if bearer is None else [("authorization", f"Bearer {bearer}")]
    call = channel.stream_stream(path)(iter([b""]), metadata=metadata, timeout=PATIENCE)
    try:
        next(call, None)
    except grpc.RpcError as error:
        return error.code()
    finally:
        call.cancel()
    return StatusCode.OK


class Bearer(grpc.StreamStreamClientInterceptor):
    def __init__(self, bearer):
        self._metadata = [("authorization", f"Bearer {bearer}")]

    def intercept_stream_stream(self, continuation, details, requests):
        return continuation(details._replace(metadata=self._metadata), requests)


def reflected_rpcs(channel, bearer):
    """Each RPC's path, and whether it says that it only reads."""
    reflection = ProtoReflectionDescriptorDatabase(grpc.intercept_channel(channel, Bearer(bearer)))
    pool = DescriptorPool(reflection)
    return {
        f"/{name}/{rpc.name}": rpc.GetOptions().idempotency_level == MethodOptions.NO_SIDE_EFFECTS
        for name in reflection.get_services()
        for rpc in pool.FindServiceByName(name).methods
    }


def page(port, path="/", method="GET", body=None, **headers):
    connection = http.client.HTTPConnection(LOOPBACK, port, timeout=PATIENCE)
    connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
    with connection.getresponse() as response:
        response.text = response.read().decode(errors="replace")
    connection.close()
    return response


def secure_channel(port, trusted, own=None):
    key, chain = ((own / name).read_bytes() if own else None for name in ("key.pem", "cert.pem"))
    credentials = grpc.ssl_channel_credentials((trusted / "ca.pem").read_bytes(), key, chain)
    return grpc.secure_channel(f"{LOOPBACK}:{port}", credentials, [("grpc.enable_http_proxy", 0)])


def test_every_rpc_of_every_service_needs_its_token(ss7lab, wiring, secrets, keep):
    ss7lab.environment |= tokens(secrets)
    ss7lab.serve(wiring.whole())
    control, read = token(secrets, "control"), token(secrets, "read")
    found = set()
    for service in SERVICES:
        channel = keep(Api(ss7lab.service_port(service))).channel
        rpcs = reflected_rpcs(channel, read)
        found |= set(rpcs)
        for version in ("v1", "v1alpha"):
            rpcs[f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo"] = True
        for path, only_reads in rpcs.items():
            for wrong in (None, "", control[:-1], control + "0", control.upper()):
                assert code(channel, path, wrong) == StatusCode.UNAUTHENTICATED, path
            assert code(channel, path, control) not in REFUSALS, path
            if path.startswith("/ss7lab."):
                assert only_reads == path.rsplit("/")[-1].startswith(READING_VERBS), path
            if only_reads or path.startswith("/grpc."):
                assert code(channel, path, read) not in REFUSALS, path
            else:
                assert code(channel, path, read) == StatusCode.PERMISSION_DENIED, path
    assert len(found) > 50
    assert {path.split(".")[1] for path in found} == {*SERVICES, "health"}


def test_every_page_needs_a_token(ss7lab, wiring, secrets):
    ss7lab.environment |= tokens(secrets)
    ss7lab.serve(wiring.whole())
    run_id = ss7lab.json("conformance", "run", "q781", "1.1", "--db", ss7lab.db)["id"]
    read = token(secrets, "read")
    basic = "Basic " + base64.b64encode(f"anyone:{read}".encode()).decode()
    for port in (ss7lab.port, ss7lab.service_port("results")):
        paths, visited = ["/"], set()
        while paths:
            visited.add(path := paths.pop())
            for wrong in ({}, {"Authorization": f"Bearer {read}x"}, {"Authorization": basic[:-8]}):
                refused = page(port, path, **wrong)
                assert (refused.status, run_id in refused.text) == (401, False), path
                assert refused.headers["WWW-Authenticate"].startswith("Basic")
            assert page(port, path, Authorization=f"Bearer {read}").status == 200, path
            shown = page(port, path, Authorization=basic)
            links = {part.split('"')[0] for part in shown.text.split('href="')[1:]}
            paths = list({*paths, *(link for link in links if link.startswith("/"))} - visited)
        assert len([path for path in visited if run_id in path]) > 2
        assert page(port, "/absent").status == 401
        assert page(port, body=b"unasked", Authorization=basic).status == 200


def test_services_work_by_mutual_tls_and_log_no_secret(ss7lab, wiring, secrets, postgres, keep):
    ss7lab.db = postgres.new_database()
    ss7lab.environment |= tokens(secrets) | mutual_tls(secrets) | {"RUST_LOG": "trace"}
    running = ss7lab.serve(wiring.whole())
    ss7lab.await_both_ways()
    test = ss7lab.mt(rate=20)
    assert test.json()["verdict"] == "pass"

    read = token(secrets, "read")
    with_certificate = keep(secure_channel(ss7lab.port, secrets, secrets))
    assert code(with_certificate, LIST_RUNS) == StatusCode.OK
    assert code(with_certificate, LIST_RUNS, read + "x") == StatusCode.UNAUTHENTICATED
    without = keep(secure_channel(ss7lab.port, secrets))
    assert code(without, LIST_RUNS) == StatusCode.UNAUTHENTICATED
    assert code(without, LIST_RUNS, read) == StatusCode.OK
    # omap passes this on with its own certificate, so it is the one that must refuse.
    order = "/ss7lab.link.v1.LinkService/OrderLink"
    assert code(without, order, read) == StatusCode.PERMISSION_DENIED

    assert [process.terminate() for process in running.values()] == [PASS] * len(SERVICES)
    logs = "".join(process.stderr for process in (*running.values(), test))
    key = (secrets / "key.pem").read_text().splitlines()[2]
    assert "TRACE" in logs
    for secret in (read, token(secrets, "control"), key, PASSWORD):
        assert secret not in logs


def test_without_tokens_only_the_right_certificate_gets_in(ss7lab, wiring, secrets, keep):
    strangers = make_secrets(ss7lab, "strangers")
    ss7lab.environment |= mutual_tls(secrets)
    ss7lab.up(wiring.stp())
    for trusted, own, expected in [
        (secrets, secrets, StatusCode.OK),
        (secrets, None, StatusCode.UNAVAILABLE),
        (secrets, strangers, StatusCode.UNAVAILABLE),
        (strangers, secrets, StatusCode.UNAVAILABLE),
    ]:
        assert code(keep(secure_channel(ss7lab.port, trusted, own)), LIST_RUNS) == expected
    assert code(keep(Api(ss7lab.port)).channel, LIST_RUNS) == StatusCode.UNAVAILABLE

    misled = ss7lab.run("health", "--tls-ca", strangers / "ca.pem")
    assert (misled.status, "certificate" in misled.stderr) == (INCONCLUSIVE, True)
    assert ss7lab.json("health") == {"serving": True}
    del ss7lab.environment["SS7LAB_TLS_CA"]
    assert "--tls-ca" in ss7lab.run("health").stderr


def test_the_certificate_passes_the_strict_checks_of_openssl(ss7lab, wiring):
    secrets = ss7lab.folder / "named"
    ss7lab.json("secrets", secrets, "--host", "Lab.Example")
    ss7lab.environment |= mutual_tls(secrets) | tokens(secrets)
    ss7lab.up(wiring.stp())
    context = ssl.create_default_context(cafile=secrets / "ca.pem")
    context.verify_flags |= ssl.VERIFY_X509_STRICT

    def greet(name):
        with socket.create_connection((LOOPBACK, ss7lab.port)) as plain:
            context.wrap_socket(plain, server_hostname=name).close()

    greet("lab.example")
    with pytest.raises(ssl.SSLCertVerificationError, match="mismatch"):
        greet("other.example")


def test_secrets_are_private_and_made_once(ss7lab, secrets):
    before = {file.name: file.read_bytes() for file in secrets.iterdir()}
    for name in ("key.pem", "control.token", "read.token"):
        assert stat.S_IMODE((secrets / name).stat().st_mode) == 0o600
    (secrets / "read.token").unlink()
    assert ss7lab.json("secrets", secrets) == {"made": ["read.token"]}
    changed = [name for name, old in before.items() if (secrets / name).read_bytes() != old]
    assert changed == ["read.token"]
    (secrets / "cert.pem").unlink()
    assert ss7lab.run("secrets", secrets).status == WRONG_INPUT
    assert (secrets / "key.pem").read_bytes() == before["key.pem"]


def test_a_command_without_the_token_says_what_it_needs(ss7lab, wiring, secrets):
    ss7lab.environment |= tokens(secrets)
    ss7lab.up(wiring.whole())
    ss7lab.environment["SS7LAB_TOKEN_FILE"] = str(secrets / "read.token")
    assert ss7lab.json("results", "list") == []
    test = ss7lab.mt()
    assert (test.wait(), "only for reading" in test.stderr) == (INCONCLUSIVE, True)
    del ss7lab.environment["SS7LAB_TOKEN_FILE"]
    status = ss7lab.run("status")
    assert (status.status, "--token-file" in status.stderr) == (INCONCLUSIVE, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--token-file absent", "cannot read"),
        ("--token-file ca.pem", "ca.pem: a token is one word"),
        ("--token-file /dev/zero", "a token is one word"),
        ("--read-token-file read.token", "nobody would have control"),
        ("--read-token-file read.token --token-file read.token", "also the one for control"),
        ("--tls-cert cert.pem", "go together"),
        ("--tls-cert key.pem --tls-key cert.pem", "key.pem has no certificate"),
        ("--tls-cert ca.pem --tls-key key.pem", "cannot be used"),
        ("--tls-client-ca ca.pem", "needs --tls-cert"),
    ],
)
def test_wrong_settings_are_refused(ss7lab, wiring, secrets, options, cause):
    ss7lab.lab.write_text(wiring.stp())
    process = ss7lab.start("up", ss7lab.lab, *options.split(), cwd=secrets)
    assert (process.wait(), cause in process.stderr) == (WRONG_INPUT, True), process.stderr


def test_beyond_loopback_needs_authentication_or_consent(ss7lab, wiring, secrets, keep):
    ss7lab.lab.write_text(wiring.stp())
    tls = ["--tls-cert", secrets / "cert.pem", "--tls-key", secrets / "key.pem"]
    with keep(Namespace()).entered():
        up = ["up", ss7lab.lab, "--api", f"0.0.0.0:{ss7lab.port}"]
        serve = ["serve", "link", "--lab", ss7lab.lab, "--listen", f"[::]:{ss7lab.port}"]
        for command in (up, serve, [*up, *tls]):
            refused = ss7lab.run(*command)
            assert (refused.status, "--insecure" in refused.stderr) == (WRONG_INPUT, True)
        for allowed in (["--insecure"], ["--token-file", secrets / "control.token"]):
            lab = ss7lab.start(*up, *allowed)
            until(lambda lab=lab: "serving" in lab.stderr, "the lab to start")
            assert (lab.terminate(), "WARN" in lab.stderr) == (PASS, True)


def test_another_site_can_neither_read_nor_drive_an_open_lab(ss7lab, api, lab):
    port, site = ss7lab.port, "http://site.example"
    own = page(port)
    assert (own.status, own.headers["Access-Control-Allow-Origin"]) == (200, None)
    assert "frame-ancestors 'none'" in own.headers["Content-Security-Policy"]
    assert page(port, Host=f"localhost:{port}").status == 200
    assert page(port, Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document").status == 200

    assert page(port, Origin=site).status == 403
    assert page(port, Host=f"site.example:{port}").status == 403
    for use in ("script", "iframe", "empty"):
        assert page(port, Sec_Fetch_Site="same-site", Sec_Fetch_Dest=use).status == 403
    empty_request = bytes(5)
    for method in ("POST", "GET", "OPTIONS"):
        for content in ("text/plain", "application/grpc"):
            assert page(port, LIST_RUNS, method, empty_request, Content_Type=content).status == 403
    with pytest.raises(grpc.RpcError) as refused:
        api.channel.unary_unary(LIST_RUNS)(b"", metadata=[("origin", site)], timeout=PATIENCE)
    assert refused.value.code() == StatusCode.PERMISSION_DENIED


def test_a_browsers_request_to_a_signalling_port_is_cut_off(ss7lab, wiring):
    test_port = free_port()
    ss7lab.up(wiring.a(f'test_port.listen = "{LOOPBACK}:{test_port}"') + wiring.stp())
    for port in (test_port, wiring.stp_port):
        with socket.create_connection((LOOPBACK, port), timeout=PATIENCE) as browser:
            browser.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 64\r\n\r\n")
            with suppress(ConnectionResetError):
                while browser.recv(4096):
                    pass
    assert ss7lab.await_route("a", 7)


def test_in_a_browser_another_origin_gets_nothing(ss7lab, lab, browser, processes):
    url, site = f"http://{ss7lab.api}", free_port()
    (processes.folder / "index.html").write_text("<title>another site</title>")
    processes.start([sys.executable, "-m", "http.server", "--bind", LOOPBACK, site])
    until(lambda: is_listening(site), "the other site")
    browser.open(f"http://{LOOPBACK}:{site}/")

    def outcome(promise):
        expression = f"{promise}.then(() => 'done', () => 'blocked')"
        answer = browser.call("Runtime.evaluate", expression=expression, awaitPromise=True)
        return answer["result"]["value"]

    assert outcome("fetch('/')") == "done"
    assert outcome(f"fetch('{url}/')") == "blocked"
    q781 = conformance.StartRunRequest(selection={"suite": "q781", "cases": ["1.1"]})
    body = [0, 0, 0, 0, q781.ByteSize(), *q781.SerializeToString()]
    start = f"{url}/ss7lab.conformance.v1.ConformanceService/StartRun"
    for how in ("mode: 'no-cors'", "headers: {'content-type': 'application/grpc'}"):
        outcome(f"fetch('{start}', {{method: 'POST', body: new Uint8Array({body}), {how}}})")
    assert ss7lab.json("results", "list") == []


def test_a_browser_reads_the_pages_by_tls_with_a_token(ss7lab, wiring, secrets, browser):
    ss7lab.environment |= mutual_tls(secrets) | tokens(secrets)
    ss7lab.up(wiring.stp())
    run_id = ss7lab.json("conformance", "run", "q781", "1.1", "--db", ss7lab.db)["id"]
    browser.open(secrets.parent / "lab.toml")
    browser.call("Security.setIgnoreCertificateErrors", ignore=True)
    browser.call("Page.navigate", url=f"https://me:{token(secrets, 'read')}@{ss7lab.api}/")
    until(lambda: run_id in (browser.evaluate("document.body.innerHTML") or ""), "the list of runs")
