Attribute VB_Name = "NsdLink"
' The only ways out to Python, and all that differs between Windows and Mac.
'
' xlwings' own VBA module is left out on purpose. It lets the active workbook choose the interpreter,
' and puts that workbook's folder on the import path. Here both commands are fixed at install.
Option Explicit
Option Private Module

#If Mac Then
#ElseIf Win64 Then
    Private Const SERVER_DLL As String = "xlwings64-{{xlwings}}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{{xlwings}}.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const SERVER_DLL As String = "xlwings32-{{xlwings}}.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{{xlwings}}.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
#If Mac Then
#Else
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal path As LongPtr) As LongPtr
    Private Declare PtrSafe Function FindWindowW Lib "user32" (ByVal className As LongPtr, ByVal title As LongPtr) As LongPtr
    Private Declare PtrSafe Function GetAsyncKeyState Lib "user32" (ByVal key As Long) As Integer
#End If

' Sends a cell function's request to xlwings' COM server, which starts on first use and then stays.
Public Function AskPython(ByVal request As String) As String
#If Mac Then
    Err.Raise NSD_ERROR, , "The NSD_ cell functions need Excel for Windows. On a Mac, use the buttons on the NSD tab, which give the same numbers."
#Else
    Dim dllPath As String, server As Variant
    dllPath = DllFolder() & "\" & SERVER_DLL
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then
        Err.Raise NSD_ERROR, , "Excel cannot load " & dllPath & ". " & SeeDoctor()
    End If
    If XLPyDLLActivateAuto(server, ServerCommand(), 1) <> 0 Then
        Err.Raise NSD_ERROR, , "Python did not start. " & SeeDoctor() & vbLf & server
    End If
    AskPython = server.CallUDF("xl_nsd.addin.server", "answer", Array(request))
#End If
End Function

' Starts a button's job in a process of its own, so that neither Excel nor the cell functions wait.
Public Sub LaunchPython(ByVal jobFolder As String)
#If Mac Then
    Dim refusal As String
    refusal = AppleScriptTask("xl-nsd.applescript", "launchJob", jobFolder)
    If Len(refusal) > 0 Then
        Err.Raise NSD_ERROR, , "macOS keeps Python out of Excel's folder. Allow access if it asks, or give Excel Full Disk Access under System Settings, Privacy & Security." & vbLf & vbLf & refusal
    End If
#Else
    Dim unused As Double
    unused = Shell(JobCommand() & " """ & jobFolder & """", vbHide)
#End If
End Sub

' Excel greys its commands while the wizard is open, but also while a workbook opens. Its dialogs
' share one class of window. Only the two together mean the wizard.
Public Function WizardIsOpen() As Boolean
#If Mac Then
#Else
    Dim dialogClass As String
    dialogClass = "bosa_sdm_XL9"
    On Error Resume Next
    If FindWindowW(StrPtr(dialogClass), 0) <> 0 Then WizardIsOpen = Not Application.CommandBars("Standard").Controls(1).Enabled
#End If
End Function

' While it is, Excel for Windows halts any macro that opens a workbook.
Public Function ShiftIsDown() As Boolean
#If Mac Then
#Else
    On Error Resume Next
    ShiftIsDown = GetAsyncKeyState(vbKeyShift) < 0
#End If
End Function

' False if the planner cancels. Excel for Mac takes no filter.
Public Function ChosenCsvFile(ByVal suggested As String) As Variant
#If Mac Then
    ChosenCsvFile = Application.GetSaveAsFilename(suggested)
#Else
    ChosenCsvFile = Application.GetSaveAsFilename(suggested, "CSV files (*.csv),*.csv")
#End If
End Function

' A Mac's sandbox grants only the very path that was chosen. For any other, it has to ask.
Public Function MayWriteBeside(ByVal chosen As String) As Boolean
#If Mac Then
    MayWriteBeside = GrantAccessToMultipleFiles(Array(Left$(chosen, InStrRev(chosen, "/"))))
#Else
    MayWriteBeside = True
#End If
End Function

' The cell whose formula is being calculated, or "" if there is none.
Public Function CallingCell() As String
    On Error Resume Next
    CallingCell = CellKey(Application.Caller)
End Function
