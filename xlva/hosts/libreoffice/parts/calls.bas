
REM Globals last from one cell to the next.
Global XlvaConnection
REM A reply's bytes go into the buffer, and come out of the decoder as text.
Global XlvaBuffer, XlvaDecoder
Global XlvaTrouble As String
Global XlvaNextStart As Double
REM The latest large ranges, which the worker also holds: each as Array(number, size, cells).
Global XlvaKept
Global XlvaKeptCount As Long

REM Bytes cost Basic a variable each, so long messages go in pieces.
Private Const XLVA_PIECE = 32768
REM A character that no reply holds, at which the decoder stops.
Private Const XLVA_END = 30
REM Writing a range out costs Basic far more than comparing it with one that was sent before.
Private Const XLVA_LEAST_KEPT_CELLS = 10
REM This has room for the policies of the portfolio template.
Private Const XLVA_MOST_KEPT_CELLS = 150000
REM Without a pause, each of a workbook's cells would wait for the same failure to start.
Private Const XLVA_SECONDS_BETWEEN_STARTS = 10

REM No error may leave this function: Basic would open a dialog.
Private Function XlvaCall(functionName, slots)
    Dim request As String, answer As String, attempt As Integer
    On Error GoTo Failed
    REM The functions keep no state, so after a worker has died it is safe to ask another.
    For attempt = 1 To 2
        If IsEmpty(XlvaConnection) Then XlvaConnect
        If IsEmpty(XlvaConnection) Then Exit For
        request = "[""" & functionName & """,[" & XlvaArguments(slots) & "]]"
        answer = XlvaAsk(request)
        If answer <> "" Then
            XlvaCall = XlvaResult(answer)
            Exit Function
        End If
        XlvaConnection = Empty
        XlvaTrouble = "Python stopped while it calculated."
    Next attempt
    If functionName = "VA_CHECK" Then
        XlvaCall = XlvaTrouble & " Run: xlva doctor"
        Exit Function
    End If
Failed:
    REM A range may have been noted that never reached the worker.
    XlvaKept = Empty
    XlvaCall = XlvaError()
    If functionName = "VA_CHECK" And Err <> 0 Then XlvaCall = "LibreOffice Basic failed: " & Error$ & " (line " & Erl & ")"
End Function

REM Calc shows #VALUE! for an array of three dimensions.
Private Function XlvaError()
    Dim cube(0, 0, 0)
    XlvaError = cube
End Function

Private Sub XlvaConnect
    Dim said As String, address, place As String
    If CDbl(Now) < XlvaNextStart Then Exit Sub
    On Error GoTo Failed
    XlvaKept = Empty
    said = XlvaLaunch()
    If InStr(said, XLVA_READY) = 1 Then
        address = Split(Trim(Mid(said, Len(XLVA_READY) + 1)), " ")
        place = "socket,host=127.0.0.1,tcpNoDelay=1,port=" & address(0)
        XlvaConnection = CreateUnoService("com.sun.star.connection.Connector").connect(place)
        XlvaBuffer = CreateUnoService("com.sun.star.io.Pipe")
        XlvaDecoder = XlvaReader(XlvaBuffer)
        XlvaSend(address(1))
        Exit Sub
    End If
Failed:
    If said = "" Then said = "that Python is missing"
    XlvaConnection = Empty
    XlvaTrouble = "xlva does not start in " & ConvertFromURL(XLVA_PYTHON) & ": " & said & "."
    XlvaNextStart = CDbl(Now) + XLVA_SECONDS_BETWEEN_STARTS / 86400
End Sub

REM What the launcher says: the worker's address, or why there is none.
Private Function XlvaLaunch() As String
    Dim packages, folder As String, scratch, report As String, files, paths As String, reader
    packages = GetDefaultContext().getValueByName( _
        "/singletons/com.sun.star.deployment.PackageInformationProvider")
    folder = packages.getPackageLocation(XLVA_EXTENSION)
    If folder = "" Then
        XlvaLaunch = "its extension is not installed"
        Exit Function
    End If
    scratch = CreateUnoService("com.sun.star.io.TempFile")
    report = scratch.Uri & ".xlva"
    paths = ConvertFromURL(folder & "/launcher.py") & """ """ & ConvertFromURL(report)
    Shell(XLVA_PYTHON, 0, XLVA_FLAGS & " """ & paths & """", True)
    files = CreateUnoService("com.sun.star.ucb.SimpleFileAccess")
    reader = XlvaReader(files.openFileRead(report))
    XlvaLaunch = reader.readString(Array(), False)
    reader.closeInput()
    files.kill(report)
End Function

REM The worker's reply, or "" if it has died.
Private Function XlvaAsk(request As String) As String
    On Error GoTo Died
    XlvaSend(request)
    XlvaAsk = XlvaReceive()
    Exit Function
Died:
    XlvaAsk = ""
End Function

Private Sub XlvaSend(message)
    Dim framed As String, start As Long
    Dim piece() As Byte
    framed = Right("000000000" & Len(message), 10) & message
    For start = 1 To Len(framed) Step XLVA_PIECE
        piece = Mid(framed, start, XLVA_PIECE)
        XlvaConnection.write(piece)
    Next start
End Sub

REM The next reply, or "" if it is cut short.
Private Function XlvaReceive() As String
    Dim piece, count As Long, size As Long, digit
    XlvaReceive = ""
    piece = Array()
    If XlvaConnection.read(piece, 10) < 10 Then Exit Function
    For Each digit In piece
        count = 10 * count + digit - 48
    Next digit
    Do While count > 0
        size = count
        If size > XLVA_PIECE Then size = XLVA_PIECE
        piece = Array()
        If XlvaConnection.read(piece, size) < size Then Exit Function
        XlvaBuffer.writeBytes(piece)
        count = count - size
    Loop
    XlvaBuffer.writeBytes(Array(XLVA_END))
    XlvaReceive = XlvaDecoder.readString(Array(XLVA_END), True)
End Function

Private Function XlvaReader(stream)
    Dim reader
    reader = CreateUnoService("com.sun.star.io.TextInputStream")
    reader.setInputStream(stream)
    reader.setEncoding("UTF-8")
    XlvaReader = reader
End Function

REM In JSON, up to the first that is left out, which Basic holds as an error.
Private Function XlvaArguments(slots) As String
    Dim listed As String, i As Long
    For i = 0 To UBound(slots)
        If VarType(slots(i)) = 10 Then Exit For
        If IsArray(slots(i)) Then
            listed = listed & "," & XlvaRangeOnce(slots(i))
        Else
            listed = listed & "," & XlvaCell(slots(i))
        End If
    Next i
    XlvaArguments = Mid(listed, 2)
End Function

REM A range that the worker holds goes by its number. A map compares every cell's type and value.
Private Function XlvaRangeOnce(grid) As String
    Dim size As Long, i As Long, cells, entry, holder
    size = (UBound(grid, 1) - LBound(grid, 1) + 1) * (UBound(grid, 2) - LBound(grid, 2) + 1)
    If size < XLVA_LEAST_KEPT_CELLS Or size > XLVA_MOST_KEPT_CELLS Then
        XlvaRangeOnce = XlvaRange(grid)
        Exit Function
    End If
    If IsEmpty(XlvaKept) Then XlvaKept = DimArray(XLVA_MOST_KEPT - 1)
    cells = CreateUnoValue("[][]any", grid)
    For i = 0 To XLVA_MOST_KEPT - 1
        entry = XlvaKept(i)
        If IsArray(entry) Then
            If entry(1) = size Then
                holder = entry(2)
                If holder.containsValue(cells) Then
                    XlvaRangeOnce = "{""kept"":" & entry(0) & "}"
                    Exit Function
                End If
            End If
        End If
    Next i
    holder = com.sun.star.container.EnumerableMap.create("string", "any")
    holder.put("cells", cells)
    XlvaKeptCount = XlvaKeptCount + 1
    XlvaKept(XlvaKeptCount Mod XLVA_MOST_KEPT) = Array(XlvaKeptCount, size, holder)
    XlvaRangeOnce = "{""keep"":" & XlvaKeptCount & ",""rows"":" & XlvaRange(grid) & "}"
End Function

Private Function XlvaRange(grid) As String
    Dim r As Long, c As Long
    Dim lines(LBound(grid, 1) To UBound(grid, 1)) As String
    Dim cells(LBound(grid, 2) To UBound(grid, 2)) As String
    For r = LBound(lines) To UBound(lines)
        For c = LBound(cells) To UBound(cells)
            If IsEmpty(grid(r, c)) Then cells(c) = "null" Else cells(c) = XlvaCell(grid(r, c))
        Next c
        lines(r) = Join(cells, ",")
    Next r
    XlvaRange = "[[" & Join(lines, "],[") & "]]"
End Function

REM Str and Val, unlike CStr and CDbl, take a point in every locale.
Private Function XlvaCell(cell) As String
    Dim near As String, rest As Double
    If IsEmpty(cell) Then
        XlvaCell = "null"
    ElseIf VarType(cell) = 8 Then
        XlvaCell = """" & Join(Split(Join(Split(cell, "\"), "\\"), """"), "\""") & """"
    Else
        near = Str(cell)
        rest = cell - Val(near)
        If rest <> 0 Then near = "{""near"":" & near & ",""rest"":" & Str(rest) & "}"
        XlvaCell = near
    End If
End Function

Private Function XlvaResult(answer)
    Dim fields, columns As Long, i As Long
    If answer = "error" Then
        XlvaResult = XlvaError()
        Exit Function
    End If
    fields = Split(answer, Chr(31))
    columns = Val(fields(0))
    If columns = 0 Then
        XlvaResult = XlvaValue(fields(1))
        Exit Function
    End If
    Dim grid(UBound(fields) \ columns - 1, columns - 1)
    For i = 0 To UBound(fields) - 1
        grid(i \ columns, i Mod columns) = XlvaValue(fields(i + 1))
    Next i
    XlvaResult = grid
End Function

Private Function XlvaValue(field)
    If Left(field, 1) = "n" Then XlvaValue = Val(Mid(field, 2)) Else XlvaValue = Mid(field, 2)
End Function
