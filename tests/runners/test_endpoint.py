"""An engine whose containers cannot use the work folder is refused before any run. The engines here are fakes."""

import hashlib
import json
import socketserver
import tempfile
import threading
from http.server import BaseHTTPRequestHandler
from pathlib import Path

import pytest

import rpnx
from rpnx.runners.command import ToolError
from rpnx.runners.containers import endpoint, engine

MODEL = rpnx.loads("rpnx: 1\nplaces: {a: 1}")


@pytest.fixture(autouse=True)
def settings(tmp_path, monkeypatch):
    for name in ("DOCKER_HOST", "DOCKER_CONTEXT", "DOCKER_TLS_VERIFY", "DOCKER_CERT_PATH"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("DOCKER_CONFIG", str(tmp_path))


class Description(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path.rpartition("/")[2])
        body = json.dumps({"ApiVersion": "1.41", "SecurityOptions": self.server.options}).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def fake():
    # The path of a socket must be shorter than pytest's folders may be.
    with tempfile.TemporaryDirectory() as folder, socketserver.UnixStreamServer(f"{folder}/s", Description) as server:
        server.asked, server.options, server.address = [], ["name=seccomp,profile=builtin"], f"unix://{folder}/s"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def use_context(folder: Path, name, address):
    described = folder / "contexts" / "meta" / hashlib.sha256(name.encode()).hexdigest()
    described.mkdir(parents=True)
    (described / "meta.json").write_text(json.dumps({"Name": name, "Endpoints": {"docker": {"Host": address}}}))
    (folder / "config.json").write_text(json.dumps({"currentContext": name}))


@pytest.mark.parametrize(("option", "fault"), [("name=rootless", "is rootless"), ("name=userns", "remaps user ids")])
@pytest.mark.parametrize("checkers", ["maude", "auto"])
def test_an_engine_with_other_user_ids(checkers, option, fault, fake, tmp_path):
    fake.options.append(option)
    use_context(tmp_path, "mine", fake.address)
    with pytest.raises(ToolError, match=f"context 'mine' {fault}.*docker context use default.*--runner local"):
        rpnx.check(MODEL, checkers=checkers, runner="docker")
    assert set(fake.asked) == {"version", "info"}


def test_a_local_context_is_used(fake, tmp_path):
    use_context(tmp_path, "desktop", fake.address)
    engine.connect().close()
    assert fake.asked == ["version", "info"]


@pytest.fixture
def no_client(monkeypatch):
    monkeypatch.setattr("docker.from_env", lambda **_: pytest.fail("an engine was about to be contacted"))


@pytest.mark.usefixtures("no_client")
@pytest.mark.parametrize("address", ["ssh://me@far.invalid", "tcp://far.invalid:2376", "far.invalid:2375", "tcp://["])
def test_a_remote_engine_is_not_even_contacted(address, tmp_path, monkeypatch):
    use_context(tmp_path, "far", address)
    with pytest.raises(ToolError, match="context 'far' is remote"):
        rpnx.check(MODEL, checkers="maude", runner="docker")
    monkeypatch.setenv("DOCKER_HOST", address)
    with pytest.raises(ToolError, match=r"DOCKER_HOST names is remote.*unset DOCKER_HOST"):
        engine.connect()


@pytest.mark.parametrize("address", ["unix:///a/socket", "tcp://localhost:1", "tcp://127.0.0.1:1", "tcp://[::1]:1"])
def test_addresses_of_this_machine(address):
    endpoint.insist_on_local(endpoint.Endpoint(address))


@pytest.mark.usefixtures("no_client")
def test_the_variable_chooses_the_context_and_may_name_none(tmp_path, monkeypatch):
    use_context(tmp_path, "far", "ssh://far.invalid")
    monkeypatch.setenv("DOCKER_CONTEXT", "default")
    assert endpoint.chosen() == endpoint.Endpoint(None)
    monkeypatch.setenv("DOCKER_CONTEXT", "absent")
    with pytest.raises(ToolError, match=r"'absent' is not described.*unset DOCKER_CONTEXT"):
        engine.connect()
