Attribute VB_Name = "xlva_calls"
' Carries a cell's arguments to Python and its result back. Nothing here shows a dialog.
' XLPy is the connection to xlwings' server, from xlva_python or from xlwings' own module.
Option Explicit
Option Private Module

' A failed start can take a minute, so the cells that follow do not each try again.
Private Const SECONDS_BEFORE_RETRY As Long = 30
' One longer text in an array can make Excel refuse the whole array.
Private Const LONGEST_TEXT_IN_ARRAY As Long = 255

Private Declare PtrSafe Function GetActiveWindow Lib "user32" () As LongPtr
Private Declare PtrSafe Function GetClassNameA Lib "user32" (ByVal window As LongPtr, ByVal buffer As String, ByVal size As Long) As Long
Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal parent As LongPtr, ByVal after As LongPtr, ByVal className As String, ByVal title As String) As LongPtr

Private startFailure As String
Private startFailedAt As Date

' The function's result, or a real #VALUE!, which SUM does not skip as it would text.
Public Function XlvaResult(ByVal functionName As String, ByVal arguments As Variant) As Variant
    On Error GoTo failed
    XlvaResult = FromPython(functionName, arguments)
    Exit Function
failed:
    XlvaResult = CVErr(xlErrValue)
End Function

' The function's result, or the reason why there is none.
Public Function XlvaReason(ByVal functionName As String, ByVal arguments As Variant) As Variant
    On Error GoTo failed
    XlvaReason = FromPython(functionName, WithExpressions(arguments))
    Exit Function
failed:
    XlvaReason = Err.Description
End Function

' The function wizard calls a function at each keystroke. Its dialog is told from Excel's others,
' such as Replace, by its scroll bar. Excel's disabled commands alone would also mean a workbook
' that is opening, whose cells must be calculated.
Public Function XlvaInWizard() As Boolean
    Dim className As String
    On Error GoTo unknown
    className = Space$(32)
    If GetClassNameA(GetActiveWindow(), className, Len(className)) = 0 Then Exit Function
    If Left$(className, 11) <> "bosa_sdm_XL" Then Exit Function
    If FindWindowExA(GetActiveWindow(), 0, "ScrollBar", vbNullString) = 0 Then Exit Function
    XlvaInWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
unknown:
End Function

' One list of a function's fixed arguments and its ParamArray.
Public Function XlvaJoined(ByVal first As Variant, ByVal rest As Variant) As Variant
    Dim i As Long
    For i = LBound(rest) To UBound(rest)
        ReDim Preserve first(0 To UBound(first) + 1)
        If IsObject(rest(i)) Then
            Set first(UBound(first)) = rest(i)
        Else
            first(UBound(first)) = rest(i)
        End If
    Next i
    XlvaJoined = first
End Function

' After a formula's text alone come the values of its arguments, on the sheet of the calling cell.
Private Function WithExpressions(ByVal arguments As Variant) As Variant
    Dim plain As Variant, expressions As Variant, i As Long
    WithExpressions = arguments
    If UBound(arguments) <> 0 Then Exit Function
    plain = Values(arguments)
    If VarType(plain(0)) <> vbString Then Exit Function
    If InStr(plain(0), "(") = 0 Then Exit Function
    expressions = Split(Python().CallUDF("xlva.udfs.formula_text", "expressions_for_excel", plain), Chr$(31))
    For i = 1 To UBound(expressions)
        ' Array keeps a Range as it is, where an assignment would take its Value.
        plain = XlvaJoined(plain, Array(CallingSheet().Evaluate(expressions(i))))
    Next i
    WithExpressions = plain
End Function

Private Function CallingSheet() As Object
    If TypeName(Application.Caller) = "Range" Then
        Set CallingSheet = Application.Caller.Worksheet
    Else
        Set CallingSheet = ActiveSheet
    End If
End Function

Private Function FromPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Dim result As Variant
    ' Given no workbook, caller or Range, Python never has to call back into a busy Excel.
    result = Python().CallUDF("xlva.udfs", CStr(functionName), Values(arguments))
    If IsArray(result) Then ShortenTexts result
    FromPython = result
End Function

Private Function Python() As Object
    If startFailure <> "" Then
        If Abs(DateDiff("s", startFailedAt, Now)) < SECONDS_BEFORE_RETRY Then
            Err.Raise 1000, "xlva", startFailure
        End If
    End If
    On Error GoTo failed
    Set Python = XLPy()
    Exit Function
failed:
    startFailure = "Python did not start. Run xlva doctor in a terminal. " & Err.Description
    startFailedAt = Now
    Err.Raise 1000, "xlva", startFailure
End Function

Private Function Values(ByVal arguments As Variant) As Variant
    Dim plain As Variant, i As Long
    plain = Array()
    If UBound(arguments) >= 0 Then ReDim plain(0 To UBound(arguments))
    For i = 0 To UBound(arguments)
        If IsObject(arguments(i)) Then
            plain(i) = RangeValues(arguments(i))
        Else
            plain(i) = arguments(i)
        End If
    Next i
    Values = plain
End Function

Private Function RangeValues(ByVal source As Range) As Variant
    Dim shown As Variant, exact As Variant, r As Long, c As Long
    ' Value would read the first area and drop the others.
    If source.Areas.Count > 1 Then
        Err.Raise 1001, "xlva", "A range has several areas. Give one block of cells."
    End If
    If source.Rows.Count = source.Worksheet.Rows.Count Then
        With source.Worksheet.UsedRange
            Set source = source.Resize(.Row + .Rows.Count - 1)
        End With
    End If
    ' Value tells a date from a number, but rounds a currency format to four decimals.
    shown = source.Value
    exact = source.Value2
    If IsArray(shown) Then
        For c = 1 To UBound(shown, 2)
            For r = 1 To UBound(shown, 1)
                If VarType(shown(r, c)) = vbCurrency Then shown(r, c) = exact(r, c)
            Next r
        Next c
    ElseIf VarType(shown) = vbCurrency Then
        shown = exact
    End If
    RangeValues = shown
End Function

' xlwings returns one row with one dimension, and several rows with two.
Private Sub ShortenTexts(ByRef table As Variant)
    Dim r As Long, c As Long
    If HasRows(table) Then
        For c = LBound(table, 2) To UBound(table, 2)
            For r = LBound(table, 1) To UBound(table, 1)
                If VarType(table(r, c)) = vbString Then table(r, c) = Shortened(table(r, c))
            Next r
        Next c
    Else
        For c = LBound(table) To UBound(table)
            If VarType(table(c)) = vbString Then table(c) = Shortened(table(c))
        Next c
    End If
End Sub

Private Function HasRows(ByRef table As Variant) As Boolean
    On Error GoTo flat
    HasRows = UBound(table, 2) >= LBound(table, 2)
flat:
End Function

Private Function Shortened(ByVal words As String) As String
    Shortened = words
    If Len(words) > LONGEST_TEXT_IN_ARRAY Then
        Shortened = Left$(words, LONGEST_TEXT_IN_ARRAY - 6) & " [cut]"
    End If
End Function
