import io
import sys
from datetime import date, timedelta
from decimal import Decimal

import openpyxl
import pytest
import time_machine
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from example_project.members.models import Member, Team

from ..imports.models import Good, Outlet

LIST = "/admin/members/member/"
HEADER = "Email,Joined,Level,Team,Nickname\n"
GOOD = HEADER + "old@example.com,2020-01-02,2,red,\nnew@example.com,2021-01-02,3,red,<b>N</b>\n"
MIXED = GOOD + "bad@example.com,2021-01-02,11,red,\n"
GONE = "This file has already been imported, or has expired."


@pytest.fixture(autouse=True)
def waiting(db, settings, tmp_path):
    """Lists the files that wait."""
    settings.MEDIA_ROOT = tmp_path
    team = Team.objects.create(code="red")
    Member.objects.create(email="old@example.com", joined=date(2020, 1, 2), level=1, team=team)
    return lambda: [*tmp_path.glob("mindoff-imports/*")]


def upload(client, content, to=LIST):
    file = SimpleUploadedFile("a.csv", content.encode() if isinstance(content, str) else content)
    return client.post(f"{to}import/", {"file": file}, follow=True)


def confirm(client, page, button="confirm"):
    return client.post(page.context["confirm_url"], {button: "1"}, follow=True)


def said(page):
    return [str(message) for message in page.context["messages"]]


def counts(page):
    return [count for _, count in page.context["counts"]]


def levels():
    return {each.email[:3]: each.level for each in Member.objects.all()}


def log_in(client, *permissions):
    user = User.objects.create(username="staff", is_staff=True)
    user.user_permissions.set(Permission.objects.filter(codename__in=permissions))
    client.force_login(user)


def workbook(*titles):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title in titles:
        sheet = book.create_sheet(title)
        sheet.append(["Email", "Joined", "Level", "Team"])
        sheet.append([f"{title}@example.com", date(2021, 1, 2), 4, "red"])
        sheet.append(["wrong", date(2021, 1, 2), 4, "red"])
    book.save(file)
    return file.getvalue()


def test_a_preview_saves_nothing_and_confirming_saves_once(admin_client, waiting):
    page = upload(admin_client, GOOD)
    assert counts(page) == [1, 1, 0, 0]
    assert page.context["preview"].changes[0] == (2, "old@example.com", [("Level", "1", "2")])
    assert "&lt;b&gt;N&lt;/b&gt;" in page.text
    assert (levels(), len(waiting())) == ({"old": 1}, 1)
    assert "New: 1, Changed: 1" in said(confirm(admin_client, page))[0]
    assert (levels(), waiting()) == ({"old": 2, "new": 3}, [])
    assert said(confirm(admin_client, page)) == [GONE]
    history = {str(e.get_edited_object()): e.get_change_message() for e in LogEntry.objects.all()}
    assert history == {"old@example.com": "Changed Level.", "new@example.com": "Added."}


def test_failed_rows_stop_all_unless_they_are_skipped(admin_client):
    page = upload(admin_client, MIXED)
    assert [each[:2] for each in page.context["preview"].failures] == [(4, "Level")]
    rejected = admin_client.get(page.context["rejected_url"]).getvalue().decode()
    assert ("bad@" in rejected, "new@" in rejected) == (True, False)
    assert said(confirm(admin_client, page)) == ["Nothing was imported."]
    assert (levels(), LogEntry.objects.count()) == ({"old": 1}, 0)
    confirm(admin_client, page, "skip_failed")
    assert (levels(), LogEntry.objects.count()) == ({"old": 2, "new": 3}, 2)


def test_confirming_checks_again(admin_client):
    page = upload(admin_client, GOOD)
    Team.objects.update(code="blue")
    assert counts(confirm(admin_client, page)) == [0, 0, 0, 2]


@pytest.mark.parametrize(
    ("permission", "after"),
    [("add_member", {"old": 1, "new": 3}), ("change_member", {"old": 2})],
)
def test_each_row_needs_its_permission(client, permission, after):
    log_in(client, permission)
    assert confirm(client, upload(client, GOOD), "skip_failed").status_code == 200
    assert levels() == after


def test_who_may_only_add_cannot_test_a_guess(client):
    log_in(client, "add_member")
    for level in (1, 2):
        assert counts(upload(client, f"Email,Level\nold@example.com,{level}\n")) == [0, 0, 0, 1]


def test_who_may_only_view_has_no_import(client):
    assert client.get(f"{LIST}import/").status_code == 302
    log_in(client, "view_member")
    assert "import/" not in client.get(LIST).text
    assert upload(client, GOOD).status_code == 403


def test_a_file_is_its_uploaders_alone(admin_client, client, waiting):
    page = upload(admin_client, MIXED)
    assert page.context["confirm_url"].split("-")[-1][:32] not in waiting()[0].name
    log_in(client, "add_member", "change_member")
    assert said(confirm(client, page, "skip_failed")) == [GONE]
    assert said(client.get(page.context["rejected_url"], follow=True)) == [GONE]
    confirm(client, page, "cancel")
    assert len(waiting()) == 1
    confirm(admin_client, page, "cancel")
    assert (waiting(), levels()) == ([], {"old": 1})


def test_a_stale_file_is_refused_and_deleted(admin_client, waiting):
    page = upload(admin_client, GOOD)
    with time_machine.travel(timezone.now() + timedelta(hours=2)):
        assert said(confirm(admin_client, page)) == [GONE]
        assert waiting() == []
        upload(admin_client, GOOD)
    with time_machine.travel(timezone.now() + timedelta(hours=4)):
        admin_client.get(f"{LIST}import/")
    assert waiting() == []


@pytest.mark.parametrize("content", ["Level\n1\n", b"PK\x03\x04 broken", b"%PDF-1.4\0\0"])
def test_a_file_that_cannot_be_read_is_not_kept(admin_client, waiting, content):
    page = upload(admin_client, content)
    assert (page.request["PATH_INFO"], len(said(page)), waiting()) == (f"{LIST}import/", 1, [])


@pytest.mark.parametrize(
    ("content", "name", "answer", "stored"),
    [
        (f"{HEADER}a@b.de,03/04/2025,1,red,", "date_order", "mdy", {"joined": date(2025, 3, 4)}),
        (workbook("one", "two"), "sheet", "two", {"email": "two@example.com"}),
        (
            f"{HEADER}a@b.de,2025-01-01,1,red,ไทย".encode("cp874"),
            "encoding",
            "cp874",
            {"nickname": "ไทย"},
        ),
    ],
    ids=["date", "sheet", "encoding"],
)
def test_the_page_asks(admin_client, content, name, answer, stored):
    page = upload(admin_client, content)
    page = admin_client.get(page.context["confirm_url"], {"decimal": "x", "encoding": "rot13"})
    (question,) = page.context["questions"]
    assert (question.name, answer in dict(question.choices)) == (name, True)
    page = admin_client.get(page.context["confirm_url"], {name: answer})
    confirm(admin_client, page, "skip_failed")
    assert Member.objects.filter(**stored).count() == 1


def test_the_downloads_are_workbooks(admin_client):
    rejected = upload(admin_client, workbook("one")).context["rejected_url"]
    for address in (f"{LIST}import/template/", rejected):
        sheet = openpyxl.load_workbook(io.BytesIO(admin_client.get(address).getvalue())).active
        assert any("Email" in str(cell.value) for cell in sheet[1])


def test_without_the_extra(admin_client, monkeypatch):
    content = workbook("one")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert b"Email" in admin_client.get(f"{LIST}import/template/").getvalue()
    assert "mindoff-validation[xlsx]" in said(upload(admin_client, content))[0]


def test_it_is_translated(admin_client):
    page = admin_client.get(f"{LIST}import/", headers={"Accept-Language": "de"})
    assert "Vorlage herunterladen" in page.text
    assert page.context["title"] == "Importieren: members"


@pytest.mark.urls("tests.admin.site")
def test_a_tenant_on_its_own_site_with_its_own_list(admin_client, settings, tmp_path):
    (tmp_path / "own_list.html").write_text(
        '{% extends "admin/change_list.html" %}{% block object-tools-items %}Mine{% endblock %}'
    )
    settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [tmp_path]}]
    own, other = (Outlet.objects.create(code=code) for code in ("admin", "other"))
    Good.objects.create(outlet=other, sku="A", title="Secret", price=9)
    Good.objects.create(outlet=own, sku="B", title="Fixed", price=9, shelf="locked")
    goods = "/shops/mindoff_validation/good/"
    listed = admin_client.get(goods).text
    assert ("Mine" in listed, f'href="{goods}import/"' in listed) == (True, True)
    assert admin_client.get(f"{goods}import/template/").status_code == 200
    page = upload(admin_client, "sku;title;price\nA;Tea;1,250\nB;Tea;1\n", goods)
    assert [question.name for question in page.context["questions"]] == ["decimal"]
    page = admin_client.get(page.context["confirm_url"], {"decimal": "."})
    assert (counts(page), "Secret" in page.text) == ([1, 0, 0, 1], False)
    assert confirm(admin_client, page, "skip_failed").request["PATH_INFO"] == goods
    assert set(Good.objects.values_list("outlet__code", "title", "price")) == {
        ("other", "Secret", 9),
        ("admin", "Fixed", 9),
        ("admin", "Tea", Decimal(1250)),
    }
