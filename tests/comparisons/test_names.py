import pytest

from comparisons.names import Names


@pytest.mark.parametrize(
    ("registered", "written"),
    [
        ("Sud Métrologie", "Sud Metrologie"),
        ("Sud Metrologie", "SUD MÉTROLOGIE"),
        ("Sud Métrologie", "Sud-Métrologie"),
        ("Główny Urząd Miar", "Glowny Urzad Miar"),
        ("Prüfstelle Gießen", "Pruefstelle Giessen"),
        ("Prüfstelle Gießen", "Prufstelle Gießen"),
        ("TÜBİTAK", "Tubitak"),
        ("Laboratoire d’essais", "Laboratoire d'essais"),
        ("한국표준", "한국표준"),
    ],
)
def test_a_name_is_found_with_or_without_its_accents(registered, written):
    names, text = Names([registered]), f"Größe: {written}, café"
    assert list(names.found_in(text)) == [written]
    assert names.hidden(text) == "Größe: [name withheld], café"


def test_a_part_of_an_accented_word_is_no_name():
    assert Names(["Metro"]).hidden("La métrologie") == "La métrologie"


@pytest.mark.parametrize(
    ("registered", "written"),
    [
        ("Nordlab Oy", "Nordlab"),
        ("Nordlab Oy", "NORDLAB"),
        ("Nordlab Oy", "nordlab oy"),
        ("Ostmeß GmbH & Co. KG", "Ostmess"),
        ("Sud Métrologie S.A.", "Sud-Metrologie"),
        ("Eastcal Co., Ltd.", "Eastcal"),
        ("Eva Björk", "Dr. Bjork"),
        ("Eva Berg", "Ms Berg"),
    ],
)
def test_a_name_is_found_as_people_shorten_it(registered, written):
    assert list(Names([registered]).found_in(f"Ask {written} (L123).")) == [written]


def test_a_short_form_that_is_a_common_word_is_left_in_a_sentence():
    text = "Long tubes reduce the flow."
    assert Names(["Flow AG", "Eva Long"]).hidden(text) == text
