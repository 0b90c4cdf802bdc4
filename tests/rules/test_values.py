"""Values as they really arrive."""

from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from uuid import UUID
from zoneinfo import ZoneInfo

import pytest
from django.http import QueryDict
from django.utils import timezone as django_timezone

from mindoff_validation import validate_schema

from ..conftest import error_of, faults

NAN, INF = float("nan"), float("inf")
ID = "550e8400-e29b-41d4-a716-446655440000"
MARCH_4 = date(2025, 3, 4)
MORNING = datetime(2025, 3, 4, 10, 30, tzinfo=UTC)
AHEAD = MORNING.replace(tzinfo=timezone(timedelta(hours=1)))
SAME = object()

# rule, inputs, what each becomes
CLEANED = [
    ("int", ["5", " 5 ", "+5", 5.0, "5.0", Decimal(5), "\xa05"], 5),
    ("int", [2**70, 0, -1], SAME),
    ("float", ["1.5", " 15e-1", Decimal("1.5")], 1.5),
    ("float", [2, "2"], 2.0),
    ("decimal", [0.1, "0.1", Decimal("0.1")], Decimal("0.1")),
    ("decimal|places:2|min:0.1", ["0.100", 0.1], Decimal("0.1")),
    ("bool", ["true", "YES", "On", "1", 1, True], True),
    ("bool", ["False", "no", "OFF", "0", 0], False),
    ("str", ["", "a\nb", "é😀"], SAME),
    ("email", ["a.b+c@example.com", "a@bücher.de"], SAME),
    ("url", ["https://example.com/a?b=c", "http://[::1]:80/"], SAME),
    ("ip", ["127.0.0.1", "::1"], SAME),
    ("slug", ["my-blog-post"], SAME),
    ("semver", ["1.0.0", "2.1.0-alpha.1+build.5", "1.0.0-0a"], SAME),
    ("uuid", [ID, ID.upper(), ID.replace("-", ""), UUID(ID), "{" + ID + "}"], ID),
    ("color", ["red", "#fff", "rgba(1, 2, 3, 0.5)", "oklch(0.5 0.1 20)"], SAME),
    ("color|format:hex", ["#fff", "#FFFFFF"], SAME),
    ("color|format:rgb", ["rgb(255, 0, 0)"], SAME),
    ("color|format:hsl", ["hsl(120, 100%, 50%)"], SAME),
    ("color|format:named", ["Fuchsia", "magenta"], SAME),
    ("phone|format:e164", ["+14155552671"], SAME),
    ("phone|format:national|region:US", ["(415) 555-2671", "415\xa0555 2671"], "+14155552671"),
    ("phone|format:international", ["+1 415-555-2671"], "+14155552671"),
    ("even", [0, -2], SAME),
    ("odd", [-1, 3], SAME),
    ("prime", [2, 41, 43, 2**61 - 1], SAME),
    ("date", ["2025-03-04", "4 March 2025", "Mar 4, 2025", "2025/03/04", "20250304"], MARCH_4),
    ("date", ["Tuesday, March 4th, 2025", " 2025-03-04\n", MARCH_4], MARCH_4),
    ("date", ["25/12/2025", "12/25/2025", "25.12.2025"], date(2025, 12, 25)),
    ("date", ["03/03/2025"], date(2025, 3, 3)),
    ("date|format:dmy", ["04/03/2025", "2025/03/04"], MARCH_4),
    ("date|format:mdy", ["03/04/2025"], MARCH_4),
    ("date", ["2025-03-04T10:30", "4 March 2025 10:30 am", "2025-03-04 10:30 UTC"], MORNING),
    ("datetime|format:dmy", ["10:30 2025/03/04", "04/03/2025 10:30"], MORNING),
    ("datetime", ["2025-03-04T10:30+01:00", "Tue Mar 04 2025 10:30:00 GMT+0100"], AHEAD),
    ("datetime", ["2025-03-04", MARCH_4], datetime(2025, 3, 4, tzinfo=UTC)),
    ("int|in:1,5", [5, "5"], 5),
    ("date|min:2025-01-01", ["2025-03-04"], MARCH_4),
    ("date|max:2025-03-04", ["2025-03-04T10:30"], MORNING),
    ("datetime|min:2025-03-04T10:30", ["2025-03-04T10:30Z"], MORNING),
    ("date|in:2025-03-04", ["4 March 2025"], MARCH_4),
    ("tuple", [[1], (1,)], (1,)),
    ("set", [[1, 1], {1}], {1}),
    ("list|unique", [[1, True, "1", {"a": 1}, {"a": 2}]], SAME),
    ("list|contains:1", [[1], ["1"]], SAME),
    ("str|strip|lower|in:admin,user", ["  ADMIN "], "admin"),
    ("str|lstrip|title", [" ada l"], "Ada L"),
    ("str|rstrip|upper|starts_with:ADM", ["admin "], "ADMIN"),
    ("email|nullable", [None], SAME),
    ("int:10", [1234567890], SAME),
    ("int:1:to:100", [1, 100], SAME),
    ("regex:(a|b):c", ["b:c"], SAME),
    ("str|re:(upper|lower|title)|min:5", ["lower"], SAME),
    ("str|re:a|b|nullable", ["b", None], SAME),
]

# rule, inputs, the rule that fails
REFUSED = [
    ("int", [True, 1.5, "1.5", "1_000", "1,000", "1.000", "", "\u0665", None, 1e300, NAN], "type"),
    ("int", ["9" * 5000, 10**5000], "type"),
    ("int|strict", ["5", 5.0], "type"),
    ("float", [NAN, INF, "1e999", 10**400, "nan", "1_0", "1,5", True], "type"),
    ("float|between:0,1", [NAN], "type"),
    ("decimal", [NAN, INF, "NaN", "1e999999999", "0e999999999", Decimal("sNaN"), True], "type"),
    ("decimal|places:2", ["0.001"], "places"),
    ("bool", ["", "maybe", 2, None, []], "type"),
    ("str", [5, [], {}, "a\0", "\ud800", b"a"], "type"),
    ("str|re:.*", ["a\0"], "type"),
    ("str|strip", [5], "type"),
    ("email", ["a@example.com\n", "a", "a@\ud800.com"], "email"),
    ("url", ["https://example.com\n", "javascript:alert(1)", "http://[", "example.com"], "url"),
    ("slug", ["a\n", "a b", ""], "slug"),
    ("semver", ["1.0.0\n", "1.0", "01.0.0", "1.0.0-01"], "semver"),
    ("uuid", [ID + "\n", ID[:-1], ID.replace("0", "_", 1)], "uuid"),
    ("ip", ["1.2.3", "::1%x", "01.2.3.4"], "ip"),
    ("color", ["reddish", "#ff", "rgb(1,2,3", "red /**/", "rgb()"], "color"),
    ("color|format:hex", ["red"], "color"),
    ("phone", ["415 555 2671", "+14155552671\n"], "phone"),
    ("phone|format:national", ["(415) 555-2671"], "phone"),
    ("phone|region:US", ["call 415 555 2671", "415 555 2671 x5", "555"], "phone"),
    ("str|re:[a-z]+$", ["a\n", "a1"], "pattern"),
    ("even", [1], "even"),
    ("odd", [2], "odd"),
    ("prime", [1, -7, 9, 3215031751, 318665857834031151167461, 10**999 + 7], "prime"),
    ("date", ["5", "March", "10:30", "2025-02-30", "March 2025", "4 March", "4 March 25"], "type"),
    ("date", ["Monday 4 March 2025", "2025/13/04", "", 20250304, "9" * 30], "type"),
    ("date", ["03/04/2025", "2025-03-04 10:30 XYZ", "2025-03-04 10:30 CST"], "date"),
    ("datetime", ["2025-03-04T10:30+99:00", "2025-03-04T10:30+01:99"], "date"),
    ("datetime", ["0001-01-01T00:00+05:00"], "type"),
    ("date|min:2025-01-01", ["2024-12-31", "2024-12-31T23:59"], "range"),
    ("date|strict", ["2025-03-04"], "type"),
    ("str|in:a,b", [[], {}], "type"),
    ("object|in:a,b", [[], {}], "in"),
    ("str|not_in:root", ["root"], "not_in"),
    ("list|not_in:root", [["a", "root"]], "not_in"),
    ("list|unique", [[{"a": [1]}, {"a": [1.0]}]], "unique"),
    ("list|unique", [[Decimal("1.50"), Decimal("1.5")], [Decimal("2.0"), 2]], "unique"),
    ("list|min:1|max:2", [[], [1, 2, 3]], "length"),
    ("dict", [None, 5, []], "type"),
    ("list", [None, "ab", {}], "type"),
    ("str:2", ["a"], "length"),
    ("int:10", [123], "length"),
    ("str|starts_with:https", ["http"], "starts_with"),
    ("str|ends_with:.pdf", ["a.doc"], "ends_with"),
    ("str|contains:@", ["a"], "contains"),
]


@pytest.mark.parametrize(("rule", "inputs", "expected"), CLEANED, ids=[row[0] for row in CLEANED])
def test_cleaned(rule, inputs, expected):
    for value in inputs:
        result, wanted = validate_schema(value, rule), value if expected is SAME else expected
        assert (type(result), result) == (type(wanted), wanted), value


@pytest.mark.parametrize(("rule", "inputs", "failing"), REFUSED, ids=[row[0] for row in REFUSED])
def test_refused(rule, inputs, failing):
    assert [faults(value, rule) for value in inputs] == [[(None, failing)]] * len(inputs)


def test_primes_agree_with_trial_division():
    primes = [n for n in range(2, 3000) if all(n % d for d in range(2, n))]
    assert [n for n in range(3000) if not faults(n, "prime")] == primes


def test_refusals_name_their_cause():
    assert "ambiguous" in str(error_of(validate_schema, "03/04/2025", "date"))
    assert "24 digits" in str(error_of(validate_schema, 10**999 + 7, "prime"))


def test_settings_settle_what_is_ambiguous(configure):
    configure(DATE_ORDER="dmy", PHONE_REGION="US")
    assert validate_schema("04/03/2025", "date") == MARCH_4
    assert validate_schema("03/04/2025", "date|format:mdy") == MARCH_4
    assert validate_schema("(415) 555-2671", "phone|format:national") == "+14155552671"


def test_naive_input_is_in_the_current_time_zone(settings):
    with django_timezone.override(ZoneInfo("Europe/Berlin")):
        assert validate_schema("2025-03-04T10:30", "datetime") == AHEAD
        for skipped_or_repeated in ("2025-03-30T02:30", "2025-10-26T02:30"):
            assert faults(skipped_or_repeated, "datetime") == [(None, "date")]
    settings.USE_TZ = False
    assert validate_schema("2025-03-04T10:30", "datetime").tzinfo is None


@pytest.mark.parametrize(
    ("rule", "text", "cause"),
    [
        ("url", "http://worker/hook", "host"),
        ("url", "https://my_team.example.com/", "host"),
        ("url", "https://exa\u200bmple.com/", "host"),
        ("url", "https://example.com/a b", "spaces"),
        ("url", "example.com", "http"),
        ("phone|format:international", "+44 20 7946 0018 ext. 12", "extension"),
        ("phone|region:US", "(415) 555-2671 x9", "extension"),
        ("phone", "+14155552671;ext=9", "extension"),
    ],
)
def test_a_message_names_the_real_cause(rule, text, cause):
    assert cause in str(error_of(validate_schema, text, rule))


def test_invisible_marks_that_belong():
    assert validate_schema("\u202a+44 20 7946 0018\u202c", "phone|region:GB") == "+442079460018"
    assert validate_schema("\u200e+442079460018", "phone") == "+442079460018"
    assert faults("https://example.com/کتاب\u200cخانه", "url") == []


@pytest.mark.parametrize("rule", ["phone", "phone|strip", "phone|format:international"])
def test_a_phone_number_whose_plus_became_a_space(rule):
    assert "%2B" in str(error_of(validate_schema, QueryDict("n=+33612345678"), {"n": rule}))
    assert "%2B" not in str(error_of(validate_schema, QueryDict("n=+336"), {"n": rule}))
    assert "%2B" not in str(error_of(validate_schema, {"n": " 33612345678"}, {"n": rule}))


def test_a_number_without_its_plus_is_not_taken_for_a_national_one():
    assert faults("33612345678", "phone|region:DE") == []
    assert faults(QueryDict("n=+33612345678"), {"n": "phone|region:DE"}) == [("n", "phone")]
