"""The scan finds the literal code of a `Rule`, and of every check."""

import pytest

from mindoff_validation import MindoffValidator

from .test_lint import found

CHECKS = [name for name in dir(MindoffValidator) if name.startswith("ensure")]


@pytest.mark.parametrize(
    ("imports", "function", "is_ours"),
    [
        ("from mindoff_validation import Rule", "Rule", True),
        ("from mindoff_validation import *", "Rule", True),
        ("from mindoff_validation.rules import Rule as R", "R", True),
        ("from mindoff_validation import rules", "rules.Rule", True),
        ("import mindoff_validation as mv", "mv.Rule", True),
        ("import mindoff_validation.rules", "mindoff_validation.rules.Rule", True),
        ("from shared import Rule", "Rule", True),
        ("from pricing import Rule", "Rule", False),
        ("import pricing; from mindoff_validation import Rule", "pricing.Rule", False),
        *[("from shared import kit", f"kit.{name}", True) for name in CHECKS],
    ],
)
def test_an_unknown_code_is_found_in_our_calls_alone(tmp_path, imports, function, is_ours):
    (tmp_path / "shared.py").write_text(
        "from mindoff_validation import Rule, mo_validation_kit as kit"
    )
    (tmp_path / "use.py").write_text(f'{imports}\n{function}("int", code="ABSENT")\n')
    unknown = [each for each in found("--source", tmp_path) if each[2] == "unknown-code"]
    assert unknown == ([("use.py", 2, "unknown-code")] if is_ours else [])
