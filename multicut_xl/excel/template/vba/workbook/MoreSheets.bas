Attribute VB_Name = "MoreSheets"
' The buttons on Start that bring out a hidden sheet. A link cannot lead to one.
Option Explicit

Public Sub ShowRolls()
    TurnTo "Rolls"
End Sub

Public Sub ShowPeriods()
    TurnTo "Periods"
End Sub

' Three other sheets have a column about machines, which a mill with one machine never sees.
Public Sub ShowMachines()
    Dim table As Variant
    On Error Resume Next
    For Each table In Array("items", "periods", "fixed_runs")
        ThisWorkbook.Names(table).RefersToRange.EntireColumn.Hidden = False
    Next table
    TurnTo "Machines"
End Sub

Public Sub ShowFixedRuns()
    TurnTo "Fixed runs"
End Sub

Public Sub ShowPastDemand()
    TurnTo "Past demand"
End Sub
