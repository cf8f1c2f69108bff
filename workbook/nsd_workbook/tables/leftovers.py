"""Accounts for every column of a table: read, missing, in doubt, or harmless."""

import re
from itertools import chain
from statistics import fmean

from nsd_workbook.basics.words import count, fold, listing, quoted, suggestion
from nsd_workbook.tables import units
from nsd_workbook.tables.columns import Columns
from nsd_workbook.tables.fields import Field
from nsd_workbook.tables.findings import Feed
from nsd_workbook.tables.input_map import FILLED, IGNORE, Ask, advice, either, settling
from nsd_workbook.tables.matching import PART_OF_AN_AMOUNT, could_be, is_another_figure
from nsd_workbook.tables.table import Column
from nsd_workbook.tables.value_types import Kind, label_of
from nsd_workbook.tables.values import Records
from nsd_workbook.tables.vocabulary import GUESSED, MAPPED, PREFERRED

_TAKEN_OFF = re.compile(r"return|credit|refund|cancel|reject|commit|allocat|reserv|receiv")


def report_missing(field: Field, columns: Columns) -> None:
    """An error that points to the likeliest column, if there is one."""
    table = columns.table
    is_sought = field.kind.measures is Kind.DATE or field in table.layout.amounts
    sought = [c for c in columns.others if is_sought or field.is_hinted_by(c.words)]
    near = [column for column in columns.others if suggestion(column.name, [field.heading])]
    text = f'No column is headed "{field}".'
    if field in table.layout.needs:
        text += f" The table needs {quoted(map(str, table.layout.required))}."
    # A row on the map keeps a heading's unit, which a new heading could lose.
    if likely := [column for column in sought if could_be(field, column)][:3] or near[:1]:
        rows = either(column.row(ours=field.heading) for column in likely)
        names = quoted((column.name for column in likely), "or")
        likely[0].where.error(f"{text} If {names} stands for it, {rows}.")
    else:
        row = table.columns[0].advice(yours=Ask("that heading"), ours=field.heading)
        table.columns[0].where.error(f"{text} If it has another, {row}.")


def account_for(records: Records) -> None:
    columns, findings = records.columns, records.findings
    if guesses := [claim for claim, *_ in columns.claims.values() if claim.rank == GUESSED]:
        text = listing([f'"{claim.column.name}" is read as {claim.field}' for claim in guesses])
        rows = advice(*(claim.column.row(ours=claim.field.heading) for claim in guesses))
        guesses[0].column.where.doubt(f"{text}. If that is right, {rows}.")
    for claim, *more in columns.claims.values():
        if claim.rank == PREFERRED and more:
            _rival_amount(records, more[0].column, claim.field)
    for column in columns.of_units:
        _unknown_units(records, column)
    ignored = set(map(fold, records.layout.ignored))
    for column in columns.others:
        if column in columns.details:
            column.where.tell(f'Rows are added up over "{column.name}".')
        elif not (column.rule.keeps or column in records.factors or fold(column.name) in ignored):
            _account_for_column(records, column)
    if not ignored:
        findings.unused |= dict.fromkeys(records.table.unheaded.values(), "(no heading)")
    _list_what_was_read(records)


def _unknown_units(records: Records, column: Column) -> None:
    for word in map(label_of, filter(None, column.labels(records.rows))):
        if word != "-" and not (units.stated(word) or records.table.map.rule(word).times):
            text = f'The unit "{word}" is not known, so its figures are taken as they stand.'
            size = next(map(int, re.findall(r"\d+", word)), 0) if records.columns.figures else 0
            if size:
                whole = records.weight(records.rows)
                more = whole + (size - 1) * records.weight(column.having(records.rows, [word]))
                text += f" At {size} each, there would be {more:,.0f} in place of {whole:,.0f}."
            row = column.advice(yours=word, times=size or Ask("the units in one"))
            column.where.doubt(f"{text} To convert them, {row}.", "unknown unit")


def _account_for_column(records: Records, column: Column) -> None:
    """One that is left over may be a field that is lacking, or a rival of one that was read."""
    columns, layout, findings = records.columns, records.layout, records.findings
    absent = [field for field in layout.fields.values() if field not in columns]
    findings.unused[column.where] = column.name
    offered = [str(field) for field in absent if field not in layout.rare and not columns.slots]
    # A near name in another unit must not be taken for a slip of the pen.
    if not units.stated(column.name) and (hint := suggestion(column.name, offered)):
        column.where.ask(f'The column "{column.name}" is not used.{hint}')
        return
    named = [f for f in (*layout.amounts, *layout.dates) if _may_name(column, f)]
    for field in named or ([] if is_another_figure(column.name) else layout.amounts[:1]):
        own = columns.claims.get(field.heading)
        if own and own[0].rank != MAPPED and field.hints and could_be(field, column):
            (_rival_dates if field in layout.dates else _rival_amount)(records, column, field)
            return
    for fields in (absent, [f for f in layout.guests if f not in columns and f.part != "costs"]):
        hinted = [field for field in fields if field.goes and field.is_hinted_by(column.words)][:2]
        if hinted and (figure := next(filter(hinted[0].kind.parse, column.sample), None)):
            text = f'"{column.name}" is not used, though it has figures such as {label_of(figure)}.'
            rows = advice(*(column.row(ours=field.heading) for field in hinted))
            column.where.ask(f"{text} If it is {listing([*map(str, hinted)])}, {rows}.")
            return


def _may_name(column: Column, field: Field) -> bool:
    is_named = field.heading in column.table.vocabulary.headings([column.name])
    return is_named or field.is_hinted_by(column.words)


def _rival_amount(records: Records, column: Column, field: Field) -> None:
    own, rows = records.columns[field], records.rows
    ours, theirs = records.weight(rows, own), records.weight(rows, column)
    if not theirs or all(row.get(column, row.get(own)) == row.get(own) for row in rows.values()):
        return
    if _may_name(column, field) and not PART_OF_AN_AMOUNT.search(column.words):
        rest = records.weight(column.having(rows, [None]), own)
        filled, keep = (", where it is filled,", {"keep": FILLED}) if rest else ("", {})
        other = f'"{column.name}"{filled} would give {theirs + rest:,.0f}'
        remedy = column.row(ours=field.heading, **keep)
    else:
        less = {"times": -1} if _TAKEN_OFF.search(column.words) and 0 < theirs <= ours else {}
        total = ours - theirs if less else ours + theirs
        other = f'{"Less" if less else "With"} "{column.name}" it would be {total:,.0f}'
        remedy = f"{own.row(ours=field.heading)} and {column.row(ours=field.heading, **less)}"
    _ask(records, column, field, f"and gives {ours:,.0f} units. {other}", remedy)


def _rival_dates(records: Records, column: Column, field: Field) -> None:
    own = records.columns[field]
    ours, theirs = records.days(own), records.days(column)
    gaps = [gap for n in ours.keys() & theirs.keys() if (gap := (theirs[n] - ours[n]).days)]
    # One day for all rows is the report's own. A week's other end says nothing new.
    is_an_end = set(gaps) < {4, 5, 6} and "end" in column.words
    if gaps and len(set(theirs.values())) > 1 and not is_an_end:
        rows = f"{len(gaps):,} of {count(len(records.rows), 'row')}"
        apart = f"{abs(fmean(gaps)):,.1f} days {'later' if sum(gaps) > 0 else 'earlier'}"
        keep = {"keep": FILLED} if ours.keys() - theirs else {}
        text = f'but in {rows} "{column.name}" is on average {apart}'
        _ask(records, column, field, text, column.row(ours=field.heading, **keep))


def _ask(records: Records, column: Column, field: Field, both_ways: str, remedy: str) -> None:
    """Columns whose headings say nothing are a sort of their own, lest they crowd out the rest."""
    text = f'"{records.columns[field].name}" is used, {both_ways}.'
    say = column.where.ask if column in records.columns.others else column.where.doubt
    sort = f"{records.sheet} {_may_name(column, field)}"
    say(text + settling(remedy, column.row(ours=IGNORE)), sort)


def _list_what_was_read(records: Records) -> None:
    table, columns, findings, rows = records.table, records.columns, records.findings, records.rows
    # Whatever stands above the table may have been meant to change how it is read.
    above = (each for each in table.captions if each[2] != table.layout.purpose)
    titles = {text[:40]: table.address(n, c) for n, c, text in above if not table.is_a_name(text)}
    if titles:
        text = f"Above the table, and used for no more than is said here: {quoted(titles, most=5)}."
        next(iter(titles.values())).tell(text)

    def feed(own: list[Column], heading: str, unit: str, meaning: str) -> Feed:
        first, last = table.address(min(rows), own[0]), table.address(max(rows), own[-1])
        return Feed(first + f":{last.rpartition('!')[2]}" * (first != last), heading, unit, meaning)

    claims = sorted(chain(*columns.claims.values()), key=lambda claim: claim.column)
    slots, feeds, as_headed = [slot.column for slot in columns.slots], [], []
    findings.used |= {c.where: c.name for c in (*slots, *(claim.column for claim in claims))}
    for column, _, field, unit in (claim for claim in claims if rows and claim.column.sample):
        said = str(records.scales.get(column, unit.value))
        if column.name == field.heading and said in ("", field.kind.measures.value):
            as_headed.append(column)  # One line will do for these.
        else:
            feeds.append(feed([column], column.name, said, field.heading))
    if as_headed:
        feeds.insert(0, feed(as_headed, "As ours", "", ", ".join(c.name for c in as_headed)))
    if slots and rows:
        span = " to ".join(dict.fromkeys([slots[0].name, slots[-1].name]))
        meaning = f"Figures by {'period' if columns.is_wide else 'location'}"
        feeds.append(feed(slots, span, str(records.scales[slots[0]]), meaning))
    findings.feeds[table.grid.sheet, records.layout.sheet] = feeds
