Attribute VB_Name = "NsdRibbon"
' The callbacks that ribbon.xml names. Each job's name is a key of BUTTONS in xl_nsd/addin/buttons.py.
Option Explicit
Option Private Module

Public Sub NsdNewWorkbook(Optional control As Object)
    StartJob "new", False
End Sub

Public Sub NsdExample(Optional control As Object)
    StartJob "example", False
End Sub

Public Sub NsdNewMonthlyWorkbook(Optional control As Object)
    StartJob "monthly", False
End Sub

Public Sub NsdAddSheet(Optional control As Object)
    StartJob "add " & control.Tag, True
End Sub

Public Sub NsdCheckInputs(Optional control As Object)
    StartJob "check", True
End Sub

Public Sub NsdOptimize(Optional control As Object)
    StartJob "optimize", True
End Sub

Public Sub NsdAccept(Optional control As Object)
    StartJob "accept", True
End Sub

Public Sub NsdFrontier(Optional control As Object)
    StartJob "frontier", True
End Sub

Public Sub NsdSimulateCurrent(Optional control As Object)
    StartJob "current", True
End Sub

Public Sub NsdSimulateEdited(Optional control As Object)
    StartJob "edited", True
End Sub

Public Sub NsdScenarios(Optional control As Object)
    StartJob "scenarios", True
End Sub

Public Sub NsdOptions(Optional control As Object)
    StartJob "options", True
End Sub

Public Sub NsdBacktest(Optional control As Object)
    StartJob "backtest", True
End Sub

Public Sub NsdExport(Optional control As Object)
    StartJob "export", True
End Sub

Public Sub NsdHelp(Optional control As Object)
    StartJob "help", False
End Sub

Public Sub NsdCancel(Optional control As Object)
    If NsdIsBusy() Then
        CancelJob
        Tell "Cancelled. The workbook is as it was.", vbInformation
    Else
        Tell "Nothing is running.", vbInformation
    End If
End Sub

Public Sub NsdExplainError(Optional control As Object)
    Dim reason As String
    On Error Resume Next ' No cell may be selected, and part of an array cannot always be calculated.
    ActiveCell.Calculate
    reason = ReasonFor(ActiveCell)
    On Error GoTo 0
    If Len(reason) = 0 Then reason = "Select a cell where an NSD_ function shows an error, and press this again."
    Tell reason, vbInformation
End Sub
