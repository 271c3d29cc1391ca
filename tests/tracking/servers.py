"""Real servers on loopback, and a relay that makes them fail on cue."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.support import require, wait_for

QKP = [sys.executable, "-c", "from sweeps.cli import main; main()"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, **options):
    """A process in a group of its own, which ends with the block."""
    with subprocess.Popen(command, process_group=0, text=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def mlflow_server(backend, folder):
    """Yields the port of a real `mlflow server`."""
    port = free_port()
    command = [sys.executable, "-m", "mlflow", "server", "--workers=1", f"--port={port}"]
    command += [f"--backend-store-uri={backend}", f"--artifacts-destination={folder}"]
    quiet = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_MODEL_CATALOG_URI": ""}
    with running(command, cwd=folder, env=os.environ | quiet, stdout=subprocess.DEVNULL) as server:
        wait_for(lambda: server.poll() is not None or listens(port), "the MLflow server")
        assert server.poll() is None
        # Its first request opens the database, which takes seconds.
        warm_up = HTTPConnection("127.0.0.1", port)
        warm_up.request("GET", "/api/2.0/mlflow/experiments/get?experiment_id=0")
        assert warm_up.getresponse().status == 200
        warm_up.close()
        yield port


@contextmanager
def postgresql(password):
    """Yields the port of a new PostgreSQL server, whose user is `qkp`."""
    installed = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    initdb = next(filter(None, installed), None)
    require(initdb, "PostgreSQL is not installed")
    user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        Path(folder, "password").write_text(password)
        Path(folder, "password").chmod(0o644)
        options = {"user": user, "cwd": folder, "stdout": subprocess.DEVNULL}
        create = [initdb, "-D", "data", "-U", "qkp", "--pwfile=password", "--auth=scram-sha-256"]
        subprocess.run([*create, "--no-sync", "-E", "UTF8", "--no-locale"], check=True, **options)
        port, programs = free_port(), Path(initdb).resolve().parent
        start = [programs / "postgres", "-D", "data", "-F", "-h", "127.0.0.1", "-k", ""]
        with running([*start, "-p", str(port)], **options) as server:
            ready = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]
            wait_for(lambda: subprocess.run(ready).returncode == 0, "PostgreSQL")
            try:
                yield port
            finally:
                server.send_signal(signal.SIGINT)
                server.wait()


class Relay(ThreadingHTTPServer):
    """Stands before a server. `hold` picks the requests that get no answer until `release`."""

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Forwarder)
        self.target, self.uri = target, f"http://127.0.0.1:{self.server_port}"
        self.hold = lambda path: False
        self.drop = lambda path: False  # these are carried out, but the answer is lost
        self.down, self.dropped = False, 0
        self.holding, self.released = threading.Event(), threading.Event()
        self.answered = []
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def release(self):
        self.hold = lambda path: False
        self.released.set()

    def server_close(self):
        self.down = True
        self.release()
        self.shutdown()
        super().server_close()


class _Forwarder(BaseHTTPRequestHandler):
    def forward(self):
        relay = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if relay.hold(self.path):
            relay.holding.set()
            relay.released.wait()
        if relay.down:
            relay.dropped += 1
            return
        upstream = HTTPConnection("127.0.0.1", relay.target)
        upstream.request(self.command, self.path, body, dict(self.headers))
        response = upstream.getresponse()
        content = response.read()
        upstream.close()
        relay.answered.append((self.path, self.headers.get("Authorization")))
        if relay.drop(self.path):
            return
        with suppress(ConnectionError):
            self.send_response(response.status)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = forward

    def log_message(self, *_):
        pass
