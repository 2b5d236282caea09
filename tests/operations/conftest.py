import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from lossbook.book import Book
from tests.operations.toy import deliver, lossbook, sign, toy_product


@pytest.fixture
def book(tmp_path):
    """An empty book, with Lossbook on its toy assets."""
    with toy_product():
        yield Book(tmp_path / "l'été prochain")


@pytest.fixture(scope="session")
def _closed_once(tmp_path_factory):
    book = deliver(Book(tmp_path_factory.mktemp("toy")), 10)
    with toy_product():
        assert lossbook("run", book) == 0
    return book


@pytest.fixture
def closed(_closed_once, book):
    """The toy book with September published at a premium of 10."""
    shutil.copytree(_closed_once.root, book.root)
    return book


@pytest.fixture(scope="session")
def _three_closed_once(tmp_path_factory):
    book = Book(tmp_path_factory.mktemp("toy"))
    for month, premium in {"2025-08": 4, "2025-09": 10, "2025-10": 25}.items():
        deliver(book, premium, month)
    with toy_product():
        assert lossbook("run", book, "--from", "2025-08") == 0
        assert sign(book, "Zoë", "2025-08") == 0
    return book


@pytest.fixture
def three_months(_three_closed_once, book):
    """The toy book with premiums of 4, 10 and 25 from August to October. August is signed."""
    shutil.copytree(_three_closed_once.root, book.root)
    return book


@pytest.fixture
def webhook(monkeypatch):
    """A server on loopback that keeps what it is sent."""
    hook = SimpleNamespace(received=[], status=200, redirect=None, location="/moved")

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if hook.redirect and self.path != "/moved":
                self.send_response(hook.redirect)
                self.send_header("Location", hook.location)
            else:
                hook.received.append(body)
                self.send_response(hook.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.address = f"http://127.0.0.1:{server.server_port}/hush-hush"
        hook.settings = {"operations": {"webhook": hook.address}}
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield hook
        server.shutdown()


@pytest.fixture
def status(capsys):
    """What `lossbook status` says of a month, as one line."""

    def read(book, month="2025-09"):
        capsys.readouterr()
        assert lossbook("status", book, "--json") == 0
        [row] = [row for row in json.loads(capsys.readouterr().out) if row["month"] == month]
        return f"{row['state']}. {' '.join(row['notes'])}".strip()

    return read
