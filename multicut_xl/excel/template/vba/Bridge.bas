Attribute VB_Name = "Bridge"
' Starts Python for a button, or says in one sentence why it cannot. The workbook and the add-in each have a Host.
Option Explicit
Option Private Module

Public Const SET_UP As String = "install Multicut, run ""multicut install"" in a terminal, and restart Excel."
Private Const STILL_WORKING As String = "Multicut is still working on the last button: wait for its results"

' Whether a macro is waiting for Python. VBA forgets it if every macro is ended.
Private waiting As Boolean

Public Sub Press(ByVal job As String)
    Dim calculation As Long
    If Not Ready() Then Exit Sub
    On Error GoTo failed
    calculation = Application.Calculation
    Application.EnableCancelKey = xlDisabled
    Application.StatusBar = "Multicut: starting"
    ' Excel's constants are 1, not True, so "Not Mac" would hold on a Mac too.
    #If Mac Then
        ' A Mac does not wait for Python, so nothing here could unlock Excel again.
        StartPython job
    #Else
        ' Excel would take clicks and keys while it waits. It never unlocks itself, so every way out must Restore.
        waiting = True
        Application.Interactive = False
        StartPython job
        ' Python has ended, perhaps without tidying up.
        Restore calculation
    #End If
    Exit Sub
failed:
    Restore calculation
    Say "Multicut could not start Python: run ""multicut doctor"" in a terminal to find out why."
End Sub

Public Function Ready() As Boolean
    Dim reason As String
    If waiting Then reason = STILL_WORKING & "."
    If reason = "" Then reason = Obstacle()
    If reason = "" Then reason = UnfitBook()
    #If Mac Then
        If reason = "" Then reason = StillWorking()
    #End If
    If reason <> "" Then Say reason
    Ready = (reason = "")
End Function

Public Sub Say(ByVal message As String)
    MsgBox message, vbInformation, "Multicut"
End Sub

Public Sub Restore(ByVal calculation As Long)
    On Error Resume Next
    waiting = False
    #If Mac Then
    #Else
        Application.Interactive = True
    #End If
    Application.StatusBar = False
    Application.Cursor = xlDefault
    Application.ScreenUpdating = True
    Application.Calculation = calculation
End Sub

' A Mac does not wait for Python, so a second click would set two of them writing. It is said only once, because
' a Python that was killed leaves its words in the status bar.
Private Function StillWorking() As String
    Dim status As String
    status = CStr(Application.StatusBar)
    If status = "Running..." Or Left$(status, 9) = "Multicut:" Then
        StillWorking = STILL_WORKING & ", or press again if it has stopped."
        Application.StatusBar = False
    End If
End Function
