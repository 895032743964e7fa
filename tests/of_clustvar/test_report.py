"""The report, driven in headless Chromium."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustofvar import cutreevar, hclustvar, hclustvar2, splitmix
from clustvar import choose_k, data, report, varclus
from clustvar.__main__ import _main
from clustvarlv import CLV, CLV3W, CLV_kmeans

WINE, PREF = data("wine"), data("apples_sh").pref
X = WINE.iloc[:, 2:14]
NAMES = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "=1+1",
    'a "b", c',
    "@@style@@ $x$",
    "é価",
]
RESULTS = {
    "hclustvar": lambda: hclustvar(splitmix(WINE)),
    "init": lambda: hclustvar(X, init=np.arange(12) % 6 + 1),
    "matrix": lambda: hclustvar2(X.cov()),
    "CLV": lambda: CLV(PREF, method="local", nmax=6, graph=False),
    "three-way": lambda: CLV3W(X.to_numpy().reshape(21, 6, 2), graph=False),
    "varclus": lambda: varclus(X, maxclusters=5),
    "varclus tree": lambda: varclus(X, maxclusters=5, hierarchy=True),
    "from 3 clusters": lambda: varclus(X, minclusters=3, maxclusters=5),
}


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("CLUSTVAR_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("needs chromium on PATH, or its path in CLUSTVAR_BROWSER")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page, and fails if it raises an error, shows a dialog or asks for anything."""
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.endswith("page.html") or faults.append(request.url))

    def show(html):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield show
    page.close()
    assert not faults


def rows(page, table):
    return page.locator(f"#{table} tbody tr").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def assert_shows(page, result, k):
    expected = result.to_frame(k).rename(index=str)
    shown = pd.DataFrame(rows(page, "variables")).set_index(0).loc[expected.index]
    shown = shown.replace({"none": "0", "0 (set aside)": "0", "∞": "inf"}).astype(float)
    np.testing.assert_allclose(shown, expected, atol=5.1e-4)
    assert [row[3] for row in rows(page, "clusters") if row[3]] == [str(name) for name in result.representatives(k)]
    assert page.locator("#k").text_content() == str(k) and page.locator("#evidence").text_content().startswith(f"{k} ")


@pytest.mark.parametrize("name", RESULTS)
def test_the_slider_gives_to_frame_and_redraws_the_pictures(name, opened):
    result, pictures = RESULTS[name](), []
    page = opened(report(result).html)
    for k in (3, 5, 4):
        page.locator("#slider").fill(str(k))
        assert_shows(page, result, k)
        parts = [part for part in page.locator("#picture > *").all() if part.is_visible()]
        pictures.append([part.evaluate("e => e.toDataURL ? e.toDataURL() : e.innerHTML") for part in parts])
    assert len(pictures[0]) >= 2 and all(a != b for a, b in zip(pictures[0], pictures[1]))
    page.locator("#slider").press("ArrowRight")
    assert_shows(page, result, 5)


def test_a_partition_has_no_slider(opened):
    noisy = CLV_kmeans(PREF, method=2, clust=3, nstart=3, strategy="kplusone", rho=0.5, seed=1)
    for result in (cutreevar(hclustvar(X), 3), noisy):
        page = opened(report(result).html)
        assert_shows(page, result, 3)
        assert page.locator("#slider").is_hidden()


def test_names_stay_text_on_the_page_in_tips_and_in_the_download(opened):
    table = X.iloc[:, :6].set_axis(NAMES, axis=1)
    tree = hclustvar(table)
    page = opened(report(tree, k=2, title=NAMES[0]).html)
    assert_shows(page, tree, 2)
    assert page.title() == NAMES[0] and not page.locator("img").count()
    first, last = tree.labels[tree.order[[0, -1]] - 1]
    page.locator("#heat").hover(position={"x": page.locator("#heat").bounding_box()["width"] - 3, "y": 3})
    tip = page.locator("#tip").text_content()
    assert first in tip and last in tip and f"R² {tree.to_frame(2).loc[first, 'r2_own']:.3f}" in tip
    assert tip.endswith(f"correlation {table[first].corr(table[last]):.2f}")
    with page.expect_download() as download:
        page.locator("#download").click()
    saved = pd.read_csv(download.value.path(), index_col=0)
    assert list(saved.index) == [f"'{name}" if name[0] in "=@" else name for name in NAMES]
    np.testing.assert_allclose(saved, tree.to_frame(2), atol=1e-8)


def test_two_thousand_variables(opened):
    tree = hclustvar(planted(np.random.default_rng(0), 60, [100] * 20, noise=0.5)[0])
    page = opened(report(tree, kmax=22).html)
    assert_shows(page, tree, choose_k(tree).k)
    page.locator("#clusters tbody tr").nth(1).click()
    assert len(rows(page, "variables")) == 100 == page.locator("#names text").count() - 1
    page.locator("#search").fill("x15")
    assert len(rows(page, "variables")) == 10


def test_it_works_inside_a_notebook(opened):
    frame = opened(report(hclustvar(X), k=2)._repr_html_()).frames[1]
    frame.locator("#slider").fill("4")
    assert_shows(frame, hclustvar(X), 4)


def test_the_command_writes_it_and_mistakes_are_named(tmp_path):
    X.to_csv(tmp_path / "wine.csv")
    assert _main([str(tmp_path / "wine.csv"), "-k", "4", "--out", str(tmp_path)]) == 0
    assert '"first":4' in (tmp_path / "report.html").read_text(encoding="utf-8")
    for arguments, message in (
        ((X,), "result must be"),
        ((hclustvar(X), 3), "k=3"),
        ((hclustvar(X), tmp_path), "path"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            report(*arguments)


def test_a_start_beyond_the_slider_and_a_file_for_a_folder_are_refused(tmp_path, capsys):
    with pytest.raises(ValueError, match="Raise kmax"):
        report(hclustvar(X), k=5, kmax=3)
    X.to_csv(table := tmp_path / "table.csv")
    assert _main([str(table), "--out", str(table)]) == 1 and "--out must be a folder" in capsys.readouterr().err
