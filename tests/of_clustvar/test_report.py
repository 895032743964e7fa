"""The report, driven in headless Chromium."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracle import planted

from clustcore.front.command.key_file import read_key
from clustofvar import cutreevar, hclustvar, hclustvar2, splitmix
from clustvar import choose_k, cluster, data, reliability, report, support, varclus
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
    page, faults = browser.new_page(has_touch=True), []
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


def table_of(page, table):
    headings = page.locator(f"#{table} th").all_text_contents()
    return pd.DataFrame(rows(page, table), columns=headings).set_index(headings[0])


def survey():
    """Two scales, a reversed item, a column of noise and some holes."""
    rng = np.random.default_rng(2)
    values = np.repeat(rng.normal(size=(400, 2)), 4, axis=1) + 0.6 * rng.normal(size=(400, 8))
    names = ["calm", "relaxed", "at ease", "How often did you feel tense in the last four weeks?", *"abcd"]
    table = pd.DataFrame(values * [1, 1, 1, -1, 1, 1, 1, 1], columns=names)
    table["shoe size"] = rng.normal(size=400)
    table.loc[:29, "calm"] = np.nan
    return table


def nested():
    """Two broad groups of three narrow ones each."""
    rng = np.random.default_rng(0)
    narrow = np.repeat(rng.normal(size=(800, 2)), 3, axis=1) + 0.8 * rng.normal(size=(800, 6))
    return pd.DataFrame(np.repeat(narrow, 4, axis=1) + 0.7 * rng.normal(size=(800, 24))).add_prefix("q")


def supported():
    return support(hclustvar(survey()), B=20, multiscale=True, seed=1)


def assert_shows(page, result, k):
    expected = result.to_frame(k).rename(index=str).iloc[:, :5]
    shown = pd.DataFrame(rows(page, "variables")).set_index(0).loc[expected.index, :5]
    shown = shown.replace({"none": "0", "0 (set aside)": "0", "0 (alone)": "0", "∞": "inf"}).astype(float)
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
    np.testing.assert_allclose(saved.iloc[:, :5], tree.to_frame(2), atol=1e-8)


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


SURVEYS = {
    "hclustvar": lambda: hclustvar(survey()),
    "varclus": lambda: varclus(survey(), maxclusters=3),
    "CLV": lambda: CLV(survey(), method="directional", sX=True, graph=False),
    "cluster": lambda: cluster(survey()),
}
PAGES = {
    "support": supported,
    "cluster": SURVEYS["cluster"],
    "levels": lambda: cluster(nested()),
    "CLV": RESULTS["CLV"],
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", SURVEYS)
def test_it_gives_the_basis_the_directions_and_what_fits_badly(name, opened):
    result = SURVEYS[name]()
    page = opened(report(result, k=2).html)
    basis = page.locator("#basis").inner_text()
    assert ("370 of the 400 rows" if name == "varclus" else "all 400 rows") in basis
    assert "30 values are missing" in basis
    assert all(caution in page.locator("main").text_content() for caution in result.cautions)
    notes = table_of(page, "variables")["Note"]
    assert list(notes.index[notes.str.contains("alone" if name == "cluster" else "weakly related")]) == ["shoe size"]
    assert "shoe size" in page.locator("#misfits").inner_text()
    is_reversed = notes.str.contains("reversed")
    assert is_reversed["calm"] == is_reversed["relaxed"] != is_reversed[survey().columns[3]]
    if name != "cluster":
        page.locator("#slider").fill("3")
        assert table_of(page, "variables").loc["shoe size", "Note"].endswith("only member")
        assert not page.locator("#misfits").inner_text()


def test_the_directions_are_those_of_the_scores(opened):
    tree = hclustvar(X)
    page = opened(report(tree).html)
    for k in (2, 5):
        page.locator("#slider").fill(str(k))
        part = cutreevar(tree, k)
        falls = {name: X[name].corr(part.scores[f"cluster{g}"]) < 0 for name, g in part.cluster.items()}
        assert table_of(page, "variables")["Note"].str.contains("reversed").to_dict() == falls
        for _, row in table_of(page, "clusters").iterrows():
            name = row["Representative"]
            assert row["A high score means"].startswith(f"{'low' if falls[name] else 'high'} “{name}”")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_weights_and_columns_left_out_are_told(opened):
    found = cluster(survey().assign(**{NAMES[1]: 1.0}), weights=np.arange(400) % 3)
    page = opened(report(found).html)
    basis = page.locator("#basis").inner_text()
    assert "266 of the 400 rows" in basis and "weighted" in basis and NAMES[1] in basis
    assert not page.locator("img").count()


def test_the_levels_of_cluster_have_certainty_and_reliability(opened):
    found = cluster(nested())
    assert found.levels == [2, 6]
    page = opened(report(found, k=2).html)
    for k, key in ((6, "ArrowRight"), (2, "ArrowLeft")):
        page.locator("#slider").press(key)
        assert_shows(page, found, k)
        certainty = table_of(page, "variables")["Certainty"].astype(float)[found.cluster.index]
        np.testing.assert_allclose(certainty, found.to_frame(k)["certainty"], atol=0.0051)
        reliability = table_of(page, "clusters")["Reliability"].astype(float)
        np.testing.assert_allclose(reliability, found.by_cluster(k)["reliability"], atol=0.0051)
    page.locator("#levels button").last.click()
    assert_shows(page, found, 6)
    assert {"Certainty", "Reliability"} <= set(page.locator("dt").all_text_contents())


def test_a_caution_on_one_level_is_shown_only_there(opened):
    page = opened(report(cluster(nested()), k=3).html)
    assert "was set to 3" in page.locator("#level-cautions").inner_text()
    page.locator("#slider").fill("6")
    assert "was set to" not in page.locator("main").inner_text()


def test_no_group(opened):
    page = opened(report(cluster(np.random.default_rng(0).normal(size=(200, 6)))).html)
    assert page.locator("#evidence").inner_text().startswith("No group")
    assert list(table_of(page, "variables")["Note"]) == ["alone"] * 6


def test_support_is_shown_for_its_own_tree_only(opened):
    tree = hclustvar(X)
    found = support(tree, B=20, seed=1)
    assert report(found).html == report(tree, support=found).html
    page = opened(report(found, k=3).html)
    shares = {frozenset(members): bp for members, bp in zip(found.edges["members"], found.edges["bp"])}
    groups = cutreevar(tree, 3).cluster
    expected = [shares.get(frozenset(groups.index[groups == g])) for g in (1, 2, 3)]
    assert list(table_of(page, "clusters")["Support"]) == ["–" if bp is None else f"{bp:.0%}" for bp in expected]
    stays = table_of(page, "variables")["Stays"].str.rstrip("%").astype(float)[X.columns]
    np.testing.assert_allclose(stays, 100 * found.variables(3)["stays"], atol=0.51)
    with pytest.raises(ValueError, match="another tree"):
        report(hclustvar(X.iloc[1:]), support=found)
    with pytest.raises(TypeError, match="support must be"):
        report(tree, support=True)
    local = RESULTS["CLV"]()
    assert "Support" in table_of(opened(report(local, support=support(local, B=5, seed=1)).html), "clusters")


def test_the_keyboard_reaches_everything_and_chooses_a_cluster(opened):
    page = opened(report(hclustvar(X), k=3).html)
    reached = []
    for _ in range(9):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("(e = document.activeElement).id || e.value || e.getAttribute('role')"))
    assert reached == ["slider", "suggested", "to-terms", "1", "2", "3", "search", "download", "region"]
    for _ in range(4):
        page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    assert set(table_of(page, "variables")["Cluster"]) == {"2"}
    page.keyboard.press("Space")
    assert len(rows(page, "variables")) == 12


def out_of_sight(page):
    """The cells and names that cross an edge of the page or overflow their box."""
    return page.locator("th, td, #names text, #heat, button, #tip").evaluate_all(
        """parts => parts.filter(e => e.getBoundingClientRect().right > innerWidth
            || (e.matches("td, th") && e.scrollWidth > e.clientWidth + 1)).map(e => e.outerHTML)"""
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", PAGES)
def test_a_phone_and_a_sheet_of_paper_show_every_name_and_column(name, opened):
    page = opened(report(PAGES[name]()).html)
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    assert page.locator("#names text").count() > len(rows(page, "variables"))
    assert not out_of_sight(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.set_viewport_size({"width": 690, "height": 1000})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert not out_of_sight(page)
    assert page.locator(".scroll").evaluate_all("boxes => boxes.every(e => e.scrollHeight <= e.clientHeight + 1)")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("name", "width"), [("support", 1200), ("levels", 1200), ("cluster", 390)])
def test_axe_finds_no_barrier(name, width, opened):
    if not os.environ.get("CLUSTVAR_AXE"):
        pytest.skip("needs the path of axe-core's axe.min.js in CLUSTVAR_AXE")
    page = opened(report(PAGES[name]()).html)
    page.set_viewport_size({"width": width, "height": 800})
    page.locator("#clusters button").first.click()
    page.evaluate(Path(os.environ["CLUSTVAR_AXE"]).read_text(encoding="utf-8"))
    violations = page.evaluate("axe.run().then(found => found.violations)")
    assert [(found["id"], found["nodes"][0]["html"]) for found in violations] == []


def worded_survey():
    """With question wording, a rating in words, and a column to leave out."""
    table = survey().set_axis([f"q{j}" for j in range(9)], axis=1)
    table["q1"] = pd.qcut(table["q1"], 5, ["Never", "Rarely", "Sometimes", "Often", "Always"]).astype(str)
    table.loc[:9, "q1"] = "Don't know"
    table[NAMES[1]] = 1.0
    table["pet"] = np.random.default_rng(0).choice(NAMES[:3], len(table))
    stem = "How much do you agree with each of the following statements about your week?"
    table.attrs["labels"] = {f"q{j}": f"{stem} - I feel like number {j}" for j in range(2, 9)}
    table.attrs["labels"] |= {"q0": NAMES[0], "q1": NAMES[2]}
    return table


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_wording_is_in_the_tables_the_picture_the_search_and_the_download(opened):
    table = worded_survey()
    labels = table.attrs["labels"]
    found = cluster(table)
    page = opened(report(found).html)
    assert {row[0] for row in rows(page, "variables")} == {name + labels.get(name, "") for name in found.cluster.index}
    assert page.locator("#clusters .wording").all_text_contents() == [
        labels[name] for name in found.representatives()[:2]
    ]
    caption = page.locator("#names text", has_text="q5: ")
    assert "number 5" in caption.text_content()
    caption.hover()
    assert labels["q5"] in page.locator("#tip").text_content()
    page.locator("#search").fill("NUMBER 7")
    assert [row[0] for row in rows(page, "variables")] == ["q7" + labels["q7"]]
    with page.expect_download() as download:
        page.locator("#download").click()
    saved = pd.read_csv(download.value.path(), index_col=0)
    assert list(saved.columns[-3:]) == ["sign", "label", "note"]
    assert saved["label"].dropna().to_dict() == labels | {"q1": "'=1+1"}


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_reading_has_the_guesses_first_and_fits_a_phone(opened):
    page = opened(report(cluster(worded_survey())).html)
    read = rows(page, "reading")
    assert len(read) == 11 and read[0][:2] == [NAMES[1], "left out"] and not page.locator("img").count()
    assert read[1][1:4] == ["rating", "Never < Rarely < Sometimes < Often < Always", "Don't know"]
    assert page.locator("#reading table").is_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    assert not out_of_sight(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_plain_reading_is_folded_away(opened):
    page = opened(report(cluster(nested())).html)
    assert page.locator("#reading table").is_hidden()
    page.locator("#reading summary").click()
    assert page.locator("#reading table").is_visible() and len(rows(page, "reading")) == 24
    assert not opened(report(hclustvar(X)).html).locator("#reading").count()


def test_named_groups_are_in_the_tables_the_picture_and_the_download(opened):
    table = nested()
    key = {NAMES[g]: list(table.columns[4 * g : 4 * g + 4]) for g in (0, 3, 1, 4)} | {NAMES[2]: ["q8"]}
    found = cluster(table, groups=key)
    page = opened(report(found).html)
    assert list(table_of(page, "clusters")["Name"]) == [*key, ""]
    shown = table_of(page, "variables").loc[table.columns]
    assert list(shown["Name"]) == list(found.to_frame()["name"])
    members = found.cluster > 0
    kept = found.to_frame()["r2_representative"][members]
    np.testing.assert_allclose(shown["Rep. R²"][members].astype(float), kept, atol=0.0051)
    assert set(shown["Rep. R²"][~members]) == {"–"}
    drawn = [text for text in page.locator("#names text").all_text_contents() if text.startswith("q")]
    assert drawn == [label.get_text() for label in found.heatmap().axes[0].get_yticklabels()]
    with page.expect_download() as download:
        page.locator("#download").click()
    again = read_key(Path(download.value.path()), table.columns)
    assert {name: set(columns) for name, columns in again.items()} == {name: set(key[name]) for name in key}
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    assert not out_of_sight(page)


def test_the_item_table_and_the_pairs_are_shown(opened):
    table = survey()
    table["b"] += 0.9 * (table["a"] - table[["c", "d"]].mean(axis=1))
    found = cluster(table)
    page = opened(report(found).html)
    items = reliability(found).items
    shown = table_of(page, "items").loc[items.index, ["Mean", "SD", "r with the rest", "Alpha if dropped"]]
    np.testing.assert_allclose(shown.astype(float), items[["mean", "sd", "r_rest", "alpha_if_dropped"]], atol=0.0051)
    first, second, _, residual = found.pairs.iloc[0]
    assert f"{first!r} and {second!r} ({residual:.2f})" in page.locator("#pairs").inner_text()
    assert opened(report(hclustvar(X)).html).locator("#item-section").is_hidden()


def on_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    return page


def test_a_caution_on_weak_members_stays_at_its_own_k(opened, tmp_path):
    survey().to_csv(tmp_path / "survey.csv", index=False)
    assert _main([str(tmp_path / "survey.csv"), "--method", "hclustvar", "-k", "2", "--out", str(tmp_path)]) == 0
    page = opened((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "At K = 2" in page.locator("#level-cautions").inner_text()
    page.locator("#slider").fill("3")
    assert "At K = 2" not in page.locator("main").text_content()
    assert "30 values are missing" in page.locator("#basis .caution").first.inner_text()
    page = opened(report(varclus(survey().dropna(), maxclusters=2), k=1).html)
    assert "At K = 2" not in page.locator("main").text_content()
    page.locator("#slider").fill("2")
    assert "At K = 2" in page.locator("#level-cautions").inner_text()


def test_a_phone_has_whole_names_a_wide_map_and_a_tip_on_a_tap(opened):
    tree = RESULTS["hclustvar"]()
    page = on_phone(opened(report(tree).html))
    box = page.locator("#heat").bounding_box()
    assert box["width"] == box["height"] > 350
    page.locator("#heat").tap(position={"x": 5, "y": box["height"] - 5})
    assert page.locator("#tip").is_visible() and not out_of_sight(page)
    assert all(name in page.locator("#tip").inner_text() for name in tree.labels[tree.order[[0, -1]] - 1])
    page.locator("#picture-title").tap()
    assert page.locator("#tip").is_hidden()
    assert not out_of_sight(on_phone(opened(report(hclustvar(X.add_suffix("_W" * 20))).html)))


def test_the_tip_follows_a_scroll(opened):
    page = opened(report(hclustvar(X)).html)
    page.locator("#heat").hover()
    before = page.locator("#tip").inner_text()
    page.mouse.wheel(0, 70)
    pytest.importorskip("playwright.sync_api").expect(page.locator("#tip")).not_to_have_text(before)
    assert page.locator("#tip").is_visible()


def test_after_back_the_controls_agree_with_the_page(opened):
    page = opened(report(hclustvar(X), k=3).html)
    page.locator("#slider").fill("6")
    page.locator("#search").fill("odor")
    page.goto("about:blank")
    page.go_back()
    assert page.locator("#slider").input_value() == page.locator("#k").inner_text()
    assert (page.locator("#search").input_value() == "") == (len(rows(page, "variables")) == 12)


def test_cluster_says_that_it_correlates_ranks(opened):
    page = opened(report(cluster(survey())).html)
    page.locator("#heat").hover(position={"x": 3, "y": 60})
    assert "correlation by ranks" in page.locator("#tip").inner_text()
    assert page.locator("#key-name").inner_text() == "correlation by ranks"
    assert "normal scores" in page.locator("#terms").inner_text()
    for other in (hclustvar(X), cluster(survey().corr(), n=400)):
        assert "by ranks" not in opened(report(other).html).locator("main").inner_text()


def test_a_search_tells_of_matches_elsewhere_and_the_download_has_all(opened):
    tree = hclustvar(survey())
    page = opened(report(tree, k=2).html)
    page.locator("#clusters button").nth(cutreevar(tree, 2).cluster["a"] - 1).click()
    page.locator("#search").fill("relaxed")
    assert page.locator("#count").inner_text().endswith("1 match is outside it")
    with page.expect_download() as download:
        page.get_by_text("Download all 9 variables").click()
    notes = pd.read_csv(download.value.path(), index_col=0).iloc[:, -1]
    assert len(notes) == 9 and "weakly related" in notes["shoe size"]
    page.locator("#everywhere").click()
    assert [row[0] for row in rows(page, "variables")] == ["relaxed"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_long_list_opens(opened):
    rng = np.random.default_rng(0)
    noise = pd.DataFrame(rng.normal(size=(400, 20))).add_prefix("<i>noise")
    towns = [f"town {letter}" for letter in "abcdefghijklmnop"]
    holed = noise.mask(rng.random(noise.shape) < 0.02)
    cases = [
        (cluster(survey().join(noise)), "#misfits", noise.columns[-1]),
        (cluster(survey().assign(town=rng.choice(towns, 400))), "#reading", towns[-1]),
        (hclustvar(survey().join(holed)), "#basis", holed.isna().sum().idxmin()),
    ]
    for result, part, name in cases:
        page = opened(report(result).html)
        if page.locator("#reading:not([open])").count():
            page.locator("#reading-title").click()
        assert name not in page.locator(part).inner_text()
        page.locator(f"{part} .more summary").click()
        assert name in page.locator(part).inner_text() and not page.locator("i").count()


def test_few_rows_are_a_caution(opened):
    assert "few rows" in opened(report(hclustvar(X.iloc[:12])).html).locator("#basis .caution").first.inner_text()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("name", "foreign"), [("cluster", "cluster|set aside"), ("hclustvar", "group|alone")])
def test_a_page_has_one_wording(name, foreign, opened):
    page = opened(report(SURVEYS[name](), k=2).html)
    page.locator("#clusters button").first.click()
    # A caution and the call can name another method.
    page.locator(".caution, code").evaluate_all("parts => parts.forEach(e => e.remove())")
    assert not re.findall(f"(?i){foreign}|nowhere", page.locator("body").inner_text())


def test_cluster_takes_no_support():
    with pytest.raises(TypeError, match="Leave out support="):
        report(cluster(survey()), support=supported())
