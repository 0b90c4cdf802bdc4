import io

import pytest

from mindoff_validation.tables.code_pages import code_page_of

POLISH = "Gdańsk Częstochowa Łódź Poznań Świdnica Toruń Elbląg Wąbrzeźno Dąbrowa"
TURKISH = "Eskişehir Diyarbakır Muğla İzmir Balıkesir Tekirdağ Şanlıurfa"
RUSSIAN = "Москва Казань Новосибирск Челябинск Ярославль Уфа"
FRENCH = "Vitré Rezé Sablé Besançon Orléans Sète"


def guess(text, encoding):
    content = "\r\n".join(["town", *text.split(" ")]).encode(encoding)
    name = code_page_of(io.BytesIO(content))
    return name and content.decode(name) == content.decode(encoding)


@pytest.mark.parametrize(
    "text",
    [
        *("Málaga", "Coruña", "Zürich", "Tromsø", "São", "Gießen", "Forlì", "Nîmes", FRENCH),
        *("€5", "£", "20°C", "m²", "“yes”", "O’Brien", "it’s", "1\xa0234,50\xa0€", "Acme®"),
        "Málaga Coruña Zürich Tromsø",
    ],
)
def test_western_text_is_windows_1252(text):
    assert code_page_of(io.BytesIO(text.encode("cp1252"))) == "cp1252"


@pytest.mark.parametrize(("text", "encoding"), [(POLISH, "cp1250"), (RUSSIAN, "cp1251")])
def test_clear_evidence_names_the_code_page(text, encoding):
    assert guess(text, encoding)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (POLISH, "cp1250"),
        (TURKISH, "cp1254"),
        (RUSSIAN, "koi8-r"),
        (FRENCH, "mac-roman"),
        (FRENCH, "cp850"),
        ("Köln München Göttingen Düren", "cp437"),
        ("Přerov Dvořák Němec Plzeň Děčín", "cp1250"),
        ("Győr Gödöllő Hódmezővásárhely", "cp1250"),
        ("Rīga Liepāja Šiauliai Klaipėda", "cp1257"),
        ("Αθήνα Πάτρα Λάρισα Βόλος", "cp1253"),
        ("東京 大阪 名古屋 札幌", "cp932"),
        ("北京 上海 广州 深圳", "gbk"),
        ("서울 부산 인천 대구", "cp949"),
    ],
)
def test_other_text_is_right_or_refused(text, encoding):
    names = text.split()
    for count in range(1, len(names) + 1):
        assert guess(" ".join(names[:count]), encoding) is not False


def test_a_few_polish_names_count_among_many_western_ones():
    assert guess("Müller Köln Zürich Düren Jäger " * 5000 + "Gdańsk", "cp1250") is not False
