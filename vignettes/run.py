"""Run a vignette in a terminal, as a notebook would: ``python vignettes/run.py decathlon_and_wine``.

It prints the text, then each cell's code and its answer, and saves the figures in ``figures/``.
"""

import argparse
import ast
import re
import sys
import textwrap
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.artist import Artist

HERE = Path(__file__).parent


def answer(code: str, path: Path, names: dict[str, Any]) -> Any:
    """Run a cell, and return the value of its last line unless a notebook would hide it."""
    cell = ast.parse(code)
    last = cell.body.pop() if cell.body and isinstance(cell.body[-1], ast.Expr) else None
    exec(compile(cell, path, "exec"), names)
    value = eval(compile(ast.Expression(last.value), path, "eval"), names) if isinstance(last, ast.Expr) else None
    return None if isinstance(value, Artist) or hasattr(type(value), "_ipython_display_") else value


def run(name: str) -> None:
    path, names, saved = HERE / f"{name}.py", {"__name__": "__main__"}, 0
    _, *parts = re.split(r"^# %%(.*)\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    for kind, cell in zip(parts[::2], parts[1::2]):
        if "markdown" in kind:
            print(re.sub(r"^# ?", "", cell.strip(), flags=re.MULTILINE), end="\n\n")
            continue
        print(textwrap.indent(cell.strip(), ">>> "))
        if (value := answer(cell, path, names)) is not None:
            print(value)
        for number in plt.get_fignums():
            saved += 1
            Path("figures").mkdir(exist_ok=True)
            plt.figure(number).savefig(f"figures/{name}-{saved}.png")
            print(f"saved figures/{name}-{saved}.png")
        plt.close("all")
        print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=sorted(path.stem for path in HERE.glob("*.py") if path.stem != "run"))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    plt.switch_backend("agg")
    with pd.option_context("display.width", 120, "display.max_columns", 20, "display.max_colwidth", 70):
        name = parser.parse_args().name
        try:
            run(name)
        except ModuleNotFoundError as error:
            if str(error.name).partition(".")[0] != "sklearn":
                raise
            sys.exit(f"The vignette {name} needs the extra 'sklearn'. In the clone, run: pip install \".[sklearn]\"")


if __name__ == "__main__":
    try:
        main()
    except BrokenPipeError:  # The reader, such as a pager, has seen enough.
        sys.stdout = None
