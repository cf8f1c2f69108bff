Attribute VB_Name = "NsdSheets"
' Brings the sheets that Python wrote into the open workbook. Nothing here knows their layout.
'
' A result sheet that is there already is refilled, never replaced, and so is its table. Whatever
' points at them, be it a formula, a name or a chart of the planner's, then needs no mending.
' nsd_workbook/xlsx/edits.py explains the spans, and which edits of the planner's stop a refill.
Option Explicit
Option Private Module

Private Const MARK As String = "NSD_Result_Sheet"
Private Const SPAN As String = "NSD_Span_"
Private Const MOST_ROWS_TO_PAGINATE As Long = 10000 ' To list its breaks, Excel lays out every page.
Private Const TITLE_COLOUR As Long = &H5F3A1F
Private Const KEEP_IT As String = ", or rename the sheet to keep it as it is."

Private Type ExcelState
    ScreenUpdating As Boolean
    EnableEvents As Boolean
    DisplayAlerts As Boolean
    CopyObjects As Boolean
    Calculation As Long
End Type

' "allowed" holds the moves of cells that Python has seen, and found to mislead no formula.
Public Sub BringSheets(ByVal path As String, ByVal book As Object, ByVal allowed As String)
    Dim before As ExcelState, results As Object, fresh As Object, failure As String
    Set results = Opened(path, book)
    Hush before
    On Error GoTo Failed
    For Each fresh In results.Worksheets
        If IsOurs(fresh) Then failure = failure & Objection(SheetNamed(book, fresh.Name), fresh, allowed)
    Next fresh
    If Len(failure) > 0 Then
        failure = "Nothing was written." & failure
    Else
        For Each fresh In results.Worksheets
            If IsOurs(fresh) Then BringSheet fresh, book
        Next fresh
    End If
Done:
    On Error Resume Next
    results.Close False
    Restore before
    On Error GoTo 0
    If Len(failure) > 0 Then Err.Raise NSD_ERROR, , failure
    Exit Sub
Failed:
    failure = "The results could not all be written: " & Err.Description & vbLf & vbLf _
        & "Your own sheets are unchanged, but some NSD sheets may be out of date. Run again. " & SeeDoctor()
    Resume Done
End Sub

' Copies in an input sheet, which is the planner's own from then on.
Public Sub AddSheet(ByVal path As String, ByVal book As Object, ByVal sheetName As String)
    Dim before As ExcelState, source As Object, failure As String
    Set source = Opened(path, book)
    Hush before
    On Error GoTo Failed
    If SheetNamed(book, sheetName) Is Nothing Then
        source.Worksheets(sheetName).Copy , LastOwnSheet(book)
    Else
        failure = "This workbook has a sheet named " & sheetName & " already, which is left as it is."
    End If
Done:
    On Error Resume Next
    source.Close False
    Restore before
    On Error GoTo 0
    If Len(failure) > 0 Then Err.Raise NSD_ERROR, , failure
    Exit Sub
Failed: ' Err is read only in handlers. Elsewhere it may hold an error that a callee passed over.
    failure = "The sheet could not be added: " & Err.Description
    Resume Done
End Sub

' Defines a LAMBDA over a sheet's table. A name whose formula lacks "sign" is the planner's, and stays.
Public Sub DefineLookup(ByVal book As Object, ByVal lookupName As String, ByVal sheetName As String, ByVal formula As String, ByVal sign As String)
    Dim entry As Object
    If Not NsdHasLambda() Then Exit Sub ' It would spoil the name for the Excels that have it.
    For Each entry In book.Names
        If UCase$(entry.Name) = lookupName Then
            If InStr(entry.RefersTo, sign) = 0 Then Exit Sub
        End If
    Next entry
    On Error Resume Next ' A table of the planner's may have the name.
    book.Names.Add lookupName, "=" & Replace(formula, "{table}", book.Worksheets(sheetName).ListObjects(1).Name), True
End Sub

Public Function NsdHasLambda() As Boolean
    On Error Resume Next
    NsdHasLambda = Not IsError(Application.Evaluate("LAMBDA(x,x)(1)"))
End Function

' Excel can halt a macro as it opens a file. So this comes before any setting that would stay changed.
Private Function Opened(ByVal path As String, ByVal book As Object) As Object
    If Not IsOpen(book) Then Err.Raise NSD_ERROR, , "The workbook was closed before its results were ready."
    Set Opened = Workbooks.Open(path, 0, True)
End Function

Private Sub Hush(ByRef before As ExcelState)
    On Error Resume Next ' No setting is worth stopping for.
    Application.EnableCancelKey = xlDisabled ' Excel resets this itself.
    before.ScreenUpdating = Application.ScreenUpdating
    before.EnableEvents = Application.EnableEvents
    before.DisplayAlerts = Application.DisplayAlerts
    before.CopyObjects = Application.CopyObjectsWithCells
    before.Calculation = Application.Calculation
    Application.ScreenUpdating = False
    Application.EnableEvents = False
    Application.DisplayAlerts = False
    Application.CopyObjectsWithCells = True
    Application.Calculation = xlCalculationManual
End Sub

Private Sub Restore(ByRef before As ExcelState)
    On Error Resume Next ' One that fails must not keep the others from being restored.
    Application.Calculation = before.Calculation
    Application.CopyObjectsWithCells = before.CopyObjects
    Application.DisplayAlerts = before.DisplayAlerts
    Application.EnableEvents = before.EnableEvents
    Application.ScreenUpdating = before.ScreenUpdating
End Sub

Private Function IsOpen(ByVal book As Object) As Boolean
    On Error Resume Next
    IsOpen = Len(book.Name) > 0
End Function

Private Function IsOurs(ByVal sheet As Object) As Boolean
    Dim definedName As Object
    For Each definedName In sheet.Names
        If Right$(definedName.Name, Len(MARK)) = MARK Then IsOurs = True
    Next definedName
End Function

Private Function SheetNamed(ByVal book As Object, ByVal sheetName As String) As Object
    On Error Resume Next
    Set SheetNamed = Nothing
    Set SheetNamed = book.Sheets(sheetName)
End Function

Private Function LastOwnSheet(ByVal book As Object) As Object
    Dim sheet As Object
    Set LastOwnSheet = book.Worksheets(1)
    For Each sheet In book.Worksheets
        If Not IsOurs(sheet) Then Set LastOwnSheet = sheet
    Next sheet
End Function

' Why a sheet cannot be refilled, as a new paragraph, or "" if it can.
Private Function Objection(ByVal target As Object, ByVal fresh As Object, ByVal allowed As String) As String
    Dim reason As String
    If target Is Nothing Then Exit Function
    If Not IsOurs(target) Then
        reason = "is yours. Rename it."
    ElseIf target.ProtectContents Then
        reason = "is protected. Lift that under Review."
    ElseIf target.ListObjects.Count > fresh.ListObjects.Count Then
        reason = "holds a table that a new run would erase. Move that elsewhere" & KEEP_IT
    ElseIf Not HeadingsFit(target, fresh) Then
        reason = "has a table whose columns were changed. Put them back as they were" & KEEP_IT
    ElseIf InStr(vbLf & allowed, vbLf & MovesOn(target)) = 0 Then
        reason = "has had rows or columns inserted or deleted, so your formulas might come to read the wrong cells. Undo that" & KEEP_IT
    End If
    If Len(reason) > 0 Then Objection = vbLf & vbLf & "The sheet " & target.Name & " " & reason
End Function

' Formulas follow a table's column wherever it stands, and whatever is pasted over its heading.
Private Function HeadingsFit(ByVal target As Object, ByVal fresh As Object) As Boolean
    Dim present As Object, due As Object, i As Long
    If target.ListObjects.Count > 0 Then
        Set present = target.ListObjects(1).ListColumns
        Set due = fresh.ListObjects(1).ListColumns
        If present.Count > due.Count Then Exit Function
        For i = 1 To present.Count
            If present.Item(i).Name <> due.Item(i).Name Then Exit Function
        Next i
    End If
    HeadingsFit = True
End Function

' A line for each span on the result sheets that no longer stands for the cells in its name.
Public Function Moves(ByVal book As Object) As String
    Dim sheet As Object, found As String
    For Each sheet In book.Worksheets
        If Left$(sheet.Name, 4) = "NSD " Then found = found & MovesOn(sheet)
    Next sheet
    Moves = found
End Function

Private Function MovesOn(ByVal sheet As Object) As String
    Dim entry As Object, spelled As String, found As String
    For Each entry In sheet.Names
        If Left$(AfterSheet(entry.Name), Len(SPAN)) = SPAN Then
            spelled = SPAN & Replace(Replace(AfterSheet(entry.RefersTo), "$", ""), ":", "_")
            If spelled <> AfterSheet(entry.Name) Then found = found & entry.Name & entry.RefersTo & vbLf
        End If
    Next entry
    MovesOn = found
End Function

Private Function AfterSheet(ByVal reference As String) As String
    AfterSheet = Mid$(reference, InStrRev(reference, "!") + 1)
End Function

Private Sub BringSheet(ByVal fresh As Object, ByVal book As Object)
    Dim target As Object
    Set target = SheetNamed(book, fresh.Name)
    If target Is Nothing Then
        fresh.Copy , book.Sheets(book.Sheets.Count)
    Else
        Refill target, fresh
    End If
End Sub

Private Sub Refill(ByVal target As Object, ByVal fresh As Object)
    Dim i As Long, keptCharts As Long
    ShowEveryRow target
    For i = target.ChartObjects.Count To 1 Step -1
        If IsOurChart(target.ChartObjects(i), target.Name) Then target.ChartObjects(i).Delete
    Next i
    keptCharts = target.ChartObjects.Count
    target.ResetAllPageBreaks
    If fresh.Tab.ColorIndex <> xlColorIndexNone Then target.Tab.Color = fresh.Tab.Color
    For i = 1 To LastColumn(fresh)
        target.Columns(i).ColumnWidth = fresh.Columns(i).ColumnWidth ' 0 hides, and more unhides.
    Next i

    If target.ListObjects.Count > 0 And fresh.ListObjects.Count > 0 Then
        RefillAroundTable target, fresh
    Else
        CopyRows fresh, target, 1, target.Rows.Count
    End If
    RenewMarks target, fresh

    If target.ChartObjects.Count - keptCharts <> fresh.ChartObjects.Count Then
        Err.Raise NSD_ERROR, , "Excel did not copy every chart. Delete the sheet " & target.Name & "."
    End If
    For i = 1 To fresh.ChartObjects.Count
        Adopt target.ChartObjects(keptCharts + i), "NSD chart " & i, "[" & fresh.Parent.Name & "]"
    Next i
    If fresh.AutoFilterMode And target.ListObjects.Count = 0 Then target.Range(fresh.AutoFilter.Range.Address).AutoFilter
    RenewPrinting target, fresh
    RenewPanes target, fresh
End Sub

Private Sub RenewPrinting(ByVal target As Object, ByVal fresh As Object)
    Dim i As Long, pageBreak As Object
    On Error Resume Next ' Without a printer, Excel may refuse these.
    With target.PageSetup
        .PrintArea = fresh.PageSetup.PrintArea
        .PrintTitleRows = fresh.PageSetup.PrintTitleRows
        .PrintTitleColumns = fresh.PageSetup.PrintTitleColumns
        .Orientation = fresh.PageSetup.Orientation
        .Zoom = False
        .FitToPagesWide = fresh.PageSetup.FitToPagesWide
        .FitToPagesTall = fresh.PageSetup.FitToPagesTall
    End With
    If LastRow(fresh) > MOST_ROWS_TO_PAGINATE Then Exit Sub
    For i = 1 To fresh.HPageBreaks.Count
        Set pageBreak = fresh.HPageBreaks.Item(i)
        If pageBreak.Type = xlPageBreakManual Then target.HPageBreaks.Add target.Cells(pageBreak.Location.Row, 1)
    Next i
End Sub

' Frozen panes belong to the window, and to whichever sheet it shows.
Private Sub RenewPanes(ByVal target As Object, ByVal fresh As Object)
    Dim due As Object, present As Object, frozenRows As Long, frozenColumns As Long
    On Error GoTo Done ' A hidden sheet cannot be shown.
    Set due = WindowOn(fresh)
    frozenRows = due.SplitRow
    frozenColumns = due.SplitColumn
    Set present = WindowOn(target)
    If present.SplitRow = frozenRows And present.SplitColumn = frozenColumns Then Exit Sub
    present.FreezePanes = False
    present.ScrollRow = 1
    present.ScrollColumn = 1
    present.SplitRow = frozenRows
    present.SplitColumn = frozenColumns
    present.FreezePanes = frozenRows + frozenColumns > 0
Done:
End Sub

Private Function WindowOn(ByVal sheet As Object) As Object
    sheet.Parent.Activate
    sheet.Activate
    If sheet.Parent.ActiveSheet.Name = sheet.Name Then Set WindowOn = sheet.Parent.Windows(1)
End Function

' A program such as openpyxl names every chart anew. Ours still have our title, as in xlsx/shapes.py.
Private Function IsOurChart(ByVal frame As Object, ByVal sheetName As String) As Boolean
    IsOurChart = Left$(frame.Name, 4) = "NSD "
    If IsOurChart Then Exit Function
    On Error Resume Next ' It may have no title.
    IsOurChart = frame.Chart.ChartTitle.Characters.Font.Color = TITLE_COLOUR And InStr(frame.Chart.ChartTitle.Formula, "='" & sheetName & "'!") = 1
End Function

' Under a filter, Clear reaches only the rows that show, and old ones would stay among the new.
Private Sub ShowEveryRow(ByVal target As Object)
    Dim table As Object
    For Each table In target.ListObjects
        If table.ShowAutoFilter Then
            If table.AutoFilter.FilterMode Then table.AutoFilter.ShowAllData
        End If
        table.Sort.SortFields.Clear
    Next table
    If target.FilterMode Then target.ShowAllData
    If target.AutoFilterMode Then target.AutoFilterMode = False
    target.Sort.SortFields.Clear
    target.Rows("1:" & target.Rows.Count).Hidden = False
End Sub

Private Sub RenewMarks(ByVal target As Object, ByVal fresh As Object)
    Dim i As Long, entry As Object
    For i = target.Names.Count To 1 Step -1
        If IsRenewed(target.Names.Item(i)) Then target.Names.Item(i).Delete
    Next i
    For Each entry In fresh.Names
        If IsRenewed(entry) Then target.Names.Add AfterSheet(entry.Name), entry.RefersTo, False
    Next entry
End Sub

Private Function IsRenewed(ByVal entry As Object) As Boolean
    Dim bare As String
    bare = AfterSheet(entry.Name)
    IsRenewed = Left$(bare, 4) = "NSD_" And bare <> MARK And Not entry.Visible
End Function

' Clearing or pasting over a whole table would delete it, so its header row is done cell by cell.
Private Sub RefillAroundTable(ByVal target As Object, ByVal fresh As Object)
    Dim table As Object, area As Object, i As Long
    Set table = target.ListObjects(1)
    Set area = fresh.Range(fresh.ListObjects(1).Range.Address)
    fresh.ListObjects(1).Unlist
    table.ShowTotals = False
    If table.Range.Row <> area.Row Or table.Range.Column <> area.Column Then
        table.Range.Cut target.Cells(area.Row, area.Column)
    End If
    table.Resize target.Range(area.Address)
    CopyRows fresh, target, 1, area.Row - 1
    CopyRows fresh, target, area.Row + 1, target.Rows.Count
    For i = 1 To LastColumn(fresh)
        fresh.Cells(area.Row, i).Copy target.Cells(area.Row, i)
    Next i
    table.Resize target.Range(area.Address) ' Pasting below a table can stretch it.
End Sub

' Whole rows bring their heights, links and charts with them.
Private Sub CopyRows(ByVal fresh As Object, ByVal target As Object, ByVal first As Long, ByVal last As Long)
    target.Rows(first & ":" & last).Clear
    If last > LastRow(fresh) Then last = LastRow(fresh)
    fresh.Rows(first & ":" & last).Copy target.Cells(first, 1)
End Sub

Private Function LastRow(ByVal sheet As Object) As Long
    Dim frame As Object, last As Long
    last = sheet.UsedRange.Row + sheet.UsedRange.Rows.Count
    For Each frame In sheet.ChartObjects
        If frame.BottomRightCell.Row >= last Then last = frame.BottomRightCell.Row + 1
    Next frame
    LastRow = last
End Function

Private Function LastColumn(ByVal sheet As Object) As Long
    LastColumn = sheet.UsedRange.Column + sheet.UsedRange.Columns.Count - 1
End Function

' A copied chart still reads the workbook that it came from. The same cells are now beneath it.
Private Sub Adopt(ByVal frame As Object, ByVal chartName As String, ByVal sourceBook As String)
    Dim plotted As Object
    frame.Name = chartName
    For Each plotted In frame.Chart.SeriesCollection
        plotted.Formula = Replace(plotted.Formula, sourceBook, "")
    Next plotted
    frame.Chart.ChartTitle.Formula = Replace(frame.Chart.ChartTitle.Formula, sourceBook, "")
End Sub
