"""Whether a word could be written so: each language's letters, and where they stand."""

# ruff: noqa: RUF001

import re

_VOWEL = "[aeiouyáéíóúýàâãäåæèêëîïôõöøùûüąęěůőűăāēīūėįųı]"


def _language(letters: str) -> re.Pattern[str]:
    """`letters` matches one letter in lower case that is not ASCII. V stands for a vowel."""
    return re.compile(f"(?:[a-z]|{letters.replace('V', _VOWEL)})++")


# A letter is held to its usual places if its byte is a common letter in another code page.
WESTERN = {
    "French": _language(
        "[éô]|ç(?=[aouâ]|$)|â(?=[tcmnlpgi])|à(?![a-z])|(?<=o)ù$|œ(?=[ui])|(?<=[aeouyé])[ëï]|(?<=[a-z])ÿ|ü"
        "|(?<![aeoy])è(?=(?:[bcdfglmnrstvzy]|[bcdfgptv][rl]|ch|gn|[gq]u|th)es?$|s$|ve|re|ne)"
        "|(?<![cdrs]z)ê(?=[tmlnvpq][eéoiru]|ch|t$|ts$)|(?:(?<=[aoîn])|^)î(?=[tnlmc])"
        "|(?<=[gdb])î(?=[tmn]e)|(?<=[oa])û(?=t)|(?<=[rlsmb])û(?=[lrt](?:[eé]|$))"
    ),
    "Spanish": _language("[áéíóúü]|(?:(?<=V)|^)ñ(?=V)"),
    "Portuguese": _language(
        "[áéíóúôü]|ç(?=V)|â(?=[mn])|^à|ã(?=[oe])|(?<=[mhçlt])ã(?=s?$)|õ(?=e)|(?<!z)ê(?=s?$|n[cdiegst]|m[ieob])"
    ),
    "Italian, Catalan": _language(
        "[éóíúü]|ç(?=[aou]|$)|(?<![aeo])[àèìòù]$|(?<=[aeiou])ï|(?<![aeo])[àè](?=s$|[nrl][cigt]?[ia]a?$)"
        "|(?<![aeo])ò(?=[^aeiou][a-z])"
    ),
    "German, Swedish, Finnish": _language("[äöüåé]|(?<=V)ß"),
    "Dutch": _language("[éöüá]|(?<=[aeiou])[ëï]"),
    "Danish, Norwegian": _language(
        "[åéü]|(?<![aeiou])æ(?![aiou])(?!$)|(?<=[rnlf])æ$|(?<![aeiou])ø(?![aeiouáíé])|(?<=[bsj])ø|^ø|ø(?=y)"
    ),
    "with carons": _language("[áéíóúäöüô]|(?<=V)[šž]|[šž](?=V)|^š(?=[ktpl]V)"),
}
# Western too, but what another code page's text looks like by chance.
RARER_WESTERN = {
    "Icelandic, Faroese": _language("[áéíóúýöø]|æ(?!$)|(?<!^)ð|þ(?=V|[rjv])"),
    "Estonian": _language("[äöüšž]|õ(?!$)"),
    "Albanian": _language("[ëç]"),
    "French, Italian": _language("[éâêîôûçëï]|(?<![aeo])[àèòù]"),
    "Danish": _language("[åé]|(?<![aeiou])[æø]"),
}
_GERMAN = _language("[äöüßé]")
CENTRAL = {
    "Polish": _language("[óśźżćł]|(?<!^)[ąę]|(?<=V)ń(?!V)"),
    "Czech": _language("[áéíóúýčšžřďť]|(?<=[bdfmnptv])ě|(?<!V)(?<!^)ů|(?<!^)ň(?![eiéí])|^ň(?=V)"),
    "Slovak": _language("[áéíóúýäôčšžďťľňĺŕ]"),
    "Hungarian": _language("[áéíóúöüőű]"),
    "Croatian, Slovene": _language("[čćšžđ]"),
    "Romanian": _language("[ăâîşţ]"),
    "German": _GERMAN,
}
TURKISH = {"Turkish": _language("[çöüşıâîû]|(?<=V)ğ"), "German": _GERMAN}
BALTIC = {
    "Lithuanian": _language("[čšžėįū]|(?<!^)[ęų]|ą"),
    "Latvian": _language("[āēīūčšžģķļņ]"),
    "Estonian": _language("[äöüõšž]"),
}
CYRILLIC = {"Cyrillic": re.compile("(?![ыьъ])(?=.*[аеёиоуыэюяіїєър]|..?$)[а-яёіїєґўђјљњћџ]+")}
GREEK = {"Greek": re.compile("[α-ρσ-ωϊϋ]*(?:[άέήίόύώΐΰ][α-ρσ-ωϊϋ]*)?(?<!σ)ς?|[α-ω]+")}

_OPENING = "“‘„‚«»‹¿¡€£¥§©®°±·•–—…\xa0"
_CLOSING = "”’“‘»«›€£°ºª²³¹®©™·•–—…´\xa0"
# Signs by themselves or beside digits, and units.
_SIGNS = re.compile(
    f"[{_OPENING}{_CLOSING}¢½¼¾×÷‰†¶¬Øø](?:\xa0[€£°»«–]?)?|\xa0+[€£°»«–]?|[…€°][”’»]|[°º][CFNSEWO]|µ[a-zA-Z]{{0,3}}|x½"
)
_MISPLACED_SIGN = re.compile(
    "(?<=[a-zA-Z]{3})[£¹³]|(?<=[a-z])[£¹]|^[€£¥][a-z]{3}|^\xad|^[—–]é|^[»º³][^\\x00-\\x7f]"
)
_JOINT = re.compile(
    r"(?:(?<=^.)|(?<=qu)|(?<=ll)|(?<=rd)(?=.hui))[’´](?!a$)|[’´](?=(?:s|t|d|m|ll|re|ve)$|[A-ZÀ-Ý])"
    r"|(?<=[cdjlmnst])’(?=a$)(?<!...)|(?<=\w\w)[–—…\xa0•·](?=[A-ZÀ-Ý])|(?<=l)·(?=l)|\xad"
    r"|(?<=[«‹])\xa0|[®™]\xa0|(?<=\w\w)\xa0(?=(?:de|la|di|du|da|van|von|of|and|et)\b)"
)
# Between small letters these are also á, í, ñ or ó in the code pages of DOS and the Macintosh.
_DOUBTFUL_JOINT = re.compile("[’´–—…\xa0·]")
_PART_IN_CASE = re.compile("(?<=[a-z])(?=[A-Z])")  # As in McCartney.


def letters_of(token: str, *, lenient: bool = False) -> list[str] | None:
    """The words of a token in lower case. None if a sign or a capital is out of place."""
    if _SIGNS.fullmatch(token):
        return []
    if _MISPLACED_SIGN.search(token):
        return None
    joined = _JOINT.sub(" ", token.lstrip(_OPENING).rstrip(_CLOSING))
    if lenient:
        joined = _DOUBTFUL_JOINT.sub(" ", joined)
    words = []
    for word in _PART_IN_CASE.sub(" ", joined).split(" "):
        if word.isascii():
            continue
        rest = word[1:].replace("ß", "")
        if not word.isalpha() or not (
            rest == rest.lower() or word[0] + rest == (word[0] + rest).upper()
        ):
            return None
        words.append(word.replace("İ", "i").lower())
    if not words and not any(char.isascii() for char in token):
        return None  # A run of signs is what a Chinese character looks like.
    return words


def languages_of(languages: dict[str, re.Pattern[str]], words: list[str]) -> set[str]:
    """The languages in which all of the words could be written."""
    is_latin = languages is not CYRILLIC and languages is not GREEK
    if is_latin and not all(map(_looks_latin, words)):
        return set()
    return {name for name, spelling in languages.items() if all(map(spelling.fullmatch, words))}


def _looks_latin(word: str) -> bool:
    """Another script, read as Latin, has only accents."""
    accents = sum(not char.isascii() for char in word)
    return accents < len(word) or accents == 1
