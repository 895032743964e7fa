"""A survey tool's own fields, known by their names."""

import re

import pytest

from clustcore.columns.tool_fields import tool_fields

ANSWERS = ["age", "reactionTime", "What do you do?", "Score", "Q1"]
QUALTRICS = (
    "StartDate;EndDate;Status;IPAddress;Progress;Duration (in seconds);Finished;RecordedDate;ResponseId;"
    "RecipientEmail;LocationLatitude;DistributionChannel;UserLanguage;Q_RecaptchaScore;T1_First Click;T1_Page Submit;"
    "T1_Click Count;Q3_Browser;Q4_DO_1;FL_7_DO"
)
EXPORTS = [
    ("Qualtrics", QUALTRICS),
    ("Qualtrics", re.sub(r"[ ()]", ".", QUALTRICS)),
    ("Qualtrics", "Progress;Finished;T1_First Click;T1_Last Click"),
    ("SurveyMonkey", "Respondent ID;Collector ID;Start Date;End Date;IP Address;First Name;Custom Data 1"),
    ("LimeSurvey", "id;submitdate;lastpage;startlanguage;seed;token;startdate;datestamp"),
    ("LimeSurvey", "id. Response ID;submitdate. Date submitted;lastpage. Last page;seed. Seed"),
    ("LimeSurvey", "Response ID;Date submitted;Last page;Start language;Seed;Total time;Group time: Intro"),
    ("LimeSurvey", "ID de la réponse;Date de soumission;Dernière page;Langue de départ;Tête de série"),
    ("LimeSurvey", "Antwort ID;Letzte Seite;Start-Sprache;Zufallsstartwert;Gesamtzeit;Gruppenzeit: Alltag"),
    ("LimeSurvey", "ID de respuesta;Fecha de envío;Última página;Lenguaje inicial;Semilla"),
    ("SoSci Survey", "CASE;SERIAL;QUESTNNR;MODE;TIME001;TIME_SUM;FINISHED;LASTPAGE;MISSING;DEG_TIME"),
    ("REDCap", "record_id;redcap_event_name;mood_timestamp;mood_complete"),
    ("KoboToolbox or ODK", "start;end;deviceid;_id;_uuid;_submission_time;_index"),
    ("Prolific", "PROLIFIC_PID;STUDY_ID;SESSION_ID"),
    ("Prolific", "Submission id;Participant id;Status;Started at;Time taken;Completion code;Total approvals"),
    ("Mechanical Turk", "HITId;Reward;WorkerId;WorkTimeInSeconds;LifetimeApprovalRate"),
    ("formr", "session;created;modified;ended;expired"),
    ("Microsoft Forms", "ID;Start time;Completion time;Email;Name"),
]


@pytest.mark.parametrize(("tool", "fields"), EXPORTS)
def test_the_fields_of_an_export_and_no_answer(tool, fields):
    names = fields.split(";")
    assert tool_fields([*names, *ANSWERS, 7, ("a", "b")]) == dict.fromkeys(names, tool)


@pytest.mark.parametrize(
    "names",
    [
        "StartDate;EndDate;Status;Progress;Finished;Name",
        "id;seed;token;yield;growthTime",
        "id;last_page;ip_address;visits",
        "start_date;end_date;status;duration_in_seconds;response_id",
        "DistributionChannel;StartDate;EndDate;Status",
        "days_first_click;days_last_click;ad_click_count;status",
        "CASE;MODE;MISSING;TIME001;TIME002;STATUS",
        "record_id;age;course_complete",
        "collector_id;first_name;last_name;start_date",
        "num_approvals;num_rejections;status",
        "Timestamp;pressure;flow",
        "start;end;today;_id",
    ],
)
def test_ordinary_tables_lose_nothing(names):
    assert tool_fields(names.split(";")) == {}


def test_capitals_tell_a_question_from_a_field():
    assert "status" not in tool_fields([*QUALTRICS.split(";"), "status"])
    lower = ["status", "progress", "finished", "recorded_date", "duration_in_seconds", "t1_first_click"]
    assert list(tool_fields([*lower, "what_do_you_do"])) == lower


def test_limesurveys_timers_follow_the_time_of_the_interview():
    timers = ["interviewtime", "groupTime12", "Q1Time"]
    assert list(tool_fields(["lastpage", "Q1", "sleepTime", *timers])) == ["lastpage", *timers]


def test_forms_known_by_their_shape():
    assert tool_fields(["Horodateur", "Aimez-vous le thé ?", "Votre âge ?"]) == {"Horodateur": "Google Forms"}
    assert list(tool_fields(["id", "race___1", "race___2", "intake_complete"])) == ["intake_complete"]


def test_wording_tells_where_names_do_not():
    labels = {
        "V1": "ResponseID",
        "V6": "Status",
        "Q2_1": "Timing-First Click",
        "Q2_2": "Timing-Last Click",
        "Q3": "Tea?",
    }
    assert list(tool_fields(labels, labels=labels)) == ["V1", "V6", "Q2_1", "Q2_2"]
