"""The names that people bring from Django, DRF, pydantic and Laravel, and what we call them."""

from collections.abc import Mapping


def _by_name(names_by_answer: Mapping[str, str]) -> dict[str, str]:
    return {name: answer for answer, names in names_by_answer.items() for name in names.split()}


# Each of our modifiers, and the names that mean the same.
SAME_MODIFIER = _by_name(
    {
        "min": "min_length min_len min_value min_items min_count minimum ge gte after_or_equal "
        "greater_equal greater_than_or_equal at_least",
        "max": "max_length max_len max_value max_items max_count maximum le lte before_or_equal "
        "less_equal lesser_equal less_than_or_equal at_most max_upload_size max_file_size",
        "gt": "after greater greater_than exclusive_minimum exclusive_min",
        "lt": "before less lesser less_than exclusive_maximum exclusive_max",
        "between": "in_range interval",
        "length": "size len exact_length",
        "multiple_of": "step step_size step_value divisible_by",
        "digits": "max_digits",
        "places": "decimal_places max_decimal_places",
        "in": "choices choice enum one_of literal allowed const eq equal equals date_equals",
        "not_in": "none_of nin ne not_equal doesnt_contain forbidden disallowed",
        "starts_with": "prefix",
        "ends_with": "suffix",
        "re": "pattern regex regexp match matches",
        "nullable": "null allow_null allow_none",
        "optional": "sometimes not_required",
        "default": "default_factory load_default",
        "alias": "validation_alias data_key",
        "unique": "distinct unique_items",
        "types": "mimes mimetypes mime_types extensions allowed_extensions file_extension",
        "strip": "trim trimmed trim_whitespace strip_whitespace str_strip_whitespace",
        "lstrip": "ltrim",
        "rstrip": "rtrim",
        "lower": "to_lower str_to_lower",
        "upper": "to_upper str_to_upper",
        "required_if": "required_if_accepted",
        "msg": "error_messages error_message messages error",
    }
)

# Each of our types, and the names that mean the same. `CharField` is looked up as `char`.
SAME_TYPE = _by_name(
    {
        "str": "string text char constr strict_str",
        "int": "integer big_integer small_integer conint strict_int",
        "float": "double confloat strict_float finite_float",
        "decimal": "numeric number condecimal",
        "bool": "boolean strict_bool",
        "list": "array conlist",
        "set": "frozenset conset",
        "dict": "mapping hstore",
        "datetime": "date_time",
        "duration": "timedelta",
        "email": "email_str",
        "url": "uri any_url http_url any_http_url",
        "ip": "ip_address generic_ip_address ipv_any_address ipv46_address",
        "phone": "phone_number tel",
        "color": "colour",
        "file": "upload uploaded_file",
    }
)

_CROSS_CHECK = "No rule does that. Write a @cross_check."

# What to write where no single rule of ours means the same. It is said in rule strings.
INSTEAD = _by_name(
    {
        "Leave it out: a key is required unless its rule says 'optional'.": "required present",
        "A str may be blank already. For another type, write 'omit_blank|optional'.": (
            "blank allow_blank"
        ),
        "Write 'min:1' to refuse an empty value, and leave that out to allow one.": (
            "allow_empty empty filled not_empty nonempty not_blank"
        ),
        "Write 'min:0' to allow an empty file.": "allow_empty_file",
        "Leave it out: null is refused unless the rule says 'nullable'.": "not_null not_none",
        "Give the confirming field the rule 'same:NAME'.": "confirmed confirm confirmation",
        "Write 'bool|in:true', or Literal[True].": "accepted",
        "Write 'bool|in:false', or Literal[False].": "declined",
        "Write 'gt:0'.": "positive positive_int positive_float",
        "Write 'lt:0'.": "negative negative_int negative_float",
        "Write 'min:0'.": "non_negative non_negative_int non_negative_float positive_integer "
        "positive_small_integer positive_big_integer unsigned",
        "Write 'max:0'.": "non_positive non_positive_int non_positive_float",
        "Write 'lt:today' for a day, or 'lt:now' for a datetime.": "past past_date past_datetime",
        "Write 'gt:today' for a day, or 'gt:now' for a datetime.": (
            "future future_date future_datetime"
        ),
        "Write 'bool|nullable'.": "null_boolean",
        "Write 'list[str|in:a,b]'.": "multiple_choice",
        "Write the rule of the items in brackets, as in 'list[int]'.": "child many each",
        "Write 'color|format:hex'.": "hex_color",
        "Write a pattern, such as 'str|re:[0-9]{4,6}'.": "digits_between min_digits",
        "Write a pattern, such as 'str|re:[A-Za-z0-9]+'.": (
            "alpha alpha_num alpha_dash alphanumeric ascii mac_address ulid allow_unicode"
        ),
        "Write a pattern that excludes it, such as 'str|re:(?!PREFIX).*'.": (
            "not_regex inverse_match doesnt_start_with doesnt_end_with"
        ),
        "Write 'lower' to convert the text. To refuse it, write Check(str.islower).": "lowercase",
        "Write 'upper' to convert the text. To refuse it, write Check(str.isupper).": "uppercase",
        "Write 'min_size:WxH' or 'max_size:WxH' on an image.": (
            "dimensions min_width max_width min_height max_height"
        ),
        "Write 'format:dmy' or 'format:mdy'. For a strptime format, use Date(format).": (
            "date_format input_formats"
        ),
        "The type 'ip' takes both versions. For one, use ipaddress.IPv4Address or IPv6Address.": (
            "ipv4 ipv6 ipv4_address ipv6_address protocol"
        ),
        "The type 'uuid' takes every version. For one, add Check(function).": (
            "uuid1 uuid3 uuid4 uuid5 uuid6 uuid7 uuid8"
        ),
        "Write the type 'object' for any JSON value, or Coerce(json.loads) for JSON text.": "json",
        "Write Lookup(queryset) to find a row.": (
            "exists queryset primary_key_related slug_related model_choice foreign_key"
        ),
        "Write 'unique:a,b' on a list. For stored rows, use a constraint of the model.": (
            "unique_together unique_for_date unique_for_month unique_for_year"
        ),
        "Write the keys as a field map, such as {'city': 'str'}.": (
            "required_array_keys in_array_keys properties"
        ),
        "Write Check(function), or Coerce(function) to convert.": (
            "validators validator validate coerce active_url timezone current_password encoding "
            "max_whole_digits aware_datetime naive_datetime"
        ),
        "Write a rule dict with 'depends_on', which drops a field unless a condition holds.": (
            "exclude_if exclude_unless exclude_with exclude_without"
        ),
        "Leave the field out of the schema. With unknown='reject', sending it fails.": (
            "exclude prohibited missing read_only editable disabled frozen"
        ),
        "Name the field in write_only_fields, in the Meta of a SchemaSerializer.": "write_only",
        "Name the field as the result has it, and give the input's key as 'alias:KEY'.": "source",
        "Write 'label:TEXT'.": "verbose_name",
        "Leave it out: a rule only validates.": (
            "help_text description initial style widget examples db_index "
            "localize coerce_to_string serialization_alias deprecated"
        ),
        "Leave it out: every failure is reported.": "bail fail_fast",
        "Leave it out: a number must be finite.": "allow_inf_nan finite",
        _CROSS_CHECK: (
            "required_unless required_with_all required_without_all required_if_declined "
            "accepted_if declined_if prohibited_if prohibited_unless prohibited_if_accepted "
            "prohibited_if_declined prohibits missing_if missing_unless missing_with "
            "missing_with_all present_if present_unless present_with present_with_all in_array"
        ),
    }
)

# Where the two names agree only in part.
_WHOLE = "The whole value must match."
_SIBLING = "A sibling is written @NAME."
NOTES = {
    **dict.fromkeys(("pattern", "regex", "regexp", "match", "matches"), _WHOLE),
    **dict.fromkeys(("after", "before", "after_or_equal", "before_or_equal"), _SIBLING),
    **dict.fromkeys(("mimetypes", "mime_types"), "It takes extensions, such as pdf."),
    "size": "For a number, write 'in:N', and for a file 'between:N,N'.",
}

# Our own modifiers that mean something else there, for a type that does not take them.
FALSE_FRIENDS = {
    "digits": "For text of exactly 5 digits, write 're:[0-9]{5}'.",
    "min_size": "For bytes or items, write 'min'.",
    "max_size": "For bytes or items, write 'max'.",
    "unique": "It compares a list's items. For stored rows, use a constraint of the model.",
}
