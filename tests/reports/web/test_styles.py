import io

import pytest
from PIL import Image

from comparisons.errors import Hidden, Refused
from comparisons.files.stored import read_file
from comparisons.protocol.services import create_comparison
from pilotlab.records.tables import tables_of
from reports import selectors, services
from reports.checks import obstacles_to
from reports.document.style import Style
from reports.outlines import entries_of
from tests.reports.web.steps import holds, prepare
from tests.reports.web.test_writing import gathered, png


def test_the_style_of_the_page_reaches_the_report_and_needs_new_files(key):
    version, logo = prepare(key, "draft-a"), io.BytesIO(png())
    logo.name = "logo.png"
    typed = {"institute": "Example", "report_number": "R {identifier}", "paper": "letter"}
    typed |= {"colour": "#7A1F2B", "logo": logo, "version": 0}
    assert key.client("pilot").post(key.url("reports:style"), typed).status_code == 302
    facts = gathered(key).facts
    number = f"R {key.comparison.identifier}"
    assert facts.style == Style("Example", number, colour="#7a1f2b", paper="letter")
    assert facts.logo.data == png()
    assert obstacles_to(version, read_text=False)
    late = key.client("coordinator").post(key.url("reports:style"), typed | {"logo": ""})
    assert "Someone else changed this" in late.text


def test_a_refused_style_asks_for_the_logo_again(world):
    logo = io.BytesIO(png())
    logo.name = "logo.png"
    client, url = world.client("pilot"), world.url("reports:style")
    typed = {"paper": "a4", "colour": "#ffcc00", "version": 0}
    assert "Choose the file again" in client.post(url, typed | {"logo": logo}).text
    page = client.post(url, typed).text
    assert ("too pale" in page, "Choose the file again" in page) == (True, False)


def test_a_pale_colour_is_refused_with_one_that_can_be_read(world):
    """#767676 is the lightest grey that meets WCAG's 4.5 to 1 on white."""
    access = world.access("pilot")
    services.save_style(access, colour="#767676")
    with pytest.raises(Refused, match=r"too pale.*such as #767676"):
        services.save_style(access, colour="#777777")
    with pytest.raises(Refused, match="hexadecimal"):
        services.save_style(access, colour="red; display: none")


def test_a_saved_style_is_copied_and_tells_nothing_of_where_it_came_from(world):
    here = world.access("pilot")
    identifier = here.comparison.identifier
    texts = {"header": f"Report of {identifier}.", "report_number": "R-17"}
    services.save_style(here, logo=png(), paper="letter", **texts)
    own = services.add_section(here, title="Quality", after="introduction")
    services.save_section(here, key=own.key, text="Only for this comparison.")
    services.change_section(here, key="abstract", title="Summary", is_shown=False)
    style = services.keep_style(here, name="My private name")
    here.user.may_create_comparisons = True
    there = create_comparison(here.user, identifier="OTHER-2", kind="key")
    services.save_style(there, report_number="R-18")
    services.add_section(there, title="Plans", after="introduction")
    for _ in range(2):
        services.apply_style(there, style_id=style.id)
    services.delete_style(here.user, style_id=style.id)

    copy = selectors.settings_of(there.comparison)
    assert (copy.header, copy.report_number) == ("Report of {identifier}.", "R-18")
    assert (copy.paper, copy.logo.comparison) == ("letter", there.comparison)
    assert Image.open(io.BytesIO(read_file(copy.logo))).getpixel((0, 0))[:3] == (128, 128, 128)
    entries = entries_of(there.comparison)
    assert [each.title for each in entries if each.title] == ["Summary", "Quality", "Plans"]
    assert entries[0].is_shown is False
    exported = repr(tables_of(there.comparison))
    for secret in (identifier, "My private name", str(style.id), "Only for this comparison"):
        assert secret not in exported


def test_a_saved_style_is_its_owners_alone(world):
    style = services.keep_style(world.access("pilot"), name="Of the pilot")
    other = world.access("coordinator")
    assert "Of the pilot" not in world.client("coordinator").get(world.url("reports:style")).text
    with pytest.raises(Hidden):
        services.apply_style(other, style_id=style.id)
    with pytest.raises(Hidden):
        services.delete_style(other.user, style_id=style.id)


def test_a_saved_style_is_replaced_only_on_request(world):
    access = world.access("pilot")
    services.keep_style(access, name="Ours")
    services.save_style(access, footer="New")
    with pytest.raises(Refused, match="already have a style"):
        services.keep_style(access, name="Ours")
    services.keep_style(access, name="Ours", replace=True)
    assert access.user.saved_styles.get().footer == "New"


def test_a_style_that_names_a_lab_other_than_the_provider_blocks_a_coded_release(coded):
    access = coded.access("coordinator")
    services.save_settings(access, provider="Alpha, Example Street 1")
    services.save_style(access, institute="Alpha", footer="With thanks to Beta")
    (clue,) = [each for each in holds(coded, "draft-a")["identities"] if "House style" in each]
    assert "names Beta, and is printed as it is" in clue
