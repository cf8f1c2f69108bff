import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support.books", "support.ledgers")

from support.books import input_sheets, write_book  # noqa: E402
from xl_nsd.cli import main  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=80,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def book(tmp_path):
    """A small, valid workbook."""
    return write_book(tmp_path / "book.xlsx", input_sheets())


@pytest.fixture
def command(capsys):
    """Runs xl-nsd, and gives its exit status, standard output and standard error."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
