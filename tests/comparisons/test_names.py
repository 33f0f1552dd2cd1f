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
