"""The words of a message that is plain text, and so does not say which of them are arguments."""

import ast
import re

from clustcore.base.advice import Argument, Word

TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
NAMES = "sep|decimal|encoding|header|row_names|sheet|name|notes|na_values|factors|drop|literal|skip|max_holes"
ARGUMENT = re.compile(
    rf"(?<!\w)(?:{TEXT})|\b(?P<name>{NAMES})="
    rf"(?P<value>{TEXT}|[\[{{](?:{TEXT}|[^\]}}'\"])*[\]}}]|-?\w+)?"
)
# The library's words for an argument or a remedy, and the commands'.
ADVICE = {
    r"^(X_quanti|X_quali|X|x)(?= has too few )": "The table",
    r"(^|: )[kK](?= must | is )": r"\1-k",
    r"(^|: |Each line in )(header|sheet|sep|decimal|skip|factors|drop|literal|nmax)(?= must | is | names )": r"\1--\2",
    r"(^|: )(row|na)_(names|values)(?= must | names )": r"\1--\2-\3",
    r"(?<=rows of observations\. If it is one, ).*": "use clustvar --matrix, with --method hclustvar or varclus.",
    r"use varclus\(X\.corr\(\), matrix=True\)": "pass --correlation pearson",
    r"\b(?:use )?method='spearman'": "use --correlation spearman",
    r"\braise nmax\b": "raise --nmax",
    r"Each number in row_names": "--row-names",
    r"\bDrop it\b": "Leave it out with --drop",
    r"\.astype\('category'\)": "--factors",
    r", or convert it with pandas\.to_numeric": " in the file",
}


def _reworded(message: str, words: str, option: str) -> str:
    def outside_quotes(found: re.Match[str]) -> str:
        return found[0] if found["quoted"] else found.expand(option)

    return re.sub(rf"{words}|(?P<quoted>(?<!\w)(?:{TEXT}))", outside_quotes, message)


def _argument(name: str, value: str) -> list[Word]:
    try:
        return [Argument(name, ast.literal_eval(value))]
    except (SyntaxError, ValueError):
        return [Argument(name), f" {value}".rstrip()]


def words_of(message: str) -> list[Word]:
    """Split a message into text and arguments. What stands in quotes is the user's own, and stays as it is."""
    for library_words, option in ADVICE.items():
        message = _reworded(message, library_words, option)
    words: list[Word] = []
    end = 0
    for found in ARGUMENT.finditer(message):
        if found["name"] is not None:
            words += [message[end : found.start()], *_argument(found["name"], found["value"] or "")]
            end = found.end()
    return [*words, message[end:]]
