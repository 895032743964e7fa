"""Run a vignette as a script, and save its figures: ``python vignettes/run.py decathlon_and_wine``."""

import argparse
import runpy
from pathlib import Path

import matplotlib.pyplot as plt

HERE = Path(__file__).parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=sorted(path.stem for path in HERE.glob("*.py") if path.stem != "run"))
    name = parser.parse_args().name
    plt.switch_backend("agg")
    runpy.run_path(str(HERE / f"{name}.py"), run_name="__main__")
    Path("figures").mkdir(exist_ok=True)
    for number in plt.get_fignums():
        plt.figure(number).savefig(f"figures/{name}-{number}.png")
        print(f"saved figures/{name}-{number}.png")


if __name__ == "__main__":
    main()
