"""The data sets of the R packages: bundled, or downloaded on first use."""

import json
from importlib.resources import files
from typing import Any

import pandas as pd

from clustcore.base.checks import quoted
from clustcore.files.data.download import cached_file
from clustcore.files.r.objects import read_r
from clustcore.results.result import Record


def catalogue() -> dict[str, Any]:
    return dict(json.loads((files("clustdata") / "catalogue.json").read_text(encoding="utf-8")))


def _bundled(entry: dict[str, Any]) -> Any:
    if "parts" in entry:
        return Record(**{name: _bundled(part) for name, part in entry["parts"].items()})
    with (files("clustdata") / entry["file"]).open("rb") as file:
        frame = pd.read_csv(file, index_col=0)
    return frame.astype({column: pd.CategoricalDtype(levels) for column, levels in entry.get("levels", {}).items()})


def data(name: str, package: str | None = None) -> Any:
    """Load a data set, with R's labels and factor levels.

    Parameters
    ----------
    name : str
        Bundled: ``decathlon``, ``wine``, ``apples_sh``, ``USArrests``. Downloaded on first use, checked
        and cached: ``AUPA_psycho``, ``authen_NMR``, ``ciders``, ``coffee``, ``vnf``, ``flower``, ``dogs``,
        ``protein``, ``gironde``, ``crime``.
    package : str, optional
        Accepted so that R's ``data("wine", package = "FactoMineR")`` translates; it changes nothing.

    Returns
    -------
    DataFrame, Record or DataArray
        A record of frames where R has a list (``data("apples_sh").pref``), and an xarray
        ``DataArray`` for the three-way ``ciders`` and ``coffee``.

    Raises
    ------
    OSError
        If a download is needed and fails, or ``CLUSTVAR_OFFLINE=1`` forbids it. The message gives the
        address and where to put the file; ``CLUSTVAR_DATA`` names the cache folder.

    Examples
    --------
    >>> from clustvar import data
    >>> data("USArrests").head(3)
             Murder  Assault  UrbanPop  Rape
    Alabama    13.2      236        58  21.2
    Alaska     10.0      263        48  44.5
    Arizona     8.1      294        80  31.0
    """
    known = catalogue()
    if name in known["bundled"]:
        return _bundled(known["bundled"][name])
    if name not in known["downloaded"]:
        names = quoted([*known["bundled"], *known["downloaded"]], most=50)
        raise ValueError(f"There is no data set named {name!r}. name must be one of {names}.")
    entry = known["downloaded"][name]
    value = read_r(cached_file(entry["url"], entry["sha256"]))[name]
    if "columns" in entry:
        return value.set_index(entry["rows"]).rename_axis(None)[list(entry["columns"])].rename(columns=entry["columns"])
    if isinstance(value, dict):
        return Record(**value)
    return value.rename(dict(zip(value.dims, ("mode1", "mode2", "mode3")))) if value.ndim == 3 else value
