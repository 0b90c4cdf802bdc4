"""`omit_blank`: empty or all-space text counts as an absent key."""

from collections.abc import Container, Hashable, Mapping

from django.utils.datastructures import MultiValueDict


def is_blank(value: object) -> bool:
    return isinstance(value, str) and not value.strip()


def without_blanks(
    data: Mapping[Hashable, object], keys: Container[Hashable] | None = None
) -> dict[Hashable, object]:
    """A copy without the blanks under these keys, or under any."""
    return {
        key: value
        for key, value in data.items()
        if not (is_blank(value) and (keys is None or key in keys))
    }


def without_any_blanks(data: object, depth: int) -> object:
    """For a class of another library, which takes its data whole. A list keeps its items."""
    if isinstance(data, MultiValueDict):
        form = data.copy()
        for key, values in data.lists():
            if all(map(is_blank, values)):
                del form[key]
        return form
    if depth and isinstance(data, Mapping):
        return {key: without_any_blanks(it, depth - 1) for key, it in without_blanks(data).items()}
    if depth and isinstance(data, list):
        return [without_any_blanks(item, depth - 1) for item in data]
    return data
