Attribute VB_Name = "Callbacks"
' One for each button on the workbook's own tab.
Option Explicit

Public Sub RibbonPlanWeek(control As Object)
    PlanWeek
End Sub

Public Sub RibbonCutOrders(control As Object)
    CutOrders
End Sub

Public Sub RibbonQuickEstimate(control As Object)
    QuickEstimate
End Sub

Public Sub RibbonCompareRisk(control As Object)
    CompareRisk
End Sub

Public Sub RibbonCheckInputs(control As Object)
    CheckInputs
End Sub

Public Sub RibbonEmailResults(control As Object)
    EmailResults
End Sub

Public Sub RibbonScorePlan(control As Object)
    ScorePlan
End Sub

Public Sub RibbonLockRuns(control As Object)
    LockRuns
End Sub

Public Sub RibbonCloseDay(control As Object)
    CloseDay
End Sub

Public Sub RibbonWhatIf(control As Object)
    WhatIf
End Sub

Public Sub RibbonAcceptTrial(control As Object)
    AcceptTrial
End Sub

Public Sub RibbonUndoLast(control As Object)
    UndoLast
End Sub

Public Sub RibbonImportOrders(control As Object)
    ImportOrders
End Sub

Public Sub RibbonShowHelp(control As Object)
    ShowHelp
End Sub
