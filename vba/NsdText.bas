Attribute VB_Name = "NsdText"
' Text on its way to and from Python, and to the planner. See xl_nsd/wire.py for the format.
Option Explicit
Option Private Module

Public Const NSD_ERROR As Long = 1033

Private rehearsing As Boolean
Private transcript As String

Public Function Escaped(ByVal text As String) As String
    text = Replace(text, "\", "\005C")
    text = Replace(text, vbTab, "\0009")
    text = Replace(text, vbCr, "\000D")
    Escaped = Replace(text, vbLf, "\000A")
End Function

Public Function Unescaped(ByVal text As String) As String
    Dim pieces() As String, i As Long, code As Long
    If Len(text) = 0 Then Exit Function
    pieces = Split(text, "\")
    For i = 1 To UBound(pieces)
        ' Read whole, four hex digits could come out negative.
        code = 256& * CLng("&H" & Left$(pieces(i), 2)) + CLng("&H" & Mid$(pieces(i), 3, 2))
        pieces(i) = ChrW(code) & Mid$(pieces(i), 5)
    Next i
    Unescaped = Join(pieces, "")
End Function

' Shows a message. False if the planner pressed Cancel.
Public Function Tell(ByVal message As String, ByVal style As Long) As Boolean
    If rehearsing Then
        transcript = transcript & message & vbLf
        Tell = True
    Else
        Tell = MsgBox(message, style, "xl-nsd") <> vbCancel
    End If
End Function

' Where to save a CSV file, or "" if the planner cancels.
Public Function AskWhereToSave(ByVal suggested As String, ByVal inRehearsal As String) As String
    Dim chosen As Variant, path As String, refusal As String
    Do
        If rehearsing Then
            chosen = inRehearsal
        Else
            chosen = ChosenCsvFile(suggested)
        End If
        If VarType(chosen) <> vbString Then Exit Function
        path = EndedInCsv(chosen)
        If InStr(path, "://") > 0 Then
            refusal = "The file cannot be saved straight to OneDrive or SharePoint. Choose a folder on this computer."
        ElseIf path = chosen Then
            Exit Do
        ElseIf MayWriteBeside(chosen) Then
            Exit Do
        Else
            refusal = "Excel may not add .csv to the name in that folder. Type the name with .csv at its end."
        End If
        If Not Tell(refusal, vbOKCancel + vbExclamation) Then Exit Function
    Loop
    AskWhereToSave = path
End Function

Private Function EndedInCsv(ByVal path As String) As String
    If Right$(path, 1) = "." Then path = Left$(path, Len(path) - 1)
    If LCase$(Right$(path, 4)) <> ".csv" And LCase$(Right$(path, 4)) <> ".txt" Then path = path & ".csv"
    EndedInCsv = path
End Function

' For the doctor: from now on, keep messages instead of showing them.
Public Sub NsdRehearse()
    rehearsing = True
End Sub

' For the doctor: the messages kept since the last call.
Public Function NsdTranscript() As String
    NsdTranscript = transcript
    transcript = ""
End Function
