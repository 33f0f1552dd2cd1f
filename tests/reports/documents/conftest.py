import pytest

from pilotlab.cli import main


@pytest.fixture
def command(tmp_path, capsys):
    """Runs `pilotlab verify` on a PDF."""

    def run(data):
        (tmp_path / "report.pdf").write_bytes(data)
        status = main(["verify", str(tmp_path / "report.pdf")])
        return status, "".join(capsys.readouterr())

    return run
