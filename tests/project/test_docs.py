"""Runs the manual: `python` blocks are executed, and `pycon` blocks are doctests."""

import doctest
import re
import shutil
import sys
import types

import pytest

from ..conftest import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.django_db
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_run(page, monkeypatch):
    module = types.ModuleType("manual")
    monkeypatch.setitem(sys.modules, "manual", module)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for language, source in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(source, str(page), "exec"), vars(module))
        else:
            test = doctest.DocTestParser().get_doctest(source, vars(module), page.name, None, 0)
            runner.run(test, clear_globs=False)
            vars(module).update(test.globs)
    assert runner.failures == 0


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_every_step_of_the_tutorial():
    ran = run_python("scripts/follow-tutorial.py")
    assert "10 answers are as shown" in ran.stdout, ran.stderr


def test_the_readmes_sign_up_in_a_new_project():
    ran = run_python("scripts/try-quick-start.py")
    assert ran.returncode == 0, ran.stderr


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([\w./-]+\.\w+)[^)]*\)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])
