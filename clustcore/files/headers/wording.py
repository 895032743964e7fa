"""What a header says of its columns besides their names: their wording, tick boxes, and a survey tool's fields."""

import re

import pandas as pd

from clustcore.columns.tool_fields import LIMESURVEY, QUALTRICS, QUALTRICS_WORDING, SURVEYMONKEY, tool_fields
from clustcore.files.declared import Declared
from clustcore.files.headers.evidence import Row
from clustcore.files.headers.surveys import MONKEY_ANSWERS, Header, is_import_row, is_sosci_wording

IMPORT_ID = re.compile(r"""["']ImportId["']\s*:\s*["']([^"']*)""")
# Qualtrics' identifiers stay the same when its fields are renamed or translated.
OWN_IMPORT_ID = re.compile(
    r"(start|end|recorded)Date|status|ipAddress|progress|duration|finished|_recordId|responseId|recipient[A-Z]\w+"
    r"|externalDataReference|location(Latitude|Longitude)|distributionChannel|userLanguage"
    r"|.+[_-](FIRST_CLICK|LAST_CLICK|PAGE_SUBMIT|CLICK_COUNT|BROWSER|VERSION|OS|RESOLUTION|DO)"
)
CODE_AND_QUESTION = re.compile(r"(?s)\w+(?:\[\w+\])*\. (.+)")  # As LimeSurvey writes "Q1[a]. How often?".


def _of_qualtrics(names: list[str], wordings: list[str], imports: list[str], marked: bool) -> Declared:
    """``imports`` is the third row of the header, whose cells are empty if there is none."""
    labels = dict(zip(names, wordings))
    fields = tool_fields(names, labels=labels, made_by=QUALTRICS if marked else None)
    tick_boxes = {}
    for name, wording, cell in zip(names, wordings, imports):
        found = IMPORT_ID.search(cell)
        import_id = found[1] if found else ""
        is_question = re.fullmatch(r"QID[-_#\d]+(TEXT)?", import_id) and not QUALTRICS_WORDING.fullmatch(wording)
        if OWN_IMPORT_ID.fullmatch(import_id):
            fields[name] = QUALTRICS
        elif is_question:  # Whatever its author has called it.
            fields.pop(name, None)
        _, selected, option = wording.partition(" - Selected Choice - ")
        if name not in fields and (selected or "choiceId" in cell):
            tick_boxes[name] = option or wording.rpartition(" - ")[2]
    return {"labels": labels, "tool_fields": fields, "tick_boxes": tick_boxes}


def _is_tick_box(column: pd.Series, option: str, place: int) -> bool:
    """Whether its one answer is the option's text or, in a numeric export, 1 or the option's ``place``."""
    answers = column.dropna().unique()
    if len(answers) != 1:
        return False
    answer = str(answers[0]).removesuffix(".0")
    return answer == option or (answer in ("1", str(place)) and column.hasnans)


def _tick_boxes(frame: pd.DataFrame, names: list[str], questions: list[str], options: list[str]) -> dict[str, str]:
    """Where a question stands above the first of its options. The rows of a grid are headed in just the same way."""
    tick_boxes = {}
    place = 0
    for name, question, option in zip(names, questions, options):
        place = 1 if question else place + 1
        is_option = option and option not in MONKEY_ANSWERS and name in frame.columns
        if is_option and _is_tick_box(frame[name], option, place):
            tick_boxes[name] = option
    return tick_boxes


def _of_names(names: list[str]) -> Declared:
    fields = tool_fields(names)
    if LIMESURVEY not in fields.values():
        return {"tool_fields": fields}
    matches = filter(None, map(CODE_AND_QUESTION.fullmatch, names))
    return {"tool_fields": fields, "labels": {match[0]: match[1] for match in matches}}


def declared_by_header(frame: pd.DataFrame, header: Header, top: list[Row], name_of: dict[int, str]) -> Declared:
    """What the header of a text file or a sheet declares about the ``frame`` that was read from it.

    ``top`` has the first rows from the start of the header. ``name_of`` names the file's columns by their place, even
    those that the frame has not kept.
    """
    if header.n_rows == 0:
        return {}
    names = list(name_of.values())
    first, second, *others = ([cells[place] for place in name_of] for _, cells in top)
    blank = [""] * len(names)
    if header.worded and is_import_row(second):
        return _of_qualtrics(names, blank, second, header.marked)
    if header.worded:
        return _of_qualtrics(names, second, others[0] if header.n_rows > 2 else blank, header.marked)
    if is_sosci_wording(first, second):
        fields = tool_fields(first)
        by_name = {name: fields.get(code) for name, code in zip(names, first)}
        has_joined_rows = header.joined and header.n_rows > 1
        return {"labels": {} if has_joined_rows else dict(zip(names, second)), "tool_fields": by_name}
    if header.n_rows == 2:  # The two rows were joined, so the names hold all the wording.
        monkey_fields = tool_fields(names, made_by=SURVEYMONKEY if header.marked else None)
        return {"tool_fields": monkey_fields, "tick_boxes": _tick_boxes(frame, names, first, second)}
    return _of_names(names)
