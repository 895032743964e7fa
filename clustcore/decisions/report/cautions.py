"""The cautions of the report, each at the numbers of clusters for which it holds."""

from typing import Any

from clustcore.decisions.doubts import doubts_only_at
from clustcore.results.result import Result, sentences
from clustcore.results.view import View

Cautions = dict[str, list[str]]  # For each sentence, all the columns concerned, unless it names them itself.


def cautions_of(result: Any) -> Cautions:
    if not isinstance(result, Result):
        return {text: [] for text in getattr(result, "cautions", ())}
    cautions: Cautions = {}
    for advice in (*result._raised, *result._own_cautions()):
        (text,) = sentences([advice])
        names = [str(name) for name in getattr(advice, "columns", ())]  # A pickle keeps only the sentence.
        cautions[text] = [] if all(name in text for name in names) else names
    return cautions


def cautions_by_k(view: View, results: dict[int, Any], judged: set[int]) -> dict[int, Cautions]:
    """From the result that stands for each k. A tree was ``judged`` at its own k, or at that of a command."""
    cautions = {k: cautions_of(result) for k, result in results.items()}
    if not any(cautions.values()):
        return cautions
    for own in judged:
        for text in sentences(doubts_only_at(view, own)):
            for k in cautions.keys() - {own}:
                cautions[k].pop(text, None)
    return cautions
