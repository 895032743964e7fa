"""The data sets, and downloads from a server on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from recorded import downloaded

from clustcore.files import download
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
            self.send_response(answer if isinstance(answer, int) else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write({"whole": CONTENT, "short": CONTENT[:9]}.get(answer, CONTENT[::-1]))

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
