"""A damaged file is planned or clearly refused, and never ends in a traceback.

For a longer run, set NSD_MUTATIONS to the number for each format.
"""

import os
import shutil
from dataclasses import replace
from random import Random

import pytest

from nsd_workbook import tasks
from nsd_workbook.basics.problems import InputError
from nsd_workbook.run import read_workbook, run_task
from support.books import CASES, edit_part, input_sheets, parts, write_book, write_parts
from support.formats import write_csv_folder, write_xlsb
from support.mutations import damaged

QUICK = {"Grid steps": "4", "Trials": "32"}
MUTATIONS = int(os.environ.get("NSD_MUTATIONS", "40"))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """By format. The planned one has formulas that read its results, and charts."""
    folder, sheets = tmp_path_factory.mktemp("sound"), input_sheets()
    planned = write_book(
        folder / "planned.xlsx",
        sheets,
        lambda book: book.add_worksheet("Mine").write("A1", "='NSD Summary'!G5"),
    )
    run_task(tasks.PLAN, planned, planned, QUICK)
    return {
        "xlsx": planned,
        "xlsb": write_xlsb(folder / "book.xlsb", sheets),
        "csv": write_csv_folder(folder / "book", sheets),
        **{kind: CASES / "formats" / f"kinds.{kind}" for kind in ("ods", "xls")},
    }


def mutant(original, folder, random):
    if not original.is_dir():
        (path := folder / original.name).write_bytes(damaged(original.read_bytes(), random))
        return path
    path = shutil.copytree(original, folder / original.name, dirs_exist_ok=True)
    file = random.choice(sorted(path.iterdir()))
    file.write_bytes(damaged(file.read_bytes(), random))
    return path


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "ods", "xls", "csv"])
def test_a_mutation_is_planned_or_refused(sound, tmp_path, kind):
    results, _ = run_task(tasks.PLAN, sound[kind], out := tmp_path / "out.xlsx", QUICK)
    # Only a workbook with results has anything more for them to run into.
    task = replace(tasks.PLAN, work=lambda *_: results) if kind == "xlsx" else tasks.CHECK
    refused = 0
    for seed in range(MUTATIONS):
        out.unlink(missing_ok=True)
        path = mutant(sound[kind], tmp_path, Random(seed))
        try:
            run_task(task, path, out, QUICK)
        except InputError as error:
            refused += 1
            assert not out.exists()
            if "damaged" in str(error):
                with pytest.raises(InputError, match="damaged"):
                    read_workbook(path)  # As `check` does.
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
    assert 0 < refused < MUTATIONS


@pytest.mark.parametrize("verb", ["check", "run"])
def test_a_missing_part_is_named(sound, tmp_path, command, verb):
    content = parts(sound["xlsx"])
    del content["xl/tables/table1.xml"]
    write_parts(path := tmp_path / "book.xlsx", content)
    status, _, err = command(verb, path)
    assert (status, "damaged" in err, "xl/tables/table1.xml is missing" in err) == (2, True, True)


@pytest.mark.parametrize("number", [b"inf", b"nan"])
def test_a_number_that_is_none_is_a_problem_of_its_cell(sound, tmp_path, number):
    path = shutil.copyfile(sound["ods"], tmp_path / "book.ods")
    edit_part(path, "content.xml", b'office:value="300"', b'office:value="%b"' % number)
    with pytest.raises(InputError, match="Costs!B2"):
        run_task(tasks.PLAN, path, tmp_path / "out.xlsx", QUICK)


def test_half_a_character_is_replaced(book):
    edit_part(book, "xl/sharedStrings.xml", b"Widget", b"W_xD83D__xDE00__xD800_")
    results, _ = run_task(tasks.PLAN, book, book, QUICK)
    assert results.products[0].name == "W\N{GRINNING FACE}\N{REPLACEMENT CHARACTER}"
