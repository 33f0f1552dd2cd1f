from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("one_database"):
            continue
        if {"db", "transactional_db"} & {*item.fixturenames} or item.get_closest_marker(
            "django_db"
        ):
            item.add_marker("both_databases")


@pytest.fixture(scope="session")
def shared():
    """The folder of published and third-party test data, beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs the outside test data in ../shared, which is absent")
    return SHARED


@pytest.fixture
def world(db):
    from tests.world import World

    return World()
