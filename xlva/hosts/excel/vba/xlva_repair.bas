Attribute VB_Name = "xlva_repair"
' Binds a workbook's VA_ formulas to this add-in. A workbook without any is only read.
' Nothing here shows a dialog: what Excel refuses to change stays as it was.
Option Explicit
Option Private Module

' Excel takes no longer text as a FormulaArray.
Private Const LONGEST_ARRAY_FORMULA As Long = 255

Public Sub XlvaRepair(ByVal book As Workbook)
    Dim hadAlerts As Boolean, hadEvents As Boolean, wasSaved As Boolean
    On Error GoTo refused
    If book.IsAddin Then Exit Sub
    wasSaved = book.Saved
    hadAlerts = Application.DisplayAlerts
    hadEvents = Application.EnableEvents
    On Error Resume Next
    Application.DisplayAlerts = False
    Application.EnableEvents = False
    Bind book
    ' The repair is made at each opening, so it is no reason to ask whether to save.
    If wasSaved Then book.Saved = True
    Application.EnableEvents = hadEvents
    Application.DisplayAlerts = hadAlerts
refused:
End Sub

Private Sub Bind(ByVal book As Workbook)
    Dim calls As Collection, sheet As Worksheet, isLinked As Boolean
    isLinked = PointLinksHere(book)
    Set calls = New Collection
    For Each sheet In book.Worksheets
        If Not sheet.ProtectContents Then AddCalls sheet, calls
    Next sheet
    If calls.Count = 0 Then Exit Sub
    If Not isLinked Then CalculateOne calls
    ' The others are as unbound as that one, but IFERROR or a stored result hides it.
    If AnyShowsName(calls) Then EnterAllAgain book, calls
End Sub

' Whether the workbook has a link to any xlva.xlam. A link holds the path of the last user's.
Private Function PointLinksHere(ByVal book As Workbook) As Boolean
    Dim links As Variant, link As Variant
    On Error GoTo refused
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If Right$("\" & LCase$(Replace(link, "/", "\")), 10) = "\xlva.xlam" Then
            PointLinksHere = True
            If LCase$(link) <> LCase$(ThisWorkbook.FullName) Then PointHere book, link
        End If
    Next link
refused:
End Function

Private Sub PointHere(ByVal book As Workbook, ByVal link As String)
    On Error Resume Next
    book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
End Sub

' Formulas are read a block at a time, since a workbook may have a million that are not ours.
Private Sub AddCalls(ByVal sheet As Worksheet, ByVal calls As Collection)
    Dim block As Range, formulas As Variant, r As Long, c As Long
    On Error GoTo noFormulas
    For Each block In sheet.Cells.SpecialCells(xlCellTypeFormulas).Areas
        formulas = block.Formula
        If IsArray(formulas) Then
            For r = 1 To UBound(formulas, 1)
                For c = 1 To UBound(formulas, 2)
                    If CallsXlva(formulas(r, c)) Then AddCall block.Cells(r, c), calls
                Next c
            Next r
        ElseIf CallsXlva(formulas) Then
            AddCall block, calls
        End If
    Next block
noFormulas:
End Sub

' An array formula counts once, by its first cell.
Private Sub AddCall(ByVal cell As Range, ByVal calls As Collection)
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
    End If
    calls.Add cell
End Sub

Private Function CallsXlva(ByVal formula As String) As Boolean
    Dim functionName As Variant
    If InStr(1, formula, "VA_", vbTextCompare) = 0 Then Exit Function
    formula = UCase$(Plain(formula))
    For Each functionName In Split(FunctionNames())
        CallsXlva = formula Like "*[!A-Z0-9_.]" & functionName & "(*"
        If CallsXlva Then Exit Function
    Next functionName
End Function

' Without the marks that Excel shows on a function of xlwings Lite, or on one that it does not know.
Private Function Plain(ByVal formula As String) As String
    Plain = Replace(Replace(formula, "_xldudf_VA_", "VA_"), "_xludf.VA_", "VA_")
End Function

' A plain name that has not bound shows its stored result until it is next calculated.
Private Sub CalculateOne(ByVal calls As Collection)
    Dim cell As Range
    On Error GoTo refused
    For Each cell In calls
        If UCase$(Replace(cell.Formula, "_xludf.", "")) Like "=VA_*" And Not cell.HasArray Then
            cell.Calculate
            Exit Sub
        End If
    Next cell
    Set cell = calls(1)
    If cell.HasArray Then Set cell = cell.CurrentArray
    cell.Calculate
refused:
End Sub

Private Function AnyShowsName(ByVal calls As Collection) As Boolean
    Dim cell As Range
    For Each cell In calls
        If IsError(cell.Value) Then AnyShowsName = CStr(cell.Value) = CStr(CVErr(xlErrName))
        If AnyShowsName Then Exit Function
    Next cell
End Function

Private Sub EnterAllAgain(ByVal book As Workbook, ByVal calls As Collection)
    Dim mode As Long, cell As Range, entry As Name
    mode = Application.Calculation
    On Error Resume Next
    ' The workbook is then calculated once, and not after each cell.
    Application.Calculation = xlCalculationManual
    For Each entry In book.Names
        DefineAgain entry
    Next entry
    For Each cell In calls
        EnterAgain cell
    Next cell
    Application.Calculation = mode
End Sub

Private Sub DefineAgain(ByVal entry As Name)
    If CallsXlva(entry.RefersTo) Then entry.RefersTo = Plain(entry.RefersTo)
End Sub

' The cell is an Object because Excel 2016 has no Formula2, which keeps a formula spilling.
Private Sub EnterAgain(ByVal cell As Object)
    If Not cell.HasArray Then
        On Error GoTo cannotSpill
        cell.Formula2 = Plain(cell.Formula2)
    ElseIf Len(cell.FormulaArray) <= LONGEST_ARRAY_FORMULA Then
        cell.CurrentArray.FormulaArray = Plain(cell.FormulaArray)
    Else
        cell.CurrentArray.Replace "_xldudf_VA_", "VA_", xlPart, , True
        cell.CurrentArray.Replace "_xludf.VA_", "VA_", xlPart, , True
        cell.CurrentArray.Replace "VA_", "VA_", xlPart, , True
    End If
    Exit Sub
cannotSpill:
    cell.Formula = Plain(cell.Formula)
End Sub

Private Function FunctionNames() As String
    FunctionNames = {names}
End Function
