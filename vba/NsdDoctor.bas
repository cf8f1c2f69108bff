Attribute VB_Name = "NsdDoctor"
' What the doctor does with the active workbook, in the same way on Windows and Mac.
Option Explicit
Option Private Module

' The menu's own callback needs a control, which only the ribbon can give it.
Public Sub NsdAddInventory()
    StartJob "add Inventory", True
End Sub

' A line for each link on the summary: the file that it leads to, if any, then # and the cell.
Public Function NsdSummaryLinks() As String
    Dim link As Object, found As String
    For Each link In ActiveWorkbook.Worksheets("NSD Summary").Hyperlinks
        found = found & link.Address & "#" & link.SubAddress & vbLf
    Next link
    NsdSummaryLinks = found
End Function

Public Function NsdTargetsFitPage() As Boolean
    With ActiveWorkbook.Worksheets("NSD Targets").PageSetup
        NsdTargetsFitPage = (.Zoom = False And .FitToPagesWide = 1)
    End With
End Function

Public Function NsdGridHasFilter() As Boolean
    NsdGridHasFilter = ActiveWorkbook.Worksheets("NSD Target Grid").AutoFilterMode
End Function
