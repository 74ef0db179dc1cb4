Attribute VB_Name = "Host"
' How the add-in reaches Python. It serves workbooks that nobody has trusted, so it does not go through the xlwings
' add-in, which lets the active workbook choose the interpreter and its modules. Nothing of a workbook is in a command.
' The files named here are written by excel/setup/add_in.py, and the command is read by excel/add_in.py.
' Saved workbooks call Press, Obstacle and FormulaServer in the add-in, so their arguments are fixed.
Option Explicit
Option Private Module

Public Const NO_HELP As String = "New workbook opens an example week to plan in, with a Help sheet. " & _
    "Plan this list plans the order list that is open or selected."

#If Mac Then
#Else
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal path As LongPtr) As LongPtr
    #If Win64 Then
        Private Const LIBRARY As String = "multicut-xlwings64.dll"
        Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "multicut-xlwings64.dll" _
            (ByRef server As Variant, ByVal command As String, ByVal mode As Long) As Long
    #Else
        Private Const LIBRARY As String = "multicut-xlwings32.dll"
        Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "multicut-xlwings32.dll" _
            (ByRef server As Variant, ByVal command As String, ByVal mode As Long) As Long
    #End If
#End If

Private pressedIn As String
Private serving As String

Public Function ServedBook() As Workbook
    Set ServedBook = ActiveWorkbook
End Function

' Python asks for this. On a Mac, another workbook may be active by then.
Public Function PressedBook() As String
    PressedBook = pressedIn
End Function

Public Sub DescribeAfter(ByVal seconds As Long)
    On Error Resume Next
    Application.OnTime DateAdd("s", seconds, Now), "multicut.xlam!DescribeIfShown"
End Sub

' Excel refuses the formulas' descriptions until it shows a workbook, and it usually starts without one.
Public Sub DescribeIfShown()
    If ActiveWorkbook Is Nothing Then
        DescribeAfter 3
    Else
        DescribeFunctions
    End If
End Sub

Public Function IsSaved(ByVal bookName As String) As Boolean
    IsSaved = Workbooks(bookName).Saved
End Function

Public Function UnfitBook() As String
    If ActiveWorkbook Is Nothing Then UnfitBook = "Open a workbook first, and allow editing. Or press New workbook."
End Function

Public Sub StartPython(ByVal job As String)
    ' The job goes into a command, and a shape in any workbook can call a macro with words of its own.
    If job Like "*[!a-z]*" Then Exit Sub
    pressedIn = ActiveWorkbook.Name
    Launch job
End Sub

#If Mac Then

' The sandbox hides what could be checked.
Public Function Obstacle() As String
    Obstacle = ""
End Function

Private Sub Launch(ByVal job As String)
    ' The analyser knows only the VBA of Windows, which lacks this.
    '@pyvba-ignore-next-line: unknown-call
    AppleScriptTask "multicut.applescript", "press", job
End Sub

#Else

Public Function Obstacle() As String
    On Error GoTo failed
    Obstacle = "Excel cannot find Python: " & SET_UP
    If CreateObject("Scripting.FileSystemObject").FileExists(Python()) Then Obstacle = ""
failed:
End Function

Private Sub Launch(ByVal job As String)
    Const HIDDEN As Long = 0
    Select Case CreateObject("WScript.Shell").Run(PythonCommand(job & " " & Application.Hwnd), HIDDEN, True)
        Case 0
        Case 1
            ' Python's own status for a failed import, and also the one that Task Manager gives it.
            Say "Python has ended. Unless you ended it, it cannot load Multicut: " & SET_UP
        Case Else
            Err.Raise vbObjectError
    End Select
End Sub

' xlwings' library starts the server once, starts it again if it has ended, and ends it with Excel.
Public Function FormulaServer() As Object
    Const START As Long = 1
    Dim server As Variant, path As String
    If serving = "" Then
        ' By its whole path, or Windows would look for it in the current folder, which may be a workbook's.
        path = OwnFile(LIBRARY)
        If LoadLibraryW(StrPtr(path)) = 0 Then Exit Function
        serving = PythonCommand("serve $(CLSID)")
    End If
    If XLPyDLLActivateAuto(server, serving, START) = 0 Then Set FormulaServer = server
End Function

' -P and -E keep the current folder off Python's path.
Private Function PythonCommand(ByVal arguments As String) As String
    PythonCommand = """" & Python() & """ -E -P -m multicut_xl.excel.add_in " & arguments
End Function

Private Function Python() As String
    Const READING As Long = 1, UTF16 As Long = -1
    Python = CreateObject("Scripting.FileSystemObject").OpenTextFile(OwnFile("python.txt"), READING, False, UTF16).ReadAll()
End Function

' Environ would lose any letter of the user's name that the system's code page lacks.
Private Function OwnFile(ByVal fileName As String) As String
    OwnFile = CreateObject("WScript.Shell").ExpandEnvironmentStrings("%APPDATA%") & "\Multicut\" & fileName
End Function

#End If
