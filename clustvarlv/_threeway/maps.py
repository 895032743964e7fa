"""The three modes on two successive rank-one fits."""

from typing import TYPE_CHECKING, Any

import numpy as np

from clustcore.base.checks import check_flag, either_k
from clustcore.draw import canvas, maps, palette
from clustcore.draw.finishing import drawing
from clustcore.results.doors import wrong_result
from clustvarlv._accessors import partition_of
from clustvarlv._maps import draw_groups, group_styles, stretched
from clustvarlv._threeway.rank_one import deflated_fits
from clustvarlv._threeway.results import CLV3WPartition

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@drawing
@either_k
def plot_var_clv3w(
    resclv3w: Any,
    K: int | None = None,
    axeh: int = 1,
    axev: int = 2,
    labels: bool = False,
    cex_lab: float = 1,
    v_colors: Any = None,
    v_symbol: bool = False,
    beside: bool = False,
    mode3: bool = False,
    *,
    ax: Any = None,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    cex: float = 1.0,
) -> "Figure":
    """Draw mode 1 and the clustered variables on two PARAFAC components of the whole array.

    Parameters
    ----------
    resclv3w : result of CLV3W or CLV3W_kmeans
    K, axeh, axev, cex_lab, v_colors, v_symbol, beside
        As in :func:`plot_var`.
    labels : bool
        Name the variables as well as the items of mode 1.
    mode3 : bool
        Add a panel with the items of mode 3.
    ax, main, xlab, ylab, cex
        The axes to draw on, the title, the axis labels and the relative size of other text.

    Returns
    -------
    Figure

    Examples
    --------
    >>> import numpy as np
    >>> from clustvarlv import CLV3W, plot_var_clv3w
    >>> res = CLV3W(np.random.default_rng(0).normal(size=(8, 5, 3)), graph=False)
    >>> figure = plot_var_clv3w(res, K=2, mode3=True)
    """
    partition = partition_of(resclv3w, K, "plot_var_clv3w", "resclv3w")
    if not isinstance(partition, CLV3WPartition):
        raise wrong_result(resclv3w, "resclv3w", "CLV3W or CLV3W_kmeans", "plot_var_clv3w")
    cube, labels, mode3 = partition._cube, check_flag(labels, "labels"), check_flag(mode3, "mode3")
    shown = maps.check_axes((axeh, axev), max(len(cube.values) - 1, 2), "axeh and axev")
    values, scores, loadings, weights = deflated_fits(cube.slabs, max(shown) + 1)
    rows = scores[shown].T * np.sqrt(values[shown])
    styles = group_styles(partition._solution.labels, partition._k, v_colors, v_symbol)
    groups = [[style] for style in styles] if check_flag(beside, "beside") else [styles]
    drawings = [(loadings, cube.modes[1], some, labels) for some in groups]
    if mode3:
        drawings.append(
            (
                weights,
                cube.modes[2],
                [("mode 3", np.arange(len(cube.modes[2])), palette.colour(partition._k), "o")],
                True,
            )
        )

    grid, texts = canvas.panels(ax, len(drawings), 7.0, 6.0, columns=2), []
    titles = maps.axis_titles(None, shown, 100 * values / (cube.values**2).sum())
    for panel, (factors, names, some, named) in zip(grid, drawings):
        xy = stretched(factors[shown].T, rows)
        maps.frame(panel, np.vstack([rows, xy]), canvas.font(cex))
        members, colours = draw_groups(panel, xy, some, canvas.font(cex))
        maps.points(panel, rows, palette.ink(), "s")
        canvas.entitle(panel, (None, xlab, ylab), titles)
        members = members if named else members[:0]
        texts.append(
            (np.vstack([rows, xy[members]]), [*cube.modes[0], *names[members]], [palette.ink()] * len(rows) + colours)
        )
    figure = canvas.entitle_panels(grid, "Candecomp Parafac scores plot" if main is None else main)
    for panel, text in zip(grid, texts):
        maps.label(panel, *text, canvas.font(cex_lab, "cex_lab"))
    return figure
