"""One made-up business, written in many layouts that planners and their systems use.

Each case has the sheets that differ from `CLEAN`, and those of its clean twin. A case in `UNSAFE`
does not hold enough to be read, so the only right answer is to refuse it.
"""

from datetime import date, timedelta
from random import Random

from nsd_workbook.basics.cells import Area, Marked, SheetRows
from nsd_workbook.basics.problems import InputError
from nsd_workbook.inputs.reader import read_inputs
from support.reading import meaning, rows_of

WEEKS = [date(2027, 3, 1) + timedelta(weeks=week) for week in range(12)]
PAST = [WEEKS[0] - timedelta(weeks=back) for back in range(30, 0, -1)]
MONTHS = [date(2027, month, 1) for month in range(1, 13)]
PRODUCTS, DCS = ["Heron", "Plover"], ["Ashby", "Corley"]
_random = Random(7)
DEMAND = {(p, dc): [10 * _random.randrange(4, 30) for _ in WEEKS] for p in PRODUCTS for dc in DCS}
ORDERS = [[*key, w, *_random.sample(range(90, 220, 2), 2)] for key in DEMAND for w in PAST]
KEYS = ["Product", "Location"]
LANES = ["Location", "Air lead time", "Air cost", "Sea lead time", "Sea cost", "CV"]
RATES = ["Unit cost", "Holding rate", "Depreciation rate", "Obsolescence rate"]
STOCK = [*KEYS, "Arrives in week", "Quantity"]
HISTORY = [*KEYS, "Week", "Forecast", "Actual"]
MAP = ["Sheet", "Yours", "Ours", "Unit", "Times", "Keep"]


def wide(weeks=WEEKS, keys=KEYS, figure=lambda units: units):
    return [
        [*keys, *weeks],
        *([*key, *map(figure, units[: len(weeks)])] for key, units in DEMAND.items()),
    ]


def long(weeks=WEEKS, head=("Week", "Forecast"), cells=lambda week, units: [[week, units]]):
    return [
        [*KEYS, *head],
        *(
            [*key, *row]
            for key, units in DEMAND.items()
            for week, figure in zip(weeks, units, strict=False)
            for row in cells(week, figure)
        ),
    ]


def lanes(head=LANES, time=lambda weeks: weeks, cost=lambda money: money, more=()):
    rows = [["Ashby", 1, 40, 4, 8, 0.4], ["Corley", 2, 45, 5, 9, 0.5]]
    return [
        head,
        *([n, time(a), cost(b), time(c), cost(d), cv, *more] for n, a, b, c, d, cv in rows),
    ]


def stock(head=STOCK, week=2, factory="Factory"):
    rows = [["Ashby", 0, 200], ["Ashby", week, 300], ["Corley", 0, 150], [factory, 0, 700]]
    return [head, *([product, *row] for product in PRODUCTS for row in rows)]


def settings(*rows):
    return [["Setting", "Value"], ["Service goal", 0.9], *rows]


def after(days, weeks=WEEKS):
    return [week + timedelta(days=days) for week in weeks]


def sums(rows):
    return [sum(column) for column in zip(*rows, strict=True)]


def pivot(form, outer, subtotals, label="{} Total"):
    """As Excel lays one out. `outer` is 0 for products first, and 1 for locations first."""
    fields = ["Row Labels"] if form == "compact" else [KEYS[outer], KEYS[1 - outer]]
    rows = [
        ["Sum of Qty", *[None] * (len(fields) - 1), "Column Labels"],
        [*fields, *WEEKS, "Grand Total"],
    ]

    def add(first, second, units):
        names = [second or first] if form == "compact" else [first, second]
        rows.append([*names, *([*units, sum(units)] if units else [])])

    for name in (PRODUCTS, DCS)[outer]:
        group = {key[1 - outer]: units for key, units in DEMAND.items() if key[outer] == name}
        if form in ("compact", "outline", "repeated outline"):
            add(name, None, sums(group.values()) if subtotals == "above" else None)
        for place, (inner, units) in enumerate(group.items()):
            is_named = form.startswith("repeated") or (form == "tabular" and not place)
            add(name if is_named else None, inner, units)
        if subtotals == "below":
            add(label.format(name), None, sums(group.values()))
    add("Grand Total", None, sums(DEMAND.values()))
    return rows


CLEAN = {
    "Forecast": wide(),
    "Costs": [RATES, [300, 0.12, 0.2, 0.5]],
    "Locations": lanes(),
    "Settings": settings(["Factory lead time", 3]),
}
CASES = {}
UNSAFE = set()


def case(name, twin=None, **sheets):
    assert name not in CASES
    CASES[name] = sheets, twin or {}


def unsafe(name, **sheets):
    case(name, **sheets)
    UNSAFE.add(name)


def read(changes):
    sheets = CLEAN | {name.replace("_", " "): rows for name, rows in changes.items()}
    return read_inputs({name: rows_of(rows) for name, rows in sheets.items() if rows}, {})


def verdict(name):
    """Right, refused or misread, and what was said."""
    sheets, twin = CASES[name]
    try:
        inputs = read(sheets)
    except InputError as error:
        return "refused", str(error)
    clean = read(twin)
    is_right = meaning(inputs) == meaning(clean) and inputs.calendar.first == clean.calendar.first
    said = "\n".join(map(str, inputs.notes))
    return "right" if is_right and name not in UNSAFE else "misread", said


def _units():
    def days(weeks):
        return 7 * weeks

    for words in (
        "Forecast (EUR)",
        "Forecast value",
        "Revenue",
        "Demand $",
        "fcst_usd",
        "Forecast (cases)",
        "Qty in pallets",
        "Forecast %",
        "Net sales (kEUR)",
    ):
        unsafe(f"forecast as {words}", Forecast=long(head=["Week", words]))
    for words in ("Forecast in USD", "Sum of Revenue", "All figures in cases", "Demand plan (€)"):
        unsafe(f"wide under {words}", Forecast=[[words], [], *wide()])
    unsafe("forecast shown as money", Forecast=wide(figure=lambda units: Marked(units, "$")))
    unsafe("money under the heading", Forecast=[long()[0], [None, None, None, "USD"], *long()[1:]])
    unsafe(
        "cases in a UoM column",
        Forecast=long(head=["Week", "Qty", "UoM"], cells=lambda w, u: [[w, u, "CS"]]),
    )
    case(
        "pieces in a UoM column",
        Forecast=long(head=["Week", "Qty", "UoM"], cells=lambda w, u: [[w, u, "EA"]]),
    )
    case(
        "money beside units",
        Forecast=long(
            head=["Week", "Forecast (USD)", "Forecast (units)"],
            cells=lambda w, u: [[w, 300 * u, u]],
        ),
    )
    case(
        "thousands in the heading",
        Forecast=long(head=["Week", "Forecast ('000)"], cells=lambda w, u: [[w, u / 1000]]),
    )
    case(
        "thousands in the title",
        Forecast=[["Units in thousands"], *wide(figure=lambda u: u / 1000)],
    )
    case("a title with a case and a year", Forecast=[["Base case, 2027 plan"], *wide()])
    case("days above", Locations=[[None, "days", "USD", "days", "USD"], *lanes(time=days)])
    case("days in the title", Locations=[["Lead times in days"], [], *lanes(time=days)])
    case("days in a footnote", Locations=[*lanes(time=days), [], ["Lead times are in days."]])
    case("days in the format", Locations=lanes(time=lambda weeks: Marked(7 * weeks, "d")))
    case("days in a column", Locations=lanes([*LANES, "Lead time unit"], days, more=["Days"]))
    head = [f"{name} (working days)" if "time" in name else name for name in LANES]
    case("working days", Locations=lanes(head, lambda weeks: 5 * weeks))
    case("days beside a setting", Settings=settings(["Factory lead time", 21, "days"]))
    case("days in a setting's format", Settings=settings(["Factory lead time", Marked(21, "days")]))
    case(
        "a column of units on Settings",
        Settings=[
            ["Parameter", "Unit", "Value"],
            ["Service level", "%", 90],
            ["Factory lead time", "days", 21],
        ],
    )
    unsafe("a setting in months", Settings=settings(["Factory lead time", 1, "months"]))
    unsafe("freight per kg", Locations=lanes([*LANES[:2], "Air cost per kg", *LANES[3:]]))
    unsafe("freight per container", Locations=lanes([*LANES[:4], "Sea cost ($/container)", "CV"]))
    unsafe("freight as a share", Locations=lanes([*LANES[:2], "Air cost (%)", *LANES[3:]]))
    unsafe("freight shown as a share", Locations=lanes(cost=lambda cost: Marked(cost / 300, "%")))
    unsafe("holding as money", Costs=[[RATES[0], "Holding ($)", *RATES[2:]], [300, 2, 0.2, 0.5]])
    dollars = [RATES, [Marked(300, "$"), 0.12, 0.2, 0.5]]
    unsafe(
        "two currencies in formats", Costs=dollars, Locations=lanes(cost=lambda c: Marked(c, "€"))
    )
    unsafe(
        "a column of currencies", Costs=dollars, Locations=lanes([*LANES, "Currency"], more=["SEK"])
    )
    case("one currency, two ways", Costs=dollars, Locations=lanes(cost=lambda cost: f"USD {cost}"))
    small = {"Costs": [RATES, [300, 0.02, 0.01, 0.5]]}
    case(
        "small percentages",
        small,
        Costs=[[RATES[0], *(f"{r} %" for r in RATES[1:])], [300, 2, 1, 50]],
    )
    case("percent above", Costs=[["EUR", "%", "%", "%"], RATES, [300, 12, 20, 50]])
    case(
        "true percentages under %",
        Costs=[[RATES[0], *(f"{r} (%)" for r in RATES[1:])], [300, Marked(0.12, "%"), 20, 50]],
    )
    supply = {
        "Locations": lanes([*LANES, "Sea on time", "Sea delay", "Sails every"], more=[0.7, 1.5, 2])
    }
    head = [*LANES, "Sea on time (%)", "Sea delay (days)", "Sails every (days)"]
    case("supply in days", supply, Locations=lanes(head, more=[70, 10.5, 14]))
    unsafe("a minimum in pallets", Locations=lanes([*LANES, "Sea minimum (pallets)"], more=[2]))
    unsafe(
        "capacity per month",
        Settings=settings(["Factory lead time", 3], ["Capacity per month", 4000]),
    )
    twin = {
        "Current_Targets": [["Location", "Weeks of supply"], *([n, 1.5] for n in (*DCS, "Factory"))]
    }
    for words in ("DOS", "Days of cover", "Cover (days)"):
        case(
            f"targets as {words}",
            twin,
            Current_Targets=[["Site", words], *([n, 10.5] for n in (*DCS, "Factory"))],
        )


def _weeks():
    forms = [
        "w/c {:%d/%m/%Y}",
        "Fcst {:%Y-%m-%d}",
        "{0:%d.%m.%Y} KW{0:%V}",
        "W{0:%V} ({0:%d %b %Y})",
        "Wk {0:%V}\n{0:%d-%b-%y}",
        "Qty_{:%Y%m%d}",
        "{:%G WW%V}",
        "Week of {:%b %d, %Y}",
    ]
    for form in forms:
        case(f"weeks as {form}", Forecast=wide([form.format(week) for week in WEEKS]))
    for form in ("W/E {:%d/%m/%Y}", "Week ending {:%d %b %Y}"):
        case(f"weeks as {form}", Forecast=wide([form.format(week) for week in after(6)]))
    spans = list(zip(WEEKS, after(6), strict=True))
    for form in ("{:%d/%m/%Y} - {:%d/%m/%Y}", "{:%d %b} to {:%d %b %Y}"):
        case(f"weeks as {form}", Forecast=wide([form.format(*span) for span in spans]))
    case("period ending above", Forecast=[[None, None, "Period ending"], *wide(after(6))])
    case(
        "week ending in the title", Forecast=[["Demand by week ending Sunday"], [], *wide(after(6))]
    )
    case(
        "a report's date in the title", Forecast=[["Run for week ending 21 Feb 2027"], [], *wide()]
    )
    case("week end date", Forecast=long(after(6), ["Week end date", "Qty"]))
    case("period ending down", Forecast=long(after(6), ["Period ending", "Qty"]))
    for head in (["Start date", "End date"], ["Week start", "Week end"], ["From", "To"]):
        case(
            f"{head[0]} and {head[1]}", Forecast=long(spans, [*head, "Qty"], lambda w, u: [[*w, u]])
        )
    dated = {"Inventory": stock()}
    beside = long(head=["Week", "Week start", "Qty"], cells=lambda w, u: [[int(f"{w:%V}"), w, u]])
    case("numbers beside dates", dated, Forecast=beside, Inventory=stock(week=WEEKS[1]))
    case("a calendar week with dates", dated, Inventory=stock(week="CW10"))
    fiscal = [f"{week:%Y-%m-%d} W{number}" for number, week in enumerate(WEEKS, 31)]
    case("own numbers beside dates", dated, Forecast=wide(fiscal), Inventory=stock(week="W32"))
    case(
        "ISO weeks and a bare one",
        dated,
        Forecast=wide([f"{w:%G-W%V}" for w in WEEKS]),
        Inventory=stock(week="W10"),
    )
    twin = {"Forecast": wide(range(47, 59)), "Inventory": stock(week=8)}
    numbers = [*range(47, 53), *range(1, 7)]
    case(
        "WW over a year's end",
        twin,
        Forecast=wide([f"WW{n:02}" for n in numbers]),
        Inventory=stock(week="WW02"),
    )
    case(
        "fiscal weeks",
        twin,
        Forecast=wide([f"FY{26 + (n < 9)}W{n:02}" for n in numbers]),
        Inventory=stock(week="FY27W02"),
    )
    head, *rows = long(numbers)
    case(
        "weeks sorted by number",
        twin,
        Forecast=[head, *sorted(rows, key=lambda r: r[2])],
        Inventory=stock(week=8),
    )
    case(
        "columns sorted by number",
        twin,
        Forecast=[[*r[:2], *r[8:], *r[2:8]] for r in wide(numbers)],
        Inventory=stock(week=8),
    )
    twin = {"Forecast": wide(range(30, 42)), "Inventory": stock()}
    case(
        "arrivals by the forecast's numbers",
        twin,
        Forecast=twin["Forecast"],
        Inventory=stock(week=31),
    )
    unsafe("dates with no year", Forecast=wide([f"{week:%d %b}" for week in WEEKS]))
    unsafe("weeks under an unknown heading", Forecast=long(head=["Bucket", "Qty"]))


def _months():
    twin = {"Forecast": wide([f"{month:%b %Y}" for month in MONTHS])}
    names = {
        "German": "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "French": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "Spanish": "ene feb mar abr may jun jul ago sep oct nov dic",
        "Italian": "gen feb mar apr mag giu lug ago set ott nov dic",
        "Polish": "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    }
    for language, months in names.items():
        case(f"{language} months", twin, Forecast=wide([f"{name}-27" for name in months.split()]))
    case(
        "months under their year",
        twin,
        Forecast=[[None, None, 2027], *wide([f"{m:%b}" for m in MONTHS])],
    )
    case(
        "month numbers under their year",
        twin,
        Forecast=[[None, None, "Year", "Month"], [None, None, 2027], *wide(range(1, 13))],
    )
    case(
        "month codes under Month",
        twin,
        Forecast=[[None, None, "Month"], *wide([int(f"{m:%Y%m}") for m in MONTHS])],
    )
    ends = after(-1, [*MONTHS[1:], date(2028, 1, 1)])
    case("month ends", twin, Forecast=[[None, None, "Period ending"], *wide(ends)])
    quarters = [[*row, sum(row[2:5]) if n else "Q1 2027"] for n, row in enumerate(twin["Forecast"])]
    case("a quarter that is a sum", twin, Forecast=quarters)
    unsafe("month numbers alone", Forecast=[[None, None, "Month"], *wide(range(1, 13))])
    unsafe("periods P1 to P12", Forecast=wide([f"P{n}" for n in range(1, 13)]))
    unsafe("weeks, then months", Forecast=wide([*WEEKS[:9], "May 2027", "Jun 2027", "Jul 2027"]))
    unsafe("weeks, then a quarter", Forecast=wide([*WEEKS[:11], "Q3 2027"]))
    unsafe("months, then a half", Forecast=wide([*twin["Forecast"][0][2:8], "H2 2027"]))


def _pivots():
    for form in ("compact", "outline", "repeated outline", "tabular", "repeated tabular"):
        for outer in (0, 1):
            for subtotals in ("below", "nowhere") + ("above",) * ("tabular" not in form):
                name = f"{form} pivot, {KEYS[outer]} first, subtotals {subtotals}"
                case(name, Forecast=pivot(form, outer, subtotals))
    case("a German pivot", Forecast=pivot("tabular", 1, "below", "{} Ergebnis"))
    one = {"Forecast": [row for row in wide() if row[1] != "Corley"]}
    case(
        "a location as the filter",
        one,
        Forecast=[["Location", "Ashby"], [], *([row[0], *row[2:]] for row in one["Forecast"])],
    )
    one = {"Forecast": wide()[:3]}
    case(
        "a product in the title",
        one,
        Forecast=[["SKU: Heron"], *(row[1:] for row in one["Forecast"])],
    )
    columns = [list(column) for column in zip(*wide()[:3], strict=True)][2:]
    case(
        "weeks as row labels",
        one,
        Forecast=[
            ["Product", "Heron"],
            [],
            ["Sum of Qty", "Column Labels"],
            ["Row Labels", *DCS],
            *columns,
        ],
    )
    rows = pivot("compact", 0, "above")
    unsafe(
        "a compact pivot with an unknown DC",
        Forecast=[["Corly", *r[1:]] if r[0] == "Corley" else r for r in rows],
    )
    case(
        "actuals, then the forecast",
        Forecast=[
            [None, None, "Actual", None, "Forecast"],
            [*KEYS, *PAST[-2:], *WEEKS],
            *([*key, 5, 6, *units] for key, units in DEMAND.items()),
        ],
    )
    weeks = [cell for week in WEEKS for cell in (week, None)]
    pairs = [[*key, *(x for u in units for x in (u + 3, u))] for key, units in DEMAND.items()]
    case(
        "actual beside forecast",
        Forecast=[[None, None, *weeks], [*KEYS, *["Actual", "Forecast"] * 12], *pairs],
    )
    case(
        "units beside money",
        Forecast=SheetRows(
            rows_of([[*KEYS, *weeks], [None, None, *["USD", "Units"] * 12], *pairs]),
            merged=[Area(1, 1, 2, 1), Area(1, 2, 2, 2)],
        ),
    )


def _rows():
    def split(heading, first, second):
        return long(
            head=[heading, "Week", "Qty"], cells=lambda w, u: [[first, w, u - 10], [second, w, 10]]
        )

    def figures(heading, ours, other):
        rows = [[*KEYS, heading, *WEEKS]]
        for key, units in DEMAND.items():
            rows += [[*key, other, *(7 * u for u in units)], [*key, ours, *units]]
        return rows

    for heading in ("Customer", "Sales channel", "Order no.", "Ship-to"):
        case(f"rows by {heading}", Forecast=split(heading, "A1", "B2"))
    totals = long(
        head=["Customer", "Week", "Qty"],
        cells=lambda w, u: [["Ash", w, u - 10], ["Elm", w, 10], ["All customers", w, u]],
    )
    case("customers and their total", Forecast=totals)
    case("rows by an unknown field", Forecast=split("Flavour", "A", "B"))
    unsafe("two versions", Forecast=split("Version", "Jan", "Feb"))
    unsafe("two snapshots", Forecast=split("Snapshot", PAST[0], PAST[1]))
    unsafe(
        "a row pasted twice",
        Forecast=[*split("Customer", "A", "B"), split("Customer", "A", "B")[2]],
    )
    case(
        "two forecasts",
        Forecast=figures("Key figure", "Consensus forecast", "Statistical forecast"),
    )
    case("forecast and revenue", Forecast=figures("Measure", "Forecast units", "Forecast revenue"))
    case("forecast and budget", Forecast=figures("Type", "Forecast", "Budget"))
    rows = figures("Key Figure", "Demand", "Projected stock")
    case(
        "key figures named once",
        Forecast=[[None, None, *row[2:]] if row[2] == "Demand" else row for row in rows],
    )
    case(
        "key figures down",
        Forecast=long(
            head=["Week", "Metric", "Value"],
            cells=lambda w, u: [[w, "Forecast", u], [w, "Stock", 5]],
        ),
    )
    days = long(
        head=["Day", "Units"], cells=lambda w, u: [[w + timedelta(days=d), u / 5] for d in range(5)]
    )
    case("working days down", Forecast=days)
    case(
        "days along",
        Forecast=[
            [*KEYS, *(w + timedelta(days=d) for w in WEEKS for d in range(7))],
            *(
                [*key, *(u / 5 * (d < 5) for u in units for d in range(7))]
                for key, units in DEMAND.items()
            ),
        ],
    )
    lines = long(
        head=["Requested date", "Order qty"],
        cells=lambda w, u: [
            [w + timedelta(days=u % 3), 4],
            [w + timedelta(days=u % 3), 6],
            [w + timedelta(days=4), u - 10],
        ],
    )
    case("order lines", Forecast=lines)
    case(
        "days beside their week",
        Forecast=long(
            head=["Week", "Date", "Qty"],
            cells=lambda w, u: [[int(f"{w:%V}"), w + timedelta(days=d), u / 5] for d in range(5)],
        ),
    )
    blank = {"Locations": [LANES[:-1], *(row[:-1] for row in lanes()[1:])]}
    twin = blank | {"History": [HISTORY, *ORDERS]}
    lags = [[*r[:3], lag, r[3] + 8 - lag, r[4]] for r in ORDERS for lag in (1, 8, 20)]
    case("forecast lags", twin, **blank, History=[[*HISTORY[:3], "Lag", *HISTORY[3:]], *lags])
    halves = [[*r[:3], who, r[3] / 2, r[4] / 2] for r in ORDERS for who in "AB"]
    case(
        "history by customer",
        twin,
        **blank,
        History=[[*HISTORY[:3], "Customer", *HISTORY[3:]], *halves],
    )
    stacked = [[*r[:3], name, r[n]] for r in ORDERS for n, name in ((3, "Forecast"), (4, "Actual"))]
    case("history stacked", twin, **blank, History=[[*HISTORY[:3], "Type", "Qty"], *stacked])
    case(
        "sales in money and units",
        twin,
        **blank,
        History=[
            [*HISTORY[:4], "Sales", "Sales qty"],
            *([*r[:4], 300 * r[4], r[4]] for r in ORDERS),
        ],
    )
    unsafe(
        "sales that are money", **blank, History=[HISTORY, *([*r[:4], 300 * r[4]] for r in ORDERS)]
    )


def _stock_and_the_map():
    twin = {"Inventory": stock()}
    for names in (["Item ID", "Warehouse code"], ["Article no.", "Plant"], ["SKU #", "Site ID"]):
        case(f"stock by {names[0]}", twin, Inventory=stock([*names, *STOCK[2:]]))
    rows = [["Ashby", 200, 300, WEEKS[1]], ["Corley", 150], ["Factory", 700]]
    rows = [[product, *row] for product in PRODUCTS for row in rows]
    for head in (["On hand", "In transit", "ETA"], ["SOH", "On order qty", "Due date"]):
        case(f"stock as {head[0]} and {head[1]}", twin, Inventory=[[*KEYS, *head], *rows])
    case(
        "stock beside an unknown column",
        twin,
        Inventory=[[*KEYS, "On hand", "Afloat", "ETA"], *rows],
    )
    unsafe(
        "transit with no date", Inventory=[[*KEYS, "On hand", "In transit"], *(r[:4] for r in rows)]
    )
    unsafe("stock value", Inventory=[[*KEYS, "Stock value"], *(row[:3] for row in rows)])
    unsafe(
        "stock that is money", Inventory=[[*KEYS, "Stock"], *([*r[:2], 300 * r[2]] for r in rows)]
    )
    unsafe(
        "a status with no date",
        Inventory=[[*KEYS, "Status", "Qty"], ["Heron", "Ashby", "In transit", 9]],
    )
    unsafe(
        "stock week by week",
        Inventory=[[*KEYS, "Date", "Stock"], *(["Heron", "Ashby", w, 200] for w in PAST[-3:])],
    )
    case(
        "stock with a column per location",
        {"Inventory": [STOCK, *([p, n, 0, 50] for p in PRODUCTS for n in DCS)]},
        Inventory=[["Product", *DCS], *([p, 50, 50] for p in PRODUCTS)],
    )
    case(
        "the factory's name",
        twin,
        Inventory=stock(factory="Works 1"),
        Settings=settings(["Factory lead time", 3], ["Factory name", "Works 1"]),
    )
    case(
        "a mapped sheet and headings",
        Forecast=None,
        APO=long(head=["Bucket", "ZQTY"]),
        Input_Map=[
            MAP,
            [None, "APO", "Forecast"],
            ["APO", "Bucket", "Week"],
            ["Forecast", "ZQTY", "Forecast"],
        ],
    )
    tabs = {dc: [[r[0], *r[2:]] for r in wide() if r[1] in (dc, "Location")] for dc in DCS}
    case(
        "a mapped sheet for each DC",
        Forecast=None,
        **tabs,
        Input_Map=[MAP, *([None, dc, "Forecast"] for dc in DCS)],
    )
    codes = [[r[0], {"Ashby": 1100, "Corley": 1200}.get(r[1], r[1]), *r[2:]] for r in wide()]
    case(
        "mapped codes",
        Forecast=codes,
        Input_Map=[MAP, [None, 1100, "Ashby"], [None, 1200, "Corley"]],
    )
    case(
        "mapped cases",
        Forecast=[["In cases"], *wide(figure=lambda u: u / 10)],
        Input_Map=[MAP, ["Forecast", None, None, None, 10]],
    )
    head = ["Location", "LT1", "Air cost (JPY)", "LT2", "Sea cost (JPY)", "CV"]
    rows = [[None, f"LT{n}", f"{mode} lead time", "days"] for n, mode in ((1, "Air"), (2, "Sea"))]
    rows += [[None, heading, None, None, 0.01] for heading in head[2::2]]
    case(
        "mapped units",
        Costs=[["Unit cost (USD)", *RATES[1:]], CLEAN["Costs"][1]],
        Locations=lanes(head, lambda w: 7 * w, lambda c: 100 * c),
        Input_Map=[MAP, *rows],
    )
    for keep, parts in (("Feb", (3, 0)), ("all", (10, 10))):
        rows = long(
            head=["Version", "Week", "Qty"],
            cells=lambda w, u, p=parts: [["Jan", w, p[0]], ["Feb", w, u - p[1]]],
        )
        case(
            f"a mapped choice of {keep}",
            Forecast=rows,
            Input_Map=[MAP, [None, "Version", None, None, None, keep]],
        )


def _exports():
    """Several of the kinds at once, as whole reports have them."""
    sap = [
        "Material",
        "Material description",
        "Plant",
        "Key figure",
        "Unit",
        *(f"W {w:%V.%G}" for w in WEEKS),
    ]
    rows = [
        [p, f"{p} 19 inch", dc, name, unit, *(times * u for u in units)]
        for (p, dc), units in DEMAND.items()
        for name, unit, times in (("Forecast", "PC", 1), ("Forecast value", "EUR", 300))
    ]
    case("a planning book", Forecast=[["Planning book DP01"], ["Currency", "EUR"], [], sap, *rows])
    case(
        "a family beside the product",
        Forecast=[
            ["Family", *wide()[0]],
            *(["Birds", *r] for r in wide()[1:]),
            ["Birds Total", None, None, *sums(DEMAND.values())],
        ],
    )
    case(
        "a price beside the weeks",
        Forecast=[[*r[:2], 300 if n else "Price (USD)", *r[2:]] for n, r in enumerate(wide())],
    )
    case(
        "an average after the weeks",
        Forecast=[[*r, 99 if n else "Average"] for n, r in enumerate(wide())],
    )
    case(
        "past due before the weeks",
        Forecast=[[*r[:2], 9 if n else "Past due", *r[2:]] for n, r in enumerate(wide())],
    )
    months = [[*r[:7], sum(r[2:7]) if n else "Mar Total", *r[7:]] for n, r in enumerate(wide())]
    case("month totals among the weeks", Forecast=months)
    months = [[*r[:7], sum(r[2:7]) if n else "March", *r[7:]] for n, r in enumerate(wide())]
    case("a month's name among the weeks", Forecast=months)
    case(
        "a row of units under the weeks",
        Forecast=[wide()[0], [None, None, *["pcs"] * 12], *wide()[1:]],
    )
    unsafe(
        "a row of money under the weeks",
        Forecast=[wide()[0], [None, None, *["EUR"] * 12], *wide()[1:]],
    )
    unsafe("a row of money over the weeks", Forecast=[[None, None, *["$"] * 12], *wide()])
    case(
        "thousands under the weeks",
        Forecast=[wide()[0], [None, None, *["'000"] * 12], *wide(figure=lambda u: u / 1000)[1:]],
    )
    marks = ["Actual"] * 2 + ["Forecast"] * 12
    rows = [[*key, 5, 6, *units] for key, units in DEMAND.items()]
    case(
        "actual and forecast under the weeks",
        Forecast=[[*KEYS, *PAST[-2:], *WEEKS], [None, None, *marks], *rows],
    )
    case(
        "actual and forecast in the headings",
        Forecast=[
            [*KEYS, *(f"{m} {w}" for m, w in zip(marks, PAST[-2:] + WEEKS, strict=True))],
            *rows,
        ],
    )
    case(
        "A and F over the weeks",
        Forecast=[[None, None, *(m[0] for m in marks)], [*KEYS, *PAST[-2:], *WEEKS], *rows],
    )
    blocks = [[*key, *units, *(300 * u for u in units)] for key, units in DEMAND.items()]
    case(
        "a block of units and one of money",
        Forecast=[[None, None, "Units", *[None] * 11, "Revenue"], [*KEYS, *WEEKS, *WEEKS], *blocks],
    )
    unsafe("only money, under Value", Forecast=[[None, None, "Value (USD)"], *wide()])
    unsafe(
        "one key figure, and it is money",
        Forecast=[[*r[:2], "Revenue" if n else "Key figure", *r[2:]] for n, r in enumerate(wide())],
    )
    unsafe("a filter on money", Forecast=[["Measure", "Net revenue"], [], *wide()])
    unsafe(
        "DCs across, in money",
        Forecast=[["Week", *(f"{dc} (USD)" for dc in DCS)], *([w, 5, 6] for w in WEEKS)],
    )
    case(
        "a second table underneath",
        Forecast=[*wide(), [], ["Last year"], *wide(figure=lambda u: u + 1)],
    )
    case(
        "an actual column beside the forecast",
        Forecast=long(head=["Week", "Actual", "Forecast"], cells=lambda w, u: [[w, 7, u]]),
    )
    case("unpivoted", Forecast=long(head=["Date", "Value"]))
    case(
        "year and week columns",
        Forecast=long(
            head=["Year", "Week", "Week start", "Qty"],
            cells=lambda w, u: [[2027, int(f"{w:%V}"), w, u]],
        ),
    )
    case(
        "month and week columns",
        Forecast=long(
            head=["Month", "Week starting", "Qty"], cells=lambda w, u: [[f"{w:%b %Y}", w, u]]
        ),
    )
    case(
        "last days beside week numbers",
        Forecast=long(
            head=["Week", "Week ending", "Qty"],
            cells=lambda w, u: [[int(f"{w:%V}"), *after(6, [w]), u]],
        ),
    )
    case(
        "start and end rows over the weeks",
        Forecast=[
            [None, "Week start", *WEEKS],
            [None, "Week end", *after(6)],
            *wide([f"W{w:%V}" for w in WEEKS]),
        ],
    )
    case("first days over last days", Forecast=[[None, "From", *WEEKS], *wide(after(6))])
    case(
        "last days under week numbers",
        Forecast=[
            wide([f"W{w:%V}" for w in WEEKS])[0],
            [None, "Week ending", *after(6)],
            *wide()[1:],
        ],
    )
    case(
        "week ending in the corner", Forecast=wide(after(6), ["Product", "Location / Week ending"])
    )
    case(
        "turned, by last days",
        Forecast=[
            ["Product", *(p for p, _ in DEMAND)],
            ["Week ending", *(dc for _, dc in DEMAND)],
            *map(list, zip(after(6), *DEMAND.values(), strict=True)),
        ],
    )
    case("weeks as times of day", Forecast=wide([f"{w:%Y-%m-%d} 00:00:00" for w in WEEKS]))
    case(
        "weeks with German months",
        Forecast=wide([f"{w.day}. {['März', 'Apr.', 'Mai'][w.month - 3]} 2027" for w in WEEKS]),
    )
    case("weeks in reverse", Forecast=[[*r[:2], *reversed(r[2:])] for r in wide()])
    head, *rows = long(
        head=["Customer", "Week", "Qty"], cells=lambda w, u: [["Ash", w, u - 10], ["Elm", w, 10]]
    )
    case("customers sorted by week", Forecast=[head, *sorted(rows, key=lambda r: (r[3], r[1]))])
    outline = [[*KEYS, "Customer", *WEEKS]]
    for (product, dc), units in DEMAND.items():
        outline += [
            [product if dc == DCS[0] else None, dc, "Ash", *(u - 10 for u in units)],
            [None, None, "Elm", *[10] * 12],
            [None, f"{dc} Total", None, *units],
        ]
    case("a pivot of three fields", Forecast=outline)
    compact = [["Row Labels", *WEEKS]]
    for product in PRODUCTS:
        compact.append([product, *sums(DEMAND[product, dc] for dc in DCS)])
        for dc in DCS:
            compact += [[dc, *DEMAND[product, dc]], ["Ash", *DEMAND[product, dc]]]
    case("a compact pivot of three fields", Forecast=compact)
    case(
        "a compact pivot under its own heading",
        Forecast=[
            ["Item" if n == 1 else r[0], *r[1:]] for n, r in enumerate(pivot("compact", 0, "above"))
        ],
    )
    case(
        "a compact pivot headed Location",
        Forecast=[
            ["Location" if n == 1 else r[0], *r[1:]]
            for n, r in enumerate(pivot("compact", 1, "above"))
        ],
    )
    case("totals named first", Forecast=pivot("repeated tabular", 0, "below", "Total {}"))
    rows = pivot("repeated tabular", 1, "below")
    case(
        "totals with a bare word",
        Forecast=[
            [r[0].split()[0], "Total", *r[2:]] if r[0] in ("Ashby Total", "Corley Total") else r
            for r in rows
        ],
    )
    case(
        "all products as a row",
        Forecast=[
            *wide(),
            *(["All products", dc, *sums(DEMAND[p, dc] for p in PRODUCTS)] for dc in DCS),
        ],
    )
    case(
        "unnamed totals underneath",
        Forecast=[*wide(), *([None, dc, *sums(DEMAND[p, dc] for p in PRODUCTS)] for dc in DCS)],
    )
    case(
        "a filter on everything",
        Forecast=[
            ["Customer", "(All)"],
            ["Version", "Consensus"],
            [],
            *pivot("tabular", 0, "below"),
        ],
    )
    monthly = {"Costs": [RATES, [300, 0.12, 0.2, 0.5]]}
    unsafe("monthly over a rate", Costs=[[None, "per month"], *monthly["Costs"]])
    unsafe("monthly under a rate", Costs=[RATES, [None, "% per month"], [300, 1, 0.2, 0.5]])
    case("a price per hundred", Costs=[[*RATES, "Price unit"], [30000, 0.12, 0.2, 0.5, 100]])
    case(
        "costs down, with units",
        Costs=[
            ["Unit cost", 300, "USD"],
            *([name, rate, "%"] for name, rate in zip(RATES[1:], (12, 20, 50), strict=True)),
        ],
    )
    case("cost in thousands", Costs=[["Unit cost (kUSD)", *RATES[1:]], [0.3, 0.12, 0.2, 0.5]])
    unsafe("cost in cents", Costs=[["Unit cost (cents)", *RATES[1:]], [30000, 0.12, 0.2, 0.5]])
    unsafe(
        "lead times shown in months", Locations=lanes(time=lambda weeks: Marked(weeks, "months"))
    )
    unsafe("lead times in months above", Locations=[[None, "months", None, "months"], *lanes()])
    unsafe(
        "lead times in hours", Locations=[["Transit times in hours"], *lanes(time=lambda w: 12 * w)]
    )
    case(
        "days under two tiers",
        Locations=[
            [None, "Air", None, "Sea"],
            ["DC", *["Lead time (days)", "Cost"] * 2, "CV"],
            *lanes(time=lambda w: 7 * w)[1:],
        ],
    )
    case(
        "days over the modes",
        Locations=[
            [None, "Lead time (days)", None, "Cost"],
            ["DC", "Air", "Sea", "Air", "Sea", "CV"],
            ["Ashby", 7, 28, 40, 8, 0.4],
            ["Corley", 14, 35, 45, 9, 0.5],
        ],
    )
    case(
        "days in a setting's note",
        Settings=[
            ["Setting", "Value", "Notes"],
            ["Service goal", 0.9],
            ["Factory lead time", 21, "Calendar days from order to stock"],
        ],
    )
    twin = {
        "Current_Targets": [["Location", "Weeks of supply"], *([n, 2] for n in (*DCS, "Factory"))]
    }
    case(
        "targets shown as days",
        twin,
        Current_Targets=[
            ["Location", "Target"],
            *([n, Marked(14, "days")] for n in (*DCS, "Factory")),
        ],
    )
    case(
        "a target in days",
        twin,
        Current_Targets=[
            ["Location", "Safety stock (days)"],
            *([n, 14] for n in (*DCS, "Factory")),
        ],
    )
    case(
        "a target in weeks",
        twin,
        Current_Targets=[["Location", "Target (weeks)"], *([n, 2] for n in (*DCS, "Factory"))],
    )
    case(
        "weekly targets in weeks",
        {
            "Current_Targets": [
                ["Location", "Week", "Weeks of supply"],
                *([n, w, 2] for n in (*DCS, "Factory") for w in WEEKS),
            ]
        },
        Current_Targets=[
            ["Weeks of supply"],
            ["Location", *WEEKS],
            *([n, *[2] * 12] for n in (*DCS, "Factory")),
        ],
    )
    twin = {"Inventory": stock()}
    rows = [
        [p, *r]
        for p in PRODUCTS
        for r in (
            ["Ashby", 200, 100, WEEKS[1]],
            ["Ashby", 200, 200, WEEKS[1]],
            ["Corley", 150],
            ["Factory", 700],
        )
    ]
    case(
        "stock repeated beside each shipment",
        twin,
        Inventory=[[*KEYS, "On hand", "In transit", "ETA"], *rows],
    )
    rows = [
        [p, *r]
        for p in PRODUCTS
        for r in (
            ["Ashby", 200, 300, 500, WEEKS[1]],
            ["Corley", 150, 0, 150],
            ["Factory", 700, 0, 700],
        )
    ]
    case(
        "stock with its total",
        twin,
        Inventory=[[*KEYS, "On hand", "In transit", "Quantity", "ETA"], *rows],
    )
    case(
        "stock beside its value",
        twin,
        Inventory=[[*r, 9 if n else "Stock value (EUR)"] for n, r in enumerate(stock())],
    )
    case(
        "stock by type",
        twin,
        Inventory=[
            [*KEYS, "Type", "ETA", "Qty"],
            *(
                [*r[:2], "In transit" if r[2] else "On hand", WEEKS[1] if r[2] else None, r[3]]
                for r in stock()[1:]
            ),
        ],
    )
    case(
        "stock with subtotals",
        twin,
        Inventory=[*stock()[:5], ["Heron Total", None, None, 1350], *stock()[5:]],
    )
    case(
        "stock by the week's last day",
        twin | {"Forecast": wide()},
        Forecast=[["Week ending"], *wide(after(6))],
        Inventory=stock(week=after(6)[1]),
    )
    case(
        "stock in a compact pivot",
        {"Inventory": [STOCK, *([p, n, 0, 50] for p in PRODUCTS for n in DCS)]},
        Inventory=[
            ["Row Labels", "Sum of On hand"],
            *(r for p in PRODUCTS for r in ([p, 100], [DCS[0], 50], [DCS[1], 50])),
        ],
    )
    shape = {"Service_Shape": [["Week", "Shape"], [12, 0.5]], "Forecast": wide(range(1, 13))}
    numbered = {"Forecast": wide(range(9, 21)), "Service_Shape": [["Week", "Shape"], [20, 0.5]]}
    case(
        "a shape by the forecast's labels",
        numbered,
        Forecast=wide([f"FY27-W{n:02}" for n in range(9, 21)]),
        Service_Shape=[["Week", "Shape"], ["FY27-W20", 0.5]],
    )
    case(
        "a shape by ISO weeks' last days",
        {"Service_Shape": shape["Service_Shape"]},
        Service_Shape=[["Week ending", "Shape"], [after(6)[-1], 0.5]],
    )


def _lookalikes():
    """Tidy tables with words about them that only sound like units, and a few forms more."""
    for title in (
        "Plant: 1000",
        "Hamburg (1000)",
        "CAD stations",
        "Month-end review",
        "Weekend included",
        "Next 90 days",
        "Prices in USD are on Costs",
        "Growth of 5%",
        "Worst case",
    ):
        case(f"the title {title}", Forecast=[[title], [], *wide()])
    for title in (
        "Transit days, rounded up to weeks",
        "Lead times in weeks",
        "Add 2 days for customs",
    ):
        case(f"lanes under {title}", Locations=[[title], [], *lanes()])
    unsafe("days and weeks in one title", Locations=[["Air in days, sea in weeks"], [], *lanes()])
    case(
        "a source plant beside the weeks",
        Forecast=[["From", *wide()[0]], *(["Works", *r] for r in wide()[1:])],
    )
    names = ["Jan", "Feb", "Mär", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
    twin = {"Forecast": wide([f"{month:%b %Y}" for month in MONTHS])}
    case(
        "a year beside its months",
        twin,
        Forecast=[
            [*KEYS, "Year", *names],
            *([*key, 2027, *units] for key, units in DEMAND.items()),
        ],
    )
    twin = {"Forecast": wide([f"{m:%b} {2027 + (m.month < 7)}" for m in MONTHS[6:] + MONTHS[:6]])}
    years = [
        row
        for key, u in DEMAND.items()
        for row in ([*key, 2027, *[None] * 6, *u[:6]], [*key, 2028, *u[6:]])
    ]
    case("a row for each year", twin, Forecast=[[*KEYS, "Year", *names], *years])
    unsafe("arrivals under an unknown heading", Inventory=stock([*KEYS, "When", "Qty"]))
    unsafe(
        "one date under an unknown heading",
        Inventory=[
            [*KEYS, "Dock", "Qty"],
            ["Heron", "Ashby", None, 5],
            ["Heron", "Ashby", WEEKS[2], 9],
        ],
    )
    case(
        "stock with the day of its count",
        {"Inventory": [STOCK, ["Heron", "Ashby", 0, 5]]},
        Inventory=[[*KEYS, "As of", "Qty"], ["Heron", "Ashby", PAST[-1], 5]],
    )
    rows = pivot("tabular", 0, "nowhere")
    case(
        "an ignored product in an outline",
        {"Forecast": wide()[:3]},
        Forecast=rows,
        Input_Map=[MAP, [None, "Plover", "ignore"]],
    )
    case(
        "a mapped key figure",
        Forecast=[
            [
                *r[:2],
                name if n else "Key figure",
                *(r[2:] if name == "Final forecast" or not n else [1] * 12),
            ]
            for n, r in enumerate(wide())
            for name in ("Final forecast", "Stat forecast")[: 2 if n else 1]
        ],
        Input_Map=[MAP, [None, "Final forecast", "Forecast"]],
    )
    case(
        "a mapped heading beside ours",
        Forecast=long(head=["Week", "Forecast", "Final"], cells=lambda w, u: [[w, 1, u]]),
        Input_Map=[MAP, [None, "Final", "Forecast"]],
    )
    case(
        "a mapped setting",
        Settings=settings(["Make time", 21]),
        Input_Map=[MAP, [None, "Make time", "Factory lead time", "days"]],
    )
    case(
        "an ignored column of ours",
        Inventory=None,
        Costs=[[*RATES, "Backlog cost"], [300, 0.12, 0.2, 0.5, 9]],
        Input_Map=[MAP, [None, "Backlog cost", "ignore"]],
    )
    case(
        "mapped last days",
        Forecast=wide(after(6)),
        Input_Map=[MAP, ["Forecast", None, None, "week ending"]],
    )
    case(
        "a mapped DC in a compact pivot",
        Forecast=[["C2", *r[1:]] if r[0] == "Corley" else r for r in pivot("compact", 0, "above")],
        Input_Map=[MAP, [None, "C2", "Corley"]],
    )


def _history_and_more():
    blank = {"Locations": [LANES[:-1], *(row[:-1] for row in lanes()[1:])]}
    twin = blank | {"History": [HISTORY, *ORDERS]}
    own = {key: [row[3:] for row in ORDERS if tuple(row[:2]) == key] for key in DEMAND}
    rows = [
        [*key, name, *(pair[side] for pair in pairs)]
        for key, pairs in own.items()
        for side, name in enumerate(HISTORY[3:])
    ]
    case(
        "history by last days",
        twin,
        **blank,
        History=[["Week ending"], [*KEYS, "Measure", *after(6, PAST)], *rows],
    )
    rows = [[*key, *(figure for pair in pairs for figure in pair)] for key, pairs in own.items()]
    weeks = [cell for week in PAST for cell in (week, None)]
    case(
        "history in pairs",
        twin,
        **blank,
        History=[[None, None, *weeks], [*KEYS, *["Fcst", "Act"] * 30], *rows],
    )
    rows = [[*row[:2], *row[2::2], *row[3::2]] for row in rows]
    case(
        "history in blocks",
        twin,
        **blank,
        History=[[None, None, "Forecast", *[None] * 29, "Actual"], [*KEYS, *PAST, *PAST], *rows],
    )
    unsafe(
        "a column for each lag",
        **blank,
        History=[
            [*HISTORY[:3], "Lag 1", "Lag 8", "Actual"],
            *([*r[:3], 5, *r[3:]] for r in ORDERS),
        ],
    )
    twin = {"Forecast": wide([f"{month:%b %Y}" for month in MONTHS])}
    names = ["Jan", "Feb", "März", "Apr", "Mai", "Juni", "Juli", "Aug", "Sep", "Okt", "Nov", "Dez"]
    case(
        "German headings",
        twin,
        Forecast=long(names, ["Jahr", "Monat", "Menge"], lambda m, u: [[2027, m, u]]),
    )
    unsafe("month numbers under a title", Forecast=[["Monthly forecast"], [], *wide(range(1, 13))])
    unsafe("months, then a year", Forecast=wide([*twin["Forecast"][0][3:], "FY28"]))
    unsafe(
        "an amount and its currency",
        Forecast=long(head=["Week", "Amount", "Currency"], cells=lambda w, u: [[w, u, "USD"]]),
    )
    unsafe("money over a quantity", Inventory=[[None, None, None, "USD"], *stock()])
    unsafe(
        "in transit and on order",
        Inventory=[
            [*KEYS, "On hand", "In transit", "On order", "ETA"],
            ["Heron", "Ashby", 200, 100, 200, WEEKS[1]],
        ],
    )
    unsafe(
        "transit in other words",
        Inventory=[[*KEYS, "On hand", "In transit from works"], ["Heron", "Ashby", 200, 300]],
    )
    rows = [[7 + PRODUCTS.index(row[0]), *row] for row in stock()[1:]]
    case(
        "a code beside the name",
        {"Inventory": stock()},
        Inventory=[["Product code", "Product name", *STOCK[1:]], *rows],
    )
    rows = pivot("outline", 0, "above")
    case(
        "rounded subtotals",
        Forecast=[[*r[:2], *(x + 1 for x in r[2:])] if r[0] in PRODUCTS else r for r in rows],
    )


for _add in (
    _history_and_more,
    _lookalikes,
    _units,
    _weeks,
    _months,
    _pivots,
    _rows,
    _stock_and_the_map,
    _exports,
):
    _add()
