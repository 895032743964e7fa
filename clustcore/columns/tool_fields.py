"""The columns that a survey tool adds to the answers: identifiers, progress, timers and the like.

Many have ordinary names, such as ``Status``. So a name counts only in a table that is recognisably that tool's export,
and only in the tool's own capitals, unless all the names were brought to one case.
"""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from clustcore.columns.cells import declared_in, level_name, without_attrs

QUALTRICS = "Qualtrics"
LIMESURVEY = "LimeSurvey"
SURVEYMONKEY = "SurveyMonkey"
SOSCI = "SoSci Survey"
FORM_STATUSES = {"", "0", "1", "2", "incomplete", "unverified", "complete"}  # REDCap's.
MARK_POINTS = 3  # An ordinary name is worth 1.


@dataclass(frozen=True)
class SurveyTool:
    """A tool's fields, as regular expressions without accents. A space is any punctuation or none, as R leaves it.

    Attributes
    ----------
    ordinary : str
        Names that any table could have.
    marks : str
        Names that few other tables have.
    enough : int
        The points that show an export, if a mark is among them.
    has_shape : callable, optional
        Whether the names, taken together, show an export even without a mark.
    """

    name: str
    ordinary: str
    marks: str = "(?!)"  # Which matches nothing.
    enough: int = 2 * MARK_POINTS
    has_shape: Callable[[list[str]], bool] | None = None


@cache
def _compiled(pattern: str, any_case: bool = False) -> re.Pattern[str]:
    return re.compile(pattern.replace(" ", r"[\W_]*"), re.DOTALL | (re.IGNORECASE if any_case else 0))


GOOGLE_TIME = (
    "Timestamp|Horodateur|Horodatage|Zeitstempel|Marca temporal|Carimbo de data hora|Informazioni cronologiche"
)
MICROSOFT_START = "Start time|Heure de debut|Startzeit|Hora de inicio"
MICROSOFT_END = "Completion time|Heure de fin|Fertigstellungszeit|Hora de finalizacion"
MICROSOFT_MAIL = "Email|Adresse de messagerie|E Mail|Correo electronico"


def _has_all(*fields: str) -> Callable[[list[str]], bool]:
    return lambda names: all(any(map(_compiled(field, True).fullmatch, names)) for field in fields)


def is_question(name: str) -> bool:
    """Whether a name is the wording of a question."""
    return name.endswith("?") or name.count(" ") > 3


def _is_google_form(names: list[str]) -> bool:
    """A time stamp, and then questions in full."""
    n_questions = sum(map(is_question, names))
    return bool(_compiled(GOOGLE_TIME).fullmatch(names[0])) and 2 * n_questions >= len(names)


def _is_microsoft_form(names: list[str]) -> bool:
    opening = ("I[Dd]", MICROSOFT_START, MICROSOFT_END, MICROSOFT_MAIL)
    return len(names) > 4 and all(_compiled(field, True).fullmatch(name) for field, name in zip(opening, names))


def _is_redcap(names: list[str]) -> bool:
    """Each form ends with its status, and a survey starts with its time stamp. Tick boxes are named ``race___1``."""
    forms = [name.removesuffix("_complete") for name in names if name.endswith("_complete")]
    if not forms:
        return names[0] == "Record ID" and "Complete?" in names
    if not set(names).isdisjoint(f"{form}_timestamp" for form in forms):
        return True
    has_tick_boxes = any(re.search(r"[^_]___\d+$", name) for name in names)
    ends_in_form = names[-1].endswith("_complete")
    return (ends_in_form and has_tick_boxes) or (ends_in_form and names[0] == "record_id" and len(forms) > 1)


TOOLS = (
    SurveyTool(
        QUALTRICS,
        marks=r"ResponseI[dD]|ResponseSet|ExternalDataReference"
        r"|Duration\W+in\Wseconds\W|(?-i:Duration__?in_?seconds_|Durationinseconds)"
        r"|Q_(Recaptcha|RelevantID|BallotBox|Duplicate|TotalDuration|Straightlining|Unanswered|DataPolicy|PrivateB)\w*"
        r"|.*[\W_](Page Submit|(?-i:(First|Last) Click))",
        ordinary=r"(Start|End|Recorded) Date|Status|Progress|Finished|IP Address|Response I[dD]|User Language"
        r"|Duration in seconds |Recipient (Last Name|First Name|Email)|Email Address|External (Data )?Reference"
        r"|Name|Distribution Channel|Location (Latitude|Longitude|Accuracy)|Q_(URL|Language|CHL|TerminateFlag)"
        r"|.*[\W_]((First|Last) Click|Click Count)|Q\d+_(Browser|Version|Operating System|Resolution)"
        r"|(?-i:.+_DO(_.+)?|DO[\W_](Q|BR|BL)[\W_].+)|(Q|FL_)\d+_DO(_.+)?",
        has_shape=_has_all("Progress", "Finished", "Recorded Date|Distribution Channel|User Language"),
    ),
    SurveyTool(
        SURVEYMONKEY,
        ordinary=r"(Respondent|Collector) I[Dd]|(Start|End) Date|(IP|Email) Address|(First|Last) Name|Custom Data \d*"
        r"|(respondent|collector)_id|date_(created|modified)|(ip|email)_address|(first|last)_name|custom_\d+",
        has_shape=_has_all("Respondent ID", "Collector ID"),
    ),
    SurveyTool(
        LIMESURVEY,
        marks=r"(submitdate|lastpage|startlanguage|interviewtime|groupTime\d+|ipaddr|refurl)(\.\s.*)?"
        r"|(?i:Last page|Start language|Date last action|Derniere page|Langue de depart|Tete de serie"
        r"|Letzte Seite|Start Sprache|Zufallsgeneratorstartwert|Datum Abgeschickt|Ultima pagina|Lenguaje inicial)"
        r"|(Group time|Question time|(Duree|Temps) (pour le|du|pour la|de la) (groupe|question)|Gruppenzeit|Fragenzeit"
        r"|Tiempo (de|del|de la) (grupo|pregunta))(\s?:|\.\.).*",
        ordinary=r"(id|seed|token|startdate|datestamp)(\.\s.*)?"
        r"|Response ID|Date (submitted|started)|Seed|Token|Access code|IP address|Referr?er URL|Total time"
        r"|ID de la reponse|Date de (soumission|lancement|la derniere action)|Code d acces|Adresse IP|URL referente"
        r"|Temps total|Duree totale|Antwort ID|Datum (gestartet|letzte Aktivitat)|Zufallsstartwert"
        r"|Zugangs(code|schlussel)|IP Adresse|Weiterleitungs URL|Gesamtzeit|ID de respuesta|Semilla|Contrasena"
        r"|Fecha de (envio|inicio|la ultima accion)|Codigo de acceso|Direccion IP|URL de referencia|Tiempo total",
    ),
    SurveyTool(
        SOSCI,
        marks="QUESTNNR|TIME_(SUM|RSI)|MAILSENT|LASTDATA|Q_VIEWER|MAXPAGE|MISSREL|DEG_(TIME|MISS)",
        ordinary=r"CASE|SERIAL|REF|MODE|STARTED|FINISHED|STATUS|LASTPAGE|MISSING|DEGRADE|TIME\d{3}|\w\w\d\d_CP",
    ),
    SurveyTool(
        "REDCap",
        marks=r"redcap_\w+|Repeat Instrument",
        ordinary=r"record_id|\w+_(complete|timestamp)|Record ID|Event Name|Repeat Instance|Data Access Group"
        r"|Survey (Identifier|Timestamp)|Complete\?( \d+ )?",
        enough=MARK_POINTS,
        has_shape=_is_redcap,
    ),
    SurveyTool(
        "KoboToolbox or ODK",
        marks=r"X?_(uuid|submission_time|validation_status|submitted_by|xform_id)|meta (instanceID|rootUuid)"
        r"|Attachments(Present|Expected)|formdef_version",
        ordinary=r"X?_(id|index|status|notes|tags|_?version__?|duration|parent_index|parent_table_name)|start|end|today"
        r"|(start|end)time|deviceid|subscriberid|simserial|simid|phonenumber|devicephonenum|username|audit(_URL)?"
        r"|instanceID|SubmissionDate|KEY|Submitter(ID|Name)|ReviewState|DeviceID|Edits|FormVersion|(?-i:Status)",
    ),
    SurveyTool("Prolific", marks="PROLIFIC_PID", ordinary="STUDY_ID|SESSION_ID", enough=MARK_POINTS),
    SurveyTool(
        "Prolific",
        marks=r"Total approvals|Custom study tncs accepted at|prolific_score|num_(approvals|rejections)",
        ordinary=r"(Submission|Participant) id|Status|(Started|Completed|Reviewed|Archived) at|Time taken"
        r"|Completion code|Total rejections|Approval rate|(session|participant)_id|entered_code"
        r"|(started|completed|reviewed_at)_date_?time|time_taken",
        enough=3 * MARK_POINTS,
    ),
    SurveyTool(
        "Mechanical Turk",
        marks=r"HIT(Type)?Id|hitId|WorkTimeInSeconds|AssignmentDurationInSeconds|AutoApproval(DelayInSeconds|Time)"
        r"|(Lifetime|Last30Days|Last7Days)ApprovalRate",
        ordinary=r"[Ww]orkerId|[Aa]ssignmentId|AssignmentStatus|Title|Description|Keywords|Reward|MaxAssignments"
        r"|(Creation|Accept|Submit|Approval|Rejection)Time|Requester(Annotation|Feedback)|Expiration"
        r"|NumberOfSimilarHITs|LifetimeInSeconds|Approve|Reject",
        enough=MARK_POINTS + 2,
    ),
    SurveyTool(
        "formr",
        ordinary="session|session_id|study_id|iteration|created|modified|ended|expired",
        has_shape=_has_all("session", "created", "modified", "ended"),
    ),
    SurveyTool(
        "Google Forms",
        ordinary=f"{GOOGLE_TIME}|Email [Aa]ddress|Username|Adresse e mail|E Mail Adresse"
        "|Direccion de correo electronico|Endereco de e mail|Indirizzo email",
        has_shape=_is_google_form,
    ),
    SurveyTool(
        "Microsoft Forms",
        ordinary=f"I[Dd]|{MICROSOFT_START}|{MICROSOFT_END}|{MICROSOFT_MAIL}|Name|Nom|Nombre|Last modified time"
        "|Heure de la derniere modification|Zeitpunkt der letzten Anderung|Hora de la ultima modificacion",
        has_shape=_is_microsoft_form,
    ),
)
# In SPSS files and in its older exports, Qualtrics names these like questions, and only their wording tells.
QUALTRICS_WORDING = re.compile(
    r"(?s)Timing ?- ?(First Click|Last Click|Page Submit|Click Count)|.* - Display Order( .*)?|Display Order: .*"
    r"|(Browser Meta Info|Click to write the question text) ?- ?"
    r"(Browser|Version|Operating System|(Screen )?Resolution|Flash Version|Java Support|User Agent)"
)


def _unaccented(name: str) -> str:
    if name.isascii():
        return name.strip()
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter)
    ).strip()


def _question_timers(names: list[str]) -> list[int]:
    """The places of LimeSurvey's timers, such as ``Q1Time``. They follow the time of the whole interview."""
    codes = [name.partition(". ")[0] for name in names]
    first = codes.index("interviewtime") if "interviewtime" in codes else len(codes)
    return [place for place in range(first, len(codes)) if codes[place].endswith("Time")]


def _fields_of(tool: SurveyTool, names: list[str], any_case: bool, is_known: bool) -> list[int]:
    """The places of a tool's fields; none unless the table is its export."""
    is_mark = _compiled(tool.marks, any_case).fullmatch
    marks = {place for place, name in enumerate(names) if is_mark(name)}
    is_known = is_known or bool(tool.has_shape and tool.has_shape(names))
    if not marks and not is_known:
        return []
    is_ordinary = _compiled(tool.ordinary, any_case).fullmatch
    ordinary = {place for place, name in enumerate(names) if is_ordinary(name)} - marks
    if not is_known and MARK_POINTS * len(marks) + len(ordinary) < tool.enough:
        return []
    return [*marks, *ordinary, *(_question_timers(names) if tool.name == LIMESURVEY else ())]


def tool_fields(
    names: Iterable[Hashable], *, labels: Mapping[Any, str] | None = None, made_by: str | None = None
) -> dict[Any, str]:
    """Find a survey tool's own fields among the names of a table's columns.

    Parameters
    ----------
    names : iterable
        All the names, in their order: it takes several fields to recognise an export.
    labels : mapping, optional
        The wording of the columns, by name.
    made_by : str, optional
        The tool, if the file's header has shown it.

    Returns
    -------
    dict
        The name of the tool, for each of its fields.

    Examples
    --------
    >>> from clustcore.columns.tool_fields import tool_fields
    >>> tool_fields(["id", "submitdate", "lastpage", "age"])
    {'id': 'LimeSurvey', 'submitdate': 'LimeSurvey', 'lastpage': 'LimeSurvey'}
    >>> tool_fields(["StartDate", "EndDate", "Status", "Progress"])
    {}
    """
    given = [name for name in names if isinstance(name, str)]
    if not given:
        return {}
    wordings = [str((labels or {}).get(name, "")) for name in given]
    # Qualtrics' older exports number its fields, and name them in the wording.
    spelled = [wording if wording and re.fullmatch(r"V\d+", name) else name for name, wording in zip(given, wordings)]
    spelled = [_unaccented(name) for name in spelled]
    all_names = "".join(spelled)
    any_case = all_names.islower() or all_names.isupper()
    found = {place: QUALTRICS for place, wording in enumerate(wordings) if QUALTRICS_WORDING.fullmatch(wording)}
    known = {made_by, QUALTRICS if len(found) > 1 else None}
    by_tool = [(tool.name, _fields_of(tool, spelled, any_case, tool.name in known)) for tool in TOOLS]
    for tool, places in sorted(by_tool, key=lambda pair: len(pair[1])):  # A shared name goes to the likelier tool.
        found |= dict.fromkeys(places, tool)
    return {given[place]: found[place] for place in sorted(found)}


def _letters(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name)).lower()


def known_fields(names: list[Any], attrs: Mapping[Any, Any]) -> dict[Any, str]:
    """The fields that ``attrs`` declares, even if they were respelled since. Without any, those of `tool_fields`."""
    if isinstance(attrs.get("tool_fields"), dict):
        declared = declared_in(attrs, "tool_fields")
        present = set(names)
        absent = {_letters(name): tool for name, tool in declared.items() if name not in present}
        fields = {name: declared[name] for name in names if name in declared}
        if absent:
            fields |= {name: absent[_letters(name)] for name in names if _letters(name) in absent}
        if fields or not attrs["tool_fields"]:
            return fields
    return tool_fields(names, labels=declared_in(attrs, "labels"))


def without_namesakes(fields: Mapping[Any, str], frame: pd.DataFrame) -> dict[Any, str]:
    """The ``fields``, but for columns of the ``frame`` that only have the name of a form's status."""
    statuses = [name for name in fields if str(name).lower().endswith("_complete") and name in frame.columns]
    bare = without_attrs(frame)
    cells = {name: {level_name(cell).strip().lower() for cell in bare[name].dropna()} for name in statuses}
    return {name: tool for name, tool in fields.items() if cells.get(name, set()) <= FORM_STATUSES}
