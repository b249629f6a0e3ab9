Option Explicit

Private WithEvents host As Application
' A workbook that is leaving Protected View refuses changes until it is activated.
Private waiting As Workbook

Private Sub Workbook_Open()
    Dim book As Workbook
    On Error Resume Next
    XlvaDescribeFunctions
    Set host = Application
    For Each book In Application.Workbooks
        XlvaRepair book
    Next book
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    On Error Resume Next
    If Application.ProtectedViewWindows.Count > 0 Then Set waiting = Wb
    XlvaRepair Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    On Error Resume Next
    If waiting Is Wb Then
        Set waiting = Nothing
        XlvaRepair Wb
    End If
End Sub
