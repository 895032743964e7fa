"""The vignettes run offline."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

VIGNETTES = {
    "decathlon_and_wine": ["0.2640687 -1.0353928 -1.4405915", "0.6822349", "E = 56.84082", "decathlon_and_wine-4.png"],
    "latent_variables": [
        "The AUPA example is left out",
        "The NMR example is left out",
        "33  11  16   60",
        "Soil.Env4",
        "dim4.rot",
    ],
    "strategies": ["consumers set aside", "typical error, in standard deviations", "strategies-4.png"],
    "supervised": ["error rate"],
    "survey": ["3 groups among 13 columns", "none changes group", "survey-1.png"],
    "threeway": ["A simulated array", "prop_explained_total"],
    "observations": ["Gower: [0.51428571]"],
    "twoway": ["number of axes: 2"],
    "workflow": ["by target", "report.html: "],
    "pruning": ["pruning-1.png"],
}
FOLDER = Path(__file__).parents[2] / "vignettes"


@pytest.mark.parametrize("name", sorted({path.stem for path in FOLDER.glob("*.py")} - {"run"}))
def test_a_vignette_runs_offline_with_an_empty_cache(name, tmp_path):
    environment = os.environ | {"CLUSTVAR_DATA": str(tmp_path), "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(
        [sys.executable, FOLDER / "run.py", name], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in VIGNETTES[name]) and list(tmp_path.glob("figures/*.png"))


def test_the_manual_links_only_to_vignettes_that_exist_in_a_clone():
    pages = [FOLDER.parent / "README.md", *(FOLDER.parent / "docs").glob("*.md")]
    links = [
        page.parent / target
        for page in pages
        for target in re.findall(r"\]\(([./]*vignettes/[^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.is_file()] == []


@pytest.mark.parametrize("name", ["workflow", "pruning"])
def test_a_vignette_names_the_extra_that_it_lacks(name, tmp_path):
    script = str(FOLDER / "run.py")
    without_sklearn = f"import runpy, sys; sys.modules['sklearn'] = None; runpy.run_path({script!r}, None, '__main__')"
    done = subprocess.run([sys.executable, "-c", without_sklearn, name], cwd=tmp_path, capture_output=True)
    assert done.returncode == 1
    assert b'pip install ".[sklearn]"' in done.stderr
    assert b"Traceback" not in done.stderr
