Attribute VB_Name = "ForPython"
' What Python asks of Excel where xlwings has no call that is the same on Windows and Mac.
' Saved workbooks keep these macros as they were, so their arguments are fixed. Only the add-in is given a bookName.
Option Explicit
Option Private Module

Public Sub SayNotInstalled()
    Application.StatusBar = False
    Say "Python cannot load Multicut: " & SET_UP
End Sub

Public Function SetUpTrouble() As String
    SetUpTrouble = Obstacle()
End Function

' How many rows there are down to the last filled one. Find and End would skip rows that a filter hides.
Public Function FilledRows(ByVal sheetName As String, ByVal area As String, Optional ByVal bookName As String) As Long
    Dim block As Range
    Dim least As Long, most As Long, middle As Long
    Set block = SheetOf(sheetName, bookName).Range(area)
    most = block.Rows.Count
    Do While least < most
        middle = (least + most + 1) \ 2
        If Application.WorksheetFunction.CountA(block.Rows(middle).Resize(most - middle + 1)) > 0 Then
            least = middle
        Else
            most = middle - 1
        End If
    Loop
    FilledRows = least
End Function

' Python never asks this of a cell whose Value overflows: see excel/live/values.py.
' The row, column and true value of each cell that a block read gets wrong, such as "3,2,#2042 7,1,.00004 ".
' Then, after a tab, each run of numbers that have one format: its first row, last row, column and format.
Public Function MisreadCells(ByVal sheetName As String, ByVal area As String, Optional ByVal bookName As String) As String
    Dim block As Range
    Dim values As Variant, exact As Variant
    Dim r As Long, c As Long, first As Long, last As Long
    Dim inColumn As String, truth As String, formats As String
    Set block = SheetOf(sheetName, bookName).Range(area)
    values = block.Value
    exact = block.Value2
    If Not IsArray(values) Then
        truth = TrueValue(values, exact)
        If truth <> "" Then MisreadCells = "1,1," & truth
        MisreadCells = MisreadCells & FormatRuns(block, 1, 1, 1)
        Exit Function
    End If
    For c = 1 To UBound(values, 2)
        inColumn = ""
        first = 0
        For r = 1 To UBound(values, 1)
            Select Case VarType(values(r, c))
                Case vbError, vbCurrency
                    truth = TrueValue(values(r, c), exact(r, c))
                    If truth <> "" Then inColumn = inColumn & r & "," & c & "," & truth & " "
                Case vbDouble
                    If first = 0 Then first = r
                    last = r
            End Select
        Next r
        MisreadCells = MisreadCells & inColumn
        If first > 0 Then formats = formats & FormatRuns(block, first, last, c)
    Next c
    MisreadCells = MisreadCells & formats
End Function

' An error value would read as an empty cell, and one formatted as currency is rounded to four decimals.
Private Function TrueValue(ByVal shown As Variant, ByVal exact As Variant) As String
    If IsError(shown) Then
        TrueValue = "#" & CLng(shown)
    ElseIf VarType(shown) = vbCurrency Then
        ' Str writes a decimal point in every language.
        If CDbl(shown) <> exact Then TrueValue = Trim$(Str$(exact))
    End If
End Function

' By halving, because formats are slow to read, and Excel says Null of cells whose formats differ.
' Python cannot ask for them itself: it might get them in the planner's language.
Private Function FormatRuns(ByVal block As Range, ByVal first As Long, ByVal last As Long, ByVal c As Long) As String
    Dim pattern As Variant, middle As Long
    pattern = block.Cells(first, c).Resize(last - first + 1, 1).NumberFormat
    If IsNull(pattern) Then
        middle = (first + last) \ 2
        FormatRuns = FormatRuns(block, first, middle, c) & FormatRuns(block, middle + 1, last, c)
    ElseIf pattern <> "General" Then
        FormatRuns = vbTab & first & "," & last & "," & c & "," & Replace(pattern, vbTab, " ")
    End If
End Function

' Why the sheet cannot be written, or nothing. Excel skips the rows that a filter hides when it fills a block.
Public Function MakeWritable(ByVal sheetName As String, Optional ByVal bookName As String) As String
    Dim sheet As Worksheet
    On Error GoTo failed
    MakeWritable = "The sheet " & sheetName & " has been renamed or deleted. Give it back its name, " & _
        "or make a new workbook and bring this one in with Import."
    Set sheet = SheetOf(sheetName, bookName)
    MakeWritable = "The sheet " & sheetName & " is protected. Unprotect it on the Review tab, then try again."
    If sheet.ProtectContents Then Exit Function
    If sheet.FilterMode Then sheet.ShowAllData
    MakeWritable = ""
failed:
End Function

' firstRows lists the rows that start a page, such as "12,40". It fails where there is no printer, which does no harm.
Public Sub SetPages(ByVal sheetName As String, ByVal area As String, ByVal firstRows As String, _
        ByVal fixedRows As Long, ByVal pageColumns As Long, Optional ByVal bookName As String)
    Dim sheet As Worksheet
    Dim firstRow As Variant
    Dim lastRow As Long, zoom As Variant
    On Error GoTo failed
    Set sheet = SheetOf(sheetName, bookName)
    lastRow = sheet.Range(area).Rows.Count
    If lastRow > fixedRows Then sheet.Rows((fixedRows + 1) & ":" & lastRow).AutoFit
    ' Resetting the breaks can reset the scale too.
    zoom = sheet.PageSetup.Zoom
    sheet.ResetAllPageBreaks
    TalkToPrinter False
    sheet.PageSetup.PrintArea = area
    sheet.PageSetup.Zoom = zoom
    TalkToPrinter True
    For Each firstRow In Split(firstRows, ",")
        sheet.HPageBreaks.Add sheet.Cells(CLng(firstRow), 1)
    Next firstRow
    If sheet.Range(area).Columns.Count > pageColumns Then sheet.VPageBreaks.Add sheet.Cells(1, pageColumns + 1)
    Exit Sub
failed:
    TalkToPrinter True
End Sub

' Each property of PageSetup goes to the printer's driver by itself, unless this is off. They then go together.
Private Sub TalkToPrinter(ByVal wanted As Boolean)
    #If Mac Then
    #Else
        On Error Resume Next
        Application.PrintCommunication = wanted
    #End If
End Sub

Public Sub TurnTo(ByVal sheetName As String, Optional ByVal bookName As String)
    Dim sheet As Worksheet
    On Error Resume Next
    Set sheet = SheetOf(sheetName, bookName)
    sheet.Visible = xlSheetVisible
    Application.Goto sheet.Range("A1"), True
End Sub

' The rows of the area that a filter or the planner has hidden, such as "5 6 9 ".
Public Function HiddenRows(ByVal sheetName As String, ByVal area As String, Optional ByVal bookName As String) As String
    Dim block As Range
    For Each block In SheetOf(sheetName, bookName).Range(area).Rows
        If block.EntireRow.Hidden Then HiddenRows = HiddenRows & block.Row & " "
    Next block
End Function

Private Function SheetOf(ByVal sheetName As String, ByVal bookName As String) As Worksheet
    If bookName = "" Then
        Set SheetOf = ThisWorkbook.Worksheets(sheetName)
    Else
        Set SheetOf = Workbooks(bookName).Worksheets(sheetName)
    End If
End Function
