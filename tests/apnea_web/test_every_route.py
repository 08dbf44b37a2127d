"""Every route, as a stranger and as each role."""

import re
import uuid

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver

from apnea_web.accounts.tokens import create_token

METHODS = ("GET", "POST", "PUT", "DELETE")
OPEN = {"/healthz", "/sign-in/", "/set-up/<str:key>/"}
ADMINISTRATORS = re.compile(r"^/(users|tokens|clinic|audit|storage)/|/(erase|adopt|withdraw)/$")
PHYSICIANS = re.compile(r"^/studies/.*/(sign|sign/preview|amend|amend/cancel)/$")


def routes(resolver=None, prefix="/"):
    for entry in (resolver or get_resolver()).url_patterns:
        route = prefix + str(entry.pattern)
        yield from routes(entry, route) if isinstance(entry, URLResolver) else [route]


@pytest.fixture
def walk(study, edit, sign, technician):
    """The statuses that each route gives a client, over all methods."""
    values = {
        "study_id": study.pk,
        "patient_id": study.patient_id,
        "upload_id": uuid.uuid4(),
        "user_id": technician.pk,
        "edit_id": edit("apnea", 0).pk,
        "version": sign().version,
        "name": "minutes.csv",
    }

    def answers(new_client, chosen=lambda route: True):
        found = {}
        for route in filter(chosen, routes()):
            url = re.sub(r"<(?:\w+:)?(\w+)>", lambda name: str(values.get(name[1], 0)), route)
            found[route] = [new_client().generic(method, url) for method in METHODS]
        return found

    return answers


def test_a_stranger_gets_nothing(walk):
    answers = walk(Client)
    assert len(answers) > 50
    for route in answers.keys() - OPEN:
        for answer in answers[route]:
            is_sent_to_sign_in = answer.get("Location", "").startswith("/sign-in/")
            assert is_sent_to_sign_in or answer.status_code in (401, 405), route
            assert b"Testpatient" not in answer.content


@pytest.mark.parametrize("role", ["technician", "physician", "administrator"])
def test_a_role_gets_its_own_pages_and_no_others(request, walk, client_of, role):
    user = request.getfixturevalue(role)
    pages = walk(lambda: client_of(user), lambda route: not route.startswith("/api/"))
    for route, answers in pages.items():
        statuses = {answer.status_code for answer in answers} - {405}
        is_barred = (
            (ADMINISTRATORS.search(route) and role != "administrator")
            or (PHYSICIANS.search(route) and role != "physician")
            or (route.startswith("/agreement/") and role == "technician")
        )
        assert statuses == {403} if is_barred else 403 not in statuses, route
        assert max(statuses) < 500, route


def test_the_api_takes_a_token_and_no_session(walk, technician, client_of):
    def is_api(route):
        return route.startswith("/api/") and "openapi" not in route

    token = create_token(actor=None, user=technician, name="test")
    with_token = walk(lambda: Client(headers={"Authorization": f"Bearer {token}"}), is_api)
    for route, answers in walk(lambda: client_of(technician), is_api).items():
        assert {answer.status_code for answer in answers} <= {401, 405}, route
        assert not {answer.status_code for answer in with_token[route]} & {401, 403, 500}, route
