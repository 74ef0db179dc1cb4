Attribute VB_Name = "Buttons"
' One macro for each button that the workbook and the add-in both have.
Option Explicit

Public Sub PlanWeek()
    Press "plan"
End Sub

Public Sub CutOrders()
    Press "cut"
End Sub

Public Sub QuickEstimate()
    Press "estimate"
End Sub

Public Sub CompareRisk()
    Press "compare"
End Sub

Public Sub CheckInputs()
    Press "check"
End Sub

Public Sub EmailResults()
    Press "email"
End Sub

Public Sub ScorePlan()
    Press "score"
End Sub

Public Sub LockRuns()
    Press "lock"
End Sub

Public Sub CloseDay()
    Press "close"
End Sub

Public Sub NextWeek()
    Press "next"
End Sub

Public Sub WhatIf()
    Press "whatif"
End Sub

Public Sub AcceptTrial()
    Press "accept"
End Sub

Public Sub UndoLast()
    Press "undo"
End Sub

Public Sub ImportAgain()
    Press "again"
End Sub

Public Sub ImportOrders()
    Dim chosen As Variant, cell As Range
    If Not Ready() Then Exit Sub
    On Error Resume Next
    Set cell = ServedBook.Names("multicut_file").RefersToRange
    If cell Is Nothing Then
        Say "Orders are imported into a planner's workbook. Press New workbook, or open the list and press Plan this list."
        Exit Sub
    End If
    On Error GoTo failed
    #If Mac Then
        chosen = Application.GetOpenFilename()
    #Else
        chosen = Application.GetOpenFilename("Exports,*.csv;*.tsv;*.txt;*.xlsx;*.xlsm;*.xls", 1, "Import", , True)
    #End If
    If VarType(chosen) = vbBoolean Then Exit Sub
    If IsArray(chosen) Then chosen = Join(chosen, vbLf)
    ' The paths travel in a cell, because the command passes through a shell.
    cell.Value = "'" & chosen
    Press "import"
    Exit Sub
failed:
    Say "That file could not be chosen: " & Err.Description
End Sub

' Help needs no Python, so that it can explain how to get it.
Public Sub ShowHelp()
    On Error GoTo failed
    ServedBook.Activate
    ServedBook.Worksheets("Help").Activate
    Exit Sub
failed:
    Say NO_HELP
End Sub
