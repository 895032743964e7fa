"""The data sets, and downloads from a server on loopback."""

import hashlib
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from recorded import downloaded

from clustcore.files.data import download
from clustofvar import data

CONTENT = b"some data" * 100
SHA256 = hashlib.sha256(CONTENT).hexdigest()


def test_bundled_sets_have_rs_labels_and_levels():
    assert list(data("wine")["Soil"].cat.categories) == ["Reference", "Env1", "Env2", "Env4"]
    assert data("decathlon").loc["SEBRLE", "100m"] == 11.04 and data("USArrests").shape == (50, 4)
    assert data("apples_sh")["senso"].shape == (12, 43) and data("apples_sh").pref.shape == (12, 60)
    with pytest.raises(ValueError, match="'decathlon'"):
        data("iris")


SHAPES = {
    "AUPA_psycho": (559, 31),
    "ciders": (10, 10, 7),
    "coffee": (12, 84, 15),
    "vnf": (1232, 14),
    "flower": (18, 8),
    "dogs": (27, 7),
    "protein": (25, 9),
}


@pytest.mark.parametrize("name", SHAPES)
def test_downloaded_sets(name):
    assert downloaded(name).shape == SHAPES[name]


def test_downloaded_lists():
    assert downloaded("authen_NMR").Xz2.shape == (150, 180) and downloaded("gironde")["housing"].index[0] == "ABZAC"


def test_offline_the_error_gives_the_address_and_the_place(monkeypatch, tmp_path):
    monkeypatch.setenv("CLUSTVAR_DATA", str(tmp_path))
    with pytest.raises(OSError, match=r"CLUSTVAR_OFFLINE.*https://.*/vnf\.rda") as caught:
        data("vnf")
    assert str(tmp_path / "vnf.rda") in str(caught.value)


@pytest.fixture
def server(monkeypatch, tmp_path):
    """An address on loopback, and the list of answers that it has still to give."""
    answers, finished = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            answer = answers.pop(0)
            if answer == "silence":
                finished.wait(10)
                return
            answer, headers = answer if isinstance(answer, tuple) else (answer, {"Content-Length": len(CONTENT)})
            self.send_response(answer if isinstance(answer, int) else 200)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            bodies = {"whole": CONTENT, "short": CONTENT[:9], "half a chunk": b"ff\r\nsome"}
            self.wfile.write(bodies.get(answer, CONTENT[::-1]))

        def log_message(self, *_):
            pass

    for name, value in {
        "CLUSTVAR_OFFLINE": "0",
        "CLUSTVAR_DATA": str(tmp_path / "cache"),
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    monkeypatch.setattr(download, "TIMEOUT", 1)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}/set.rda", answers
        finished.set()
        httpd.shutdown()


@pytest.mark.parametrize("failures", [[], [503, "short"], ["silence", "wrong"]])
def test_a_download_is_retried_then_cached(server, failures):
    url, answers = server
    answers += [*failures, "whole", "unused"]
    path = download.cached_file(url, SHA256)
    assert download.cached_file(url, SHA256).read_bytes() == CONTENT
    assert answers == ["unused"] and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("failures", "message"), [(["wrong"] * 3, "checksum"), ([404], "404")])
def test_a_failed_download_leaves_nothing(server, failures, message, tmp_path):
    url, answers = server
    answers += [*failures, "unused"]
    with pytest.raises(OSError, match=f"{message}.*{url}"):
        download.cached_file(url, SHA256)
    assert answers == ["unused"] and not list(tmp_path.rglob("*.rda"))


def test_a_damaged_copy_is_replaced(server):
    url, answers = server
    answers += ["whole", "whole"]
    download.cached_file(url, SHA256).write_bytes(b"damaged")
    assert download.cached_file(url, SHA256).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("answer", "said", "unsaid"),
    [
        ("short", "truncated after 9 of 900 bytes", "checksum"),
        (("half a chunk", {"Transfer-Encoding": "chunked"}), "truncated", "checksum"),
        ("wrong", "checksum: it is another file", "truncated"),
        (("short", {}), "checksum: the server gave no length, so it may be incomplete", "another file"),
    ],
)
def test_truncation_is_told_from_a_wrong_checksum(server, answer, said, unsaid):
    url, answers = server
    answers += [answer] * 3
    with pytest.raises(OSError, match=said) as caught:
        download.cached_file(url, SHA256)
    assert unsaid not in str(caught.value.__cause__)


@pytest.fixture
def waits(monkeypatch):
    """The pauses before each attempt, which are noted instead of taken."""
    noted = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=noted.append))
    return noted


@pytest.mark.parametrize(
    ("status", "header", "wait"),
    [(429, "7", 7), (403, "2", 2), (503, "soon", 0), (503, "-5", 0), (503, "Sun Nov  6 08:49:37 1994", 0)],
)
def test_retry_after_is_honoured_for_the_next_attempt(server, waits, status, header, wait):
    url, answers = server
    answers += [(status, {"Retry-After": header}), 500, "whole"]
    assert download.cached_file(url, SHA256).read_bytes() == CONTENT and waits == [0, wait, 0]


def test_retry_after_may_be_a_date(server, waits):
    url, answers = server
    date = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=50)
    answers += [(503, {"Retry-After": format_datetime(date, usegmt=True)}), "whole"]
    download.cached_file(url, SHA256)
    assert (date - datetime.now(UTC)).total_seconds() <= waits[1] <= 50


def test_a_long_retry_after_is_reported_at_once(server, waits):
    url, answers = server
    answers += [(429, {"Retry-After": "3600"}), "unused"]
    with pytest.raises(OSError, match=r"429.*try again in 3,600 seconds"):
        download.cached_file(url, SHA256)
    assert waits == [0] and answers == ["unused"]
