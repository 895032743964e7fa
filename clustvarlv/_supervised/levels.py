"""Every cut of a tree, consolidated at once. Arrays only.

The partitions are those of `consolidate`. But consecutive cuts differ by one split, and they still differ in few
clusters after each relocation. So all levels take an iteration together, each distinct cluster is solved once, and a
level revises the choices of the level before it only for the clusters that the two do not share.

A cluster's label is here the first variable that it had in the cut. That orders the clusters as ``cutree`` does, and
it stays the same from level to level.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from clustcore.base.arrays import Floats, Ints, ranges, ratio, slices
from clustcore.base.progress import progress
from clustcore.numerics.linalg import first_axes, lengths, unit
from clustcore.numerics.rounding import without_cancelled
from clustcore.numerics.stacks import PADDING, padded, similar_sizes
from clustcore.numerics.threads import in_threads
from clustcore.numerics.tree_layout import Layout, Merges, merge_matrix
from clustvarlv._criteria.complete import Method
from clustvarlv._search import MIN_GAIN

EMPTY = 0  # The number of the cluster without variables.
CELLS = 2**18  # Numbers in a block of levels, or of affinities.
# A variable's preference for a cluster is one integer: its correlation in steps just above rounding, then LABEL_BITS
# that favour the first label. So the largest is the first of the best, whatever the order of comparison.
STEPS, LABEL_BITS, NEVER = 2.0**44, 18, np.iinfo(np.int64).min
LAST_LABEL = 2**LABEL_BITS - 1


class Clusters:
    """Distinct clusters, numbered as they are met, with each one's homogeneity and the weights of its component."""

    def __init__(self, method: Method) -> None:
        self.directional, self.vectors, self.sd = method.directional, padded(method.vectors), np.append(method.sd, 0.0)
        self.numbers = {b"": EMPTY}
        self.scores, self.weights = np.zeros(1), np.empty(0)
        self.edges, self.variables = np.zeros(2, dtype=np.intp), np.empty(0, dtype=np.int32)
        self.waiting: list[bytes] = []

    def number(self, variables: Ints, sizes: Ints) -> Ints:
        """The number of each cluster, given as consecutive sorted runs of ``variables``. New ones wait for `solve`."""
        text, ends, numbers = variables.astype(np.int32).tobytes(), (4 * np.cumsum(sizes)).tolist(), []
        for start, end in zip([0, *ends], ends):
            if (key := text[start:end]) not in self.numbers:
                self.numbers[key] = len(self.numbers)
                self.waiting.append(key)
            numbers.append(self.numbers[key])
        return np.array(numbers, dtype=np.int32)

    def solve(self) -> None:
        """Find the homogeneities of the new clusters, and weights that give components of unit variance."""
        variables = np.frombuffer(b"".join(self.waiting), dtype=np.int32)
        sizes = np.array([len(key) // 4 for key in self.waiting], dtype=np.intp)
        starts, scores, weights = np.cumsum(sizes) - sizes, np.empty(len(sizes)), np.empty(len(variables))

        def solve_stack(stack: tuple[Ints, int]) -> None:
            batch, width = stack
            places, real = starts[batch, None] + np.arange(width), np.arange(width) < sizes[batch, None]
            members = np.where(real, variables.take(places, mode="clip"), PADDING)
            blocks = self.vectors.take(members, axis=0)
            if self.directional:
                scores[batch], axes = first_axes(blocks)
                links = (blocks @ axes[:, :, None])[:, :, 0]
            else:
                scores[batch] = lengths(without_cancelled(blocks.sum(axis=1), self.sd[members].sum(axis=1)))
                links = real
            weights[places[real]] = ratio(links, scores[batch, None])[real]

        in_threads(solve_stack, list(similar_sizes(sizes, self.vectors.shape[1])))
        self.edges = np.append(self.edges, len(self.variables) + np.cumsum(sizes))
        self.variables, self.weights = np.append(self.variables, variables), np.append(self.weights, weights)
        self.scores, self.waiting = np.append(self.scores, scores), []

    def members(self, number: int) -> Ints:
        """The variables of a cluster."""
        return self.variables[self.edges[number] : self.edges[number + 1]]

    def combinations(self, numbers: Ints) -> sparse.csr_array:
        """The weights of all variables in the components of some clusters, as rows."""
        sizes = self.edges[numbers + 1] - self.edges[numbers]
        places, shape = ranges(self.edges[numbers], sizes), (len(numbers), len(self.vectors) - 1)
        return sparse.csr_array((self.weights[places], self.variables[places], np.append(0, np.cumsum(sizes))), shape)


@dataclass
class Levels:
    """All the partitions, as one entry for each run of levels over which a cluster stays the same.

    An entry holds from level ``first`` up to but not including ``stop``; level 0 has one cluster. ``groups`` and
    ``components`` are numbers in ``clusters``. They differ where a level ran out of iterations, one move ahead of its
    components. Entries are in the order of their labels.
    """

    clusters: Clusters
    first: Ints
    stop: Ints
    groups: Ints
    components: Ints


def _cuts(merges: Merges) -> tuple[Ints, Ints]:
    """The labels at each level, and the label that each level adds."""
    layout = Layout(merge_matrix(merges))
    leaders = list(range(layout.n))
    for left, right in layout.children.tolist():
        leaders.append(min(leaders[left], leaders[right]))
    labels, added = np.zeros((layout.n, layout.n), dtype=np.int32), np.zeros(layout.n, dtype=np.intp)
    for level, pair in enumerate(layout.children[::-1].tolist(), start=1):
        node = max(pair, key=leaders.__getitem__)
        labels[level], added[level] = labels[level - 1], leaders[node]
        labels[level, layout.order[layout.start[node] : layout.start[node] + layout.size[node]]] = leaders[node]
    return labels, added


def _identify(clusters: Clusters, labels: Ints, levels: Ints, numbers: Ints) -> None:
    """Write in ``numbers`` the cluster that each label stands for at these levels."""
    p = labels.shape[1]
    for part in slices(len(levels), CELLS // p):
        rows = labels[levels[part]]
        differing = np.flatnonzero(rows[1:] != rows[:-1]) + p
        changed = np.zeros(rows.shape, dtype=bool)
        changed[0] = True
        changed[differing // p, rows.take(differing)] = changed[differing // p, rows.take(differing - p)] = True
        places = rows + p * np.arange(len(rows))[:, None]
        inside, fresh = np.flatnonzero(changed.take(places)), np.flatnonzero(changed)
        owners = places.take(inside)
        order = np.argsort(owners, kind="stable")
        sizes = np.diff(np.searchsorted(owners[order], fresh, side="right"), prepend=0)
        found, current = clusters.number(inside[order] % p, sizes), np.empty(p, dtype=np.int32)
        edges, fresh = np.searchsorted(fresh, p * np.arange(len(rows) + 1)).tolist(), fresh % p
        for level, start, end in zip(levels[part].tolist(), edges, edges[1:]):
            current[fresh[start:end]] = found[start:end]
            numbers[level] = current
    clusters.solve()


class _Choices:
    """Each variable's best cluster, kept up to date from one level to the next."""

    def __init__(self, clusters: Clusters, added: Ints) -> None:
        self.clusters, self.scaled = clusters, STEPS * unit(clusters.vectors[:-1]).T
        self.row_of = np.argsort(added)  # Level k then needs only the first rows.
        self.preferences = np.empty((len(added),) * 2, dtype=np.int64)

    def _preferences(self, numbers: Ints, labels: Ints) -> Ints:
        links: Floats = (self.clusters.combinations(numbers) @ self.clusters.vectors[:-1]) @ self.scaled
        if self.clusters.directional:
            np.abs(links, out=links)
        preferences = np.rint(links, out=links).astype(np.int64)
        preferences <<= LABEL_BITS
        preferences += LAST_LABEL - labels[:, None]
        preferences[self.clusters.scores[numbers] <= 0] = NEVER
        return preferences

    def move(self, labels: Ints, levels: Ints, numbers: Ints) -> Ints:
        """Give each variable its best label at these levels. Returns the levels at which any moved."""
        p, moved, filled = labels.shape[1], [], 0
        current, best = np.full(p, EMPTY), np.full(p, NEVER)
        chosen, replaced = np.zeros(p, dtype=np.intp), np.zeros(p, dtype=bool)
        changes = []
        for level in levels.tolist():
            changes.append(np.flatnonzero(numbers[level] != current))
            current = numbers[level]
        counts = np.array([len(changed) for changed in changes], dtype=np.intp)
        for part in np.split(np.arange(len(levels)), np.flatnonzero(np.diff(np.cumsum(counts) * p // CELLS)) + 1):
            changed = np.concatenate([changes[place] for place in part])
            block, start = self._preferences(numbers[np.repeat(levels[part], counts[part]), changed], changed), 0
            for place, level in zip(part.tolist(), levels[part].tolist()):
                self.preferences[filled : level + 1], filled = NEVER, level + 1
                if len(changed := changes[place]):
                    rows, start = block[start : start + len(changed)], start + len(changed)
                    self.preferences[self.row_of[changed]] = rows
                    offered, replaced[changed] = rows.max(axis=0), True
                    # Only a variable whose best cluster got worse has to look at all of them again.
                    lost = np.flatnonzero(replaced[chosen] & (offered < best))
                    best, replaced[changed] = np.maximum(best, offered), False
                    best[lost] = self.preferences[:filled].take(lost, axis=1).max(axis=0)
                    chosen = LAST_LABEL - (best & LAST_LABEL) if best[0] > NEVER else np.zeros(p, dtype=np.intp)
                if best[0] > NEVER and (chosen != labels[level]).any():
                    labels[level] = chosen
                    moved.append(level)
        return np.array(moved, dtype=np.intp)


def _entries(clusters: Clusters, groups: Ints, lagging: dict[int, Ints]) -> Levels:
    p = len(groups)
    starts = np.ones(groups.shape, dtype=bool)
    starts[1:] = groups[1:] != groups[:-1]
    for level, components in lagging.items():
        starts[level : level + 2] |= components != groups[level]
    levels, labels = np.divmod(np.flatnonzero(starts), p)
    order = np.argsort(labels, kind="stable")
    first, labels = levels[order], labels[order]
    stop, numbers = np.where(np.roll(first, -1) > 0, np.roll(first, -1), p), groups[first, labels]
    components = numbers.copy()
    for level, behind in lagging.items():
        components[first == level] = behind[labels[first == level]]
    return Levels(clusters, *(column[numbers != EMPTY] for column in (first, stop, numbers, components)))


def consolidate_all(method: Method, merges: Merges, max_iter: int) -> Levels:
    """The tree's cuts into 1, ..., p clusters, each followed by relocation. For complete tables, without Xr or Xu."""
    (labels, added), clusters = _cuts(merges), Clusters(method)
    p, min_gain = len(labels), MIN_GAIN * method.alone().sum()
    numbers, totals, choices = np.empty_like(labels), np.zeros(p), _Choices(clusters, added)
    _identify(clusters, labels, np.arange(p), numbers)
    running, lagging = np.arange(1, p - 1), {}
    with progress(p, "consolidating") as bar:
        for iteration in range(1, max_iter + 1):
            before = totals[running]
            totals[running] = [clusters.scores.take(numbers[level]).sum() for level in running.tolist()]
            running = running[totals[running] - before >= min_gain]
            if not len(running) or not len(running := choices.move(labels, running, numbers)):
                break
            if iteration == max_iter:
                lagging = {level: numbers[level].copy() for level in running.tolist()}
            _identify(clusters, labels, running, numbers)
            bar.reach(p - len(running))
    # A partition with an empty cluster is summarised afresh, as in `Solution.of`.
    return _entries(clusters, numbers, {k: old for k, old in lagging.items() if np.count_nonzero(numbers[k]) > k})
