"""A made-up Excel for pyOpenVBA's interpreter: just what vba/NsdSheets.bas touches.

It is strict where Excel is known to be. Clearing or pasting over a whole table deletes it, a table
is resized only about its header row, a filtered row is not cleared, and a copied chart goes on
reading its old workbook. Err outlives calls. A test holds every member's name to Excel's type
library.
"""

import copy
import re

from openpyxl.utils import get_column_letter, range_boundaries
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBACollection, VBAObject, member, method
from pyopenvba.interpreter._values import MISSING, error

ROWS, COLUMNS = 1_048_576, 16_384
AUTOMATIC, MANUAL, NONE = -4105, -4135, -4142


class Thing(VBAObject):
    """VBA can read and set the attributes whose names start with a capital."""

    vba_library = "excel"

    def __init__(self, **attributes):
        vars(self).update(attributes)

    def _attribute(self, name):
        return next((a for a in vars(self) if a[0].isupper() and a.lower() == name.lower()), None)

    def vba_get(self, name, args=(), named=None):
        USED.add((self.vba_type_name, name))
        if not (attribute := self._attribute(name)):
            return super().vba_get(name, args, named)
        value = getattr(self, attribute)
        if isinstance(value, list):
            return Items(value).pick(args[0]) if args else Items(value)
        return value

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        USED.add((self.vba_type_name, name))
        setattr(self, self._attribute(name), value)


USED = set()


class Items(VBACollection):
    def __init__(self, items):
        self.items = items

    def vba_items(self):
        return list(self.items)

    def pick(self, key):
        if not isinstance(key, str):
            return self.items[key - 1]
        for item in self.items:
            if item.Name == key:
                return item
        raise error(9)


class Name(Thing):
    @method
    def Delete(self):
        self.names.items.remove(self)


class Names(Items):
    def __init__(self, sheet):
        self.sheet, self.items = sheet, []

    @method
    def Add(self, name, refers_to, visible):
        name = f"'{self.sheet}'!{name}" if self.sheet else name
        self.items[:] = [other for other in self.items if other.Name != name]
        self.items.append(Name(names=self, Name=name, RefersTo=refers_to, Visible=visible))

    def by_name(self):
        return {name.Name.rpartition("!")[2]: name.RefersTo for name in self.items}


class Tab(Thing):
    pass


class ListColumn(Thing):
    pass


class SortFields(Thing):
    @method
    def Clear(self):
        self.keys = []


class Sort(Thing):
    def __init__(self):
        self.SortFields = SortFields(keys=[])


class Series(Thing):
    pass


class Font(Thing):
    pass


class Characters(Thing):
    pass


class ChartTitle(Thing):
    pass


class Chart(Thing):
    pass


class PageSetup(Thing):
    pass


class HPageBreak(Thing):
    pass


class HPageBreaks(Items):
    @method
    def Add(self, before):
        self.items.append(HPageBreak(Location=before, Type=MANUAL))


class Window(Thing):
    def __init__(self):
        self.FreezePanes, self.SplitRow, self.SplitColumn = False, 0, 0
        self.ScrollRow = self.ScrollColumn = 1


class AutoFilter(Thing):
    @method
    def ShowAllData(self):
        self.FilterMode = False


class ChartObject(Thing):
    @member
    def BottomRightCell(self):
        return Range(self.sheet, self.bottom, 1)

    @method
    def Delete(self):
        self.sheet.ChartObjects.remove(self)

    def formulas(self):
        return [self.Chart.ChartTitle, *self.Chart.SeriesCollection]


class ListObject(Thing):
    @member
    def ListColumns(self):
        area = self.Range
        across = range(area.Column, area.right + 1)
        return Items([ListColumn(Name=area.sheet.values.get((area.Row, at))) for at in across])

    @method
    def Unlist(self):
        self.Range.sheet.ListObjects.remove(self)

    @method
    def Resize(self, area):
        if area.Row != self.Range.Row:
            raise error(1004, "The headers must remain in the same row.")
        self.Range = area


class Range(Thing):
    def __init__(self, sheet, top, left, bottom=None, right=None):
        self.sheet, self.Row, self.Column = sheet, top, left
        self.bottom, self.right, self.Hidden = bottom or top, right or left, False
        corners = (get_column_letter(left), top, get_column_letter(self.right), self.bottom)
        self.Address = "${}${}:${}${}".format(*corners)

    def holds(self, row, column):
        return self.Row <= row <= self.bottom and self.Column <= column <= self.right

    @member
    def Rows(self):
        return Items(range(self.Row, self.bottom + 1))

    @member
    def Columns(self):
        return Items(range(self.Column, self.right + 1))

    @method
    def Clear(self):
        sheet = self.sheet
        assert not any(table.AutoFilter.FilterMode for table in sheet.ListObjects)
        sheet.values = {
            (row, column): value
            for (row, column), value in sheet.values.items()
            if row in sheet.filtered_out or not self.holds(row, column)
        }
        for table in list(sheet.ListObjects):
            area = table.Range
            if self.holds(area.Row, area.Column) and self.holds(area.bottom, area.right):
                table.Unlist()

    @method
    def Copy(self, to):
        assert (to.Row, to.Column) == (self.Row, self.Column)
        Range(to.sheet, self.Row, self.Column, self.bottom, self.right).Clear()
        to.sheet.values |= {at: v for at, v in self.sheet.values.items() if self.holds(*at)}
        source = self.sheet.Parent
        for frame in self.sheet.ChartObjects if source.excel.CopyObjectsWithCells else ():
            if self.holds(frame.top, COLUMNS) and self.holds(frame.bottom, COLUMNS):
                twin = to.sheet.add_chart("Chart 9", frame.top, frame.bottom, self.sheet.Name)
                for part in twin.formulas():
                    part.Formula = part.Formula.replace("'NSD", f"'[{source.Name}]NSD")

    @method
    def AutoFilter(self):
        """It switches the buttons on or off."""
        self.sheet.AutoFilterMode = not self.sheet.AutoFilterMode
        self.sheet.AutoFilter = AutoFilter(Range=self)

    @method
    def Select(self):
        pass

    @method
    def Cut(self, to):
        (table,) = self.sheet.ListObjects
        bottom, right = self.bottom + to.Row - self.Row, self.right + to.Column - self.Column
        table.Range = Range(self.sheet, to.Row, to.Column, bottom, right)


class Column(Thing):
    vba_type_name = "Range"


class Worksheet(Thing):
    def __init__(self, book, name, values, ours=True):
        self.Parent, self.Name, self.values = book, name, values
        self.Names, self.Sort, self.Tab = Names(name), Sort(), Tab(ColorIndex=NONE, Color=False)
        if ours:
            self.Names.Add("NSD_Result_Sheet", "=1", False)
        self.filtered_out, self.AutoFilterMode = set(), False
        self.Columns = [Column(ColumnWidth=9) for _ in range(20)]
        self.ChartObjects, self.ListObjects, self.ProtectContents = [], [], False
        self.PageSetup = PageSetup(PrintArea="", PrintTitleRows="", PrintTitleColumns="")
        vars(self.PageSetup).update(
            Orientation=2, Zoom=False, FitToPagesWide=1, FitToPagesTall=False
        )
        self.HPageBreaks, self.window = HPageBreaks([]), Window()
        book.Sheets.append(self)

    def add_chart(self, name, top, bottom, reads):
        title = ChartTitle(
            Formula=f"='{reads}'!$K$2", Characters=Characters(Font=Font(Color=0x5F3A1F))
        )
        series = Series(Formula=f"=SERIES(,'{reads}'!$A$1:$A$9,'{reads}'!$B$1:$B$9,1)")
        chart = Chart(ChartTitle=title, SeriesCollection=[series])
        self.ChartObjects.append(
            ChartObject(sheet=self, Name=name, top=top, bottom=bottom, Chart=chart)
        )
        return self.ChartObjects[-1]

    def add_table(self, address):
        area, filters = self.Range(address), AutoFilter(FilterMode=False)
        options = {"ShowAutoFilter": True, "ShowTotals": False, "Sort": Sort()}
        self.ListObjects.append(
            ListObject(Name="Table1", Range=area, AutoFilter=filters, **options)
        )
        return self.ListObjects[-1]

    @member
    def Range(self, address):
        left, top, right, bottom = range_boundaries(address)
        return Range(self, top, left, bottom, right)

    @member
    def Cells(self, row, column):
        return Range(self, row, column)

    @member
    def Rows(self, span=MISSING):
        if span is MISSING:
            return Items(range(ROWS))
        top, bottom = map(int, re.fullmatch(r"(\d+):(\d+)", span).groups())
        assert 1 <= top <= bottom <= ROWS
        return Range(self, top, 1, bottom, COLUMNS)

    @member
    def UsedRange(self):
        return Range(self, 1, 1, *map(max, zip(*self.values, strict=True)))

    @method
    def Activate(self):
        self.Parent.ActiveSheet, self.Parent.Windows = self, [self.window]

    @member
    def FilterMode(self):
        return bool(self.filtered_out)

    @method
    def ShowAllData(self):
        if not self.filtered_out:
            raise error(1004, "ShowAllData method of Worksheet class failed")
        self.filtered_out = set()

    @method
    def ResetAllPageBreaks(self):
        self.PageSetup.Zoom = 100  # Whether Excel does so is not known.
        self.HPageBreaks.items.clear()

    @method
    def Copy(self, before, after):
        assert before is MISSING
        twin = copy.copy(self)
        twin.Parent = after.Parent
        after.Parent.Sheets.insert(after.Parent.Sheets.index(after) + 1, twin)


class Workbook(Thing):
    def __init__(self, excel, name):
        self.excel, self.Name, self.closed = excel, name, False
        self.Sheets = self.Worksheets = []
        self.Names = Names(None)

    @method
    def Activate(self):
        pass

    @method
    def Close(self, save):
        self.closed = not save


class Workbooks(Thing):
    @method
    def Open(self, path, update_links, read_only):
        return self.files[path]


class Application(Thing):
    def __init__(self):
        self.ScreenUpdating = self.EnableEvents = self.DisplayAlerts = True
        self.CopyObjectsWithCells, self.Calculation, self.EnableCancelKey = False, AUTOMATIC, 1
        self.Workbooks, self.has_lambda = Workbooks(files={}), True

    @method
    def Evaluate(self, formula):
        assert "LAMBDA(" in formula
        if not self.has_lambda:
            raise error(1004)
        return 1

    def state(self):
        return {k: v for k, v in vars(self).items() if k not in ("Workbooks", "EnableCancelKey")}


def interpreter(sources, **names):
    """pyOpenVBA's Excel with these modules, where the given global names mean our own objects."""
    excel = ExcelApplication()
    excel.add_workbook()
    _keep_err(excel.interpreter)
    bridge = excel.interpreter.host
    usual = bridge.global_object
    bridge.global_object = lambda name: names[name] if name in names else usual(name)
    for name, source in sources.items():
        excel.add_module(source, name=name)
    return excel


def _keep_err(interpreter):
    """pyOpenVBA 6.5 clears Err after binding a call's arguments. Excel does not."""
    bind, run, err, held = interpreter._bind_arguments, interpreter._run_body, interpreter.err, {}

    def bound(*arguments):
        bind(*arguments)
        held.update(vars(err) if interpreter.frames else {})

    def ran(frame):
        vars(err).update(held)
        held.clear()
        run(frame)

    interpreter._bind_arguments, interpreter._run_body = bound, ran
