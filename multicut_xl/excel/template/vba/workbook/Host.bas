Attribute VB_Name = "Host"
' How a planner's workbook reaches Python: through the xlwings add-in, or else Multicut's. So a file that is sent by
' email holds no code that starts a program. A VBA reference to an add-in would be a compile error wherever it is absent.
Option Explicit
Option Private Module

Public Const NO_HELP As String = "The Help sheet has been renamed or deleted."

Private server As Object

Public Function ServedBook() As Workbook
    Set ServedBook = ThisWorkbook
End Function

' What keeps Python from starting, or nothing. xlwings would show a box of its own, so look first.
Public Function Obstacle() As String
    Dim python As String
    On Error GoTo failed
    Obstacle = "Multicut's add-in is missing: " & SET_UP
    If ByMulticut() Then
        Obstacle = Application.Run("multicut.xlam!Obstacle")
        Exit Function
    End If
    #If Mac Then
        python = AskXlwings("GetConfig", "INTERPRETER_MAC")
    #Else
        python = AskXlwings("GetConfig", "INTERPRETER_WIN")
    #End If
    Obstacle = "Excel cannot find Python: " & SET_UP
    If python = "" Then Exit Function
    #If Mac Then
        ' The sandbox may hide a file that is there.
    #Else
        If Not AskXlwings("FileExists", python) Then Exit Function
    #End If
    Obstacle = ""
failed:
End Function

' xlwings cuts a workbook's name short at "=", and on a Mac puts its whole path into a shell command.
Public Function UnfitBook() As String
    Dim mark As Variant
    If ByMulticut() Then Exit Function
    If InStr(ThisWorkbook.Name, "=") > 0 Then UnfitBook = "="
    #If Mac Then
        For Each mark In Array("$", "`", """", "|", "\")
            If InStr(ThisWorkbook.FullName, mark) > 0 Then UnfitBook = mark
        Next mark
    #End If
    If UnfitBook <> "" Then UnfitBook = "Save this workbook under a name and folder without " & UnfitBook & ", then try again."
End Function

' An error inside xlwings reaches no handler here: it ends every macro. Only a timer outlives that, and can tidy up.
Public Sub StartPython(ByVal job As String)
    Dim moment As Date, tidying As String
    ' Either add-in serves the active workbook.
    ThisWorkbook.Activate
    If ByMulticut() Then
        ' On a Mac, it would take these words for those of a button that is still working.
        Application.StatusBar = False
        Application.Run "multicut.xlam!Press", job
        Exit Sub
    End If
    moment = Now
    tidying = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!'Restore " & Application.Calculation & "'"
    SetTimer moment, tidying, True
    AskXlwings "RunPython", PythonCommand(job)
    SetTimer moment, tidying, False
End Sub

' xlwings lets the active workbook choose which Python starts, and formulas are worked out behind other workbooks too.
Public Function FormulaServer() As Object
    If ActiveWorkbook Is ThisWorkbook And IsLoaded("xlwings.xlam") Then
        If server Is Nothing Then
            If Obstacle() <> "" Then Exit Function
        End If
        Set server = Application.Run(InAddIn("xlwings.xlam", "XLPy"))
    End If
    If server Is Nothing Then
        Set FormulaServer = Application.Run(InAddIn("multicut.xlam", "FormulaServer"))
    Else
        Set FormulaServer = server
    End If
End Function

Private Sub SetTimer(ByVal moment As Date, ByVal macro As String, ByVal wanted As Boolean)
    On Error Resume Next
    Application.OnTime moment, macro, , wanted
End Sub

' One line with no double quote, which both cmd.exe and sh pass on unchanged. A failed import must not show a traceback,
' nor leave xlwings to tidy up as Python exits: see excel/other_excels.py. The macro that says so is called by its
' workbook's name, or Excel would seek it in the workbook in front.
Private Function PythonCommand(ByVal job As String) As String
    Dim engine As String
    #If Mac Then
        engine = "xlwings._xlmac"
    #Else
        engine = "xlwings._xlwindows"
    #End If
    PythonCommand = "exec('''try: from multicut_xl.excel.buttons import press\n" & _
        "except Exception: import atexit, xlwings; atexit.unregister(" & engine & ".cleanup); " & _
        "book = xlwings.Book.caller(); q = chr(39); " & _
        "book.app.macro(q + book.name.replace(q, q + q) + q + chr(33) + 'SayNotInstalled')()\n" & _
        "else: press('" & job & "') ''')"
End Function

Private Function AskXlwings(ByVal procedure As String, ByVal argument As String) As Variant
    AskXlwings = Application.Run(InAddIn("xlwings.xlam", procedure), argument)
End Function

Private Function ByMulticut() As Boolean
    ByMulticut = IsLoaded("multicut.xlam") And Not IsLoaded("xlwings.xlam")
End Function

Private Function IsLoaded(ByVal fileName As String) As Boolean
    On Error Resume Next
    IsLoaded = (Workbooks(fileName).Name <> "")
End Function

' It fails unless the add-in is loaded. Application.Run would then open any file of that name in the current folder.
Private Function InAddIn(ByVal fileName As String, ByVal procedure As String) As String
    InAddIn = Workbooks(fileName).Name & "!" & procedure
End Function
