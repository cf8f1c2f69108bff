Attribute VB_Name = "NsdJobs"
' Runs a button's job: saves a copy of the workbook into a new folder, starts Python on it, and looks
' in once a second. Excel stays free meanwhile. xl_nsd/addin/job.py describes the folder.
Option Explicit
Option Private Module

Private Const LOOKS_BEFORE_GIVING_UP As Long = 120

Private folder As String ' "" while no job runs
Private book As Object
Private allowedMoves As String
Private nextLook As Date
Private lastProgress As String
Private silentLooks As Long
Private jobCount As Long

Public Function NsdIsBusy() As Boolean
    NsdIsBusy = Len(folder) > 0
End Function

Public Sub StartJob(ByVal action As String, ByVal onWorkbook As Boolean)
    If NsdIsBusy() Then
        Tell "xl-nsd is still working. Wait for it, or press Cancel on the NSD tab.", vbInformation
        Exit Sub
    End If
    On Error GoTo Failed
    jobCount = jobCount + 1
    folder = WorkFolder() & Application.PathSeparator & action & "-" & CLng(Date) & "-" & CLng(Timer * 100) & "-" & jobCount
    Application.StatusBar = "xl-nsd: Starting"
    If Len(Dir(WorkFolder(), vbDirectory)) = 0 Then MkDir WorkFolder()
    MkDir folder
    MkDir InFolder("wanted")
    If onWorkbook Then SaveCopy
    LaunchPython folder
    lastProgress = ""
    silentLooks = 0
    LookAgainSoon
    Exit Sub
Failed:
    GiveUp Described(Err.Number, Err.Description)
End Sub

' A copy holds unsaved edits, and makes it no matter where the workbook is kept, or whether.
Private Sub SaveCopy()
    Dim extension As String
    Set book = ActiveWorkbook
    If book Is Nothing Then
        Err.Raise NSD_ERROR, , "Open a workbook first, or press New workbook. If it is in Protected View, press Enable Editing."
    End If
    If book.Worksheets(1).Rows.Count < 1048576 Then
        Err.Raise NSD_ERROR, , "This workbook's old format cannot take the results. Save it as an Excel Workbook (.xlsx), close it and open it again."
    End If
    Select Case book.FileFormat ' A workbook that was never saved has no extension in its name.
        Case 51: extension = "xlsx"
        Case 52: extension = "xlsm"
        Case 50: extension = "xlsb"
        Case Else: extension = Mid$(book.Name, InStrRev(book.Name, ".") + 1)
    End Select
    If Application.Calculation = xlCalculationManual Then Application.Calculate
    allowedMoves = ""
    ' Only in these formats does Python see the planner's formulas, and judge what has moved.
    If extension = "xlsx" Or extension = "xlsm" Then allowedMoves = Moves(book)
    book.SaveCopyAs InFolder("book." & extension)
End Sub

Private Sub LookAgainSoon()
    nextLook = Now + TimeSerial(0, 0, 1)
    Application.OnTime nextLook, LookMacro()
End Sub

Private Function LookMacro() As String
    LookMacro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!NsdLook"
End Function

Public Sub NsdLook()
    Dim progress As String, reply As String
    If Not NsdIsBusy() Then Exit Sub
    On Error GoTo Failed
    reply = FileText("reply.txt")
    If Len(reply) > 0 Then
        If ShiftIsDown() Then
            LookAgainSoon
        Else
            CarryOut Split(reply, vbLf)
            EndJob
        End If
        Exit Sub
    End If
    ' Python rewrites this every second, with a count in front, for as long as it lives.
    progress = FileText("progress.txt")
    If Len(progress) > 0 And progress <> lastProgress Then
        lastProgress = progress
        silentLooks = 0
        Application.StatusBar = "xl-nsd: " & Unescaped(Split(progress, vbTab)(1)) & ". To stop, press Cancel on the NSD tab."
    Else
        silentLooks = silentLooks + 1
        If silentLooks > LOOKS_BEFORE_GIVING_UP Then Err.Raise NSD_ERROR, , "Python did not start, or has stopped. " & SeeDoctor() & vbLf & vbLf & Right$(FileText("errors.txt"), 500)
    End If
    LookAgainSoon
    Exit Sub
Failed:
    GiveUp Described(Err.Number, Err.Description)
End Sub

Private Sub GiveUp(ByVal failure As String)
    EndJob
    Tell failure, vbExclamation
End Sub

Private Sub CarryOut(ByVal steps As Variant)
    Dim i As Long, words() As String
    For i = LBound(steps) To UBound(steps)
        words = Split(steps(i) & vbTab & vbTab, vbTab)
        Select Case words(0)
            Case "sheets"
                BringSheets InFolder(Unescaped(words(1))), book, allowedMoves
            Case "add"
                AddSheet InFolder(Unescaped(words(1))), book, Unescaped(words(2))
            Case "define"
                DefineLookup book, Unescaped(words(1)), Unescaped(words(2)), Unescaped(words(3)), Unescaped(words(4))
            Case "open"
                Workbooks.Add InFolder(Unescaped(words(1)))
            Case "save"
                If Not SavedAs(Unescaped(words(1))) Then Exit Sub
            Case "go"
                GoToCell Unescaped(words(1)), words(2)
            Case "say"
                If Not Tell(Unescaped(words(1)), CLng(words(2))) Then Exit Sub
        End Select
    Next i
End Sub

Private Function SavedAs(ByVal fileName As String) As Boolean
    Dim path As String
    path = AskWhereToSave(fileName, InFolder("saved-" & fileName))
    If Len(path) = 0 Then Exit Function
    If Len(Dir(path)) > 0 Then
        If Not Tell(path & " exists. Replace it?", vbOKCancel + vbQuestion) Then Exit Function
    End If
    FileCopy InFolder(fileName), path
    SavedAs = True
End Function

Private Sub GoToCell(ByVal sheetName As String, ByVal address As String)
    On Error Resume Next ' A hidden sheet cannot be shown, and the message names the cell anyway.
    book.Activate
    book.Worksheets(sheetName).Activate
    book.Worksheets(sheetName).Range(address).Select
End Sub

Public Sub CancelJob()
    If Not NsdIsBusy() Then Exit Sub
    On Error Resume Next ' The look may be due already.
    Application.OnTime nextLook, LookMacro(), , False
    On Error GoTo 0
    EndJob
End Sub

Private Sub EndJob()
    Dim leftovers As New Collection, fileName As Variant
    On Error Resume Next ' What is still in use is cleared away by a later job.
    RmDir InFolder("wanted") ' If Python is still at work, this stops it.
    fileName = Dir(InFolder(""))
    Do While Len(fileName) > 0
        leftovers.Add fileName
        fileName = ""
        fileName = Dir()
    Loop
    For Each fileName In leftovers
        Kill InFolder(fileName)
    Next fileName
    RmDir folder
    folder = ""
    Set book = Nothing
    Application.StatusBar = False ' What it read before could be the text "FALSE", which would then show.
End Sub

Private Function InFolder(ByVal fileName As String) As String
    InFolder = folder & Application.PathSeparator & fileName
End Function

' A file's text, or "" if it is absent or is being replaced just now.
Private Function FileText(ByVal fileName As String) As String
    Dim handle As Integer, textLine As String, text As String
    If Len(Dir(InFolder(fileName))) = 0 Then Exit Function
    On Error GoTo Done
    handle = FreeFile
    Open InFolder(fileName) For Input As #handle
    Do While Not EOF(handle)
        Line Input #handle, textLine
        text = text & vbLf & textLine
    Loop
    FileText = Mid$(text, 2)
Done:
    Close #handle
End Function

Private Function Described(ByVal number As Long, ByVal description As String) As String
    Described = description
    If number <> NSD_ERROR Then Described = "Excel could not finish this: " & description & vbLf & vbLf & SeeDoctor()
End Function
