Attribute VB_Name = "Wizard"
' Describes the worksheet functions in the function wizard. Excel takes at most 255 characters for each text.
Option Explicit
Option Private Module

Private Const ORDERS As String = "Each item's width, as a row or a column|Each item's length|Pieces wanted of each item|" & _
    "Width of the roll; of several, the widest is used|Most lanes in a pattern|Most different items in a pattern|"
Private Const RULE As String = "best (the default), area, demand, length, width, knapsack or single_cutter|"
Private Const EXTRAS As String = "Unit of the sizes: mm (the default), cm, m or in|Width lost at both edges together|" & _
    "Each item's grade: different grades never share a pattern"
Private Const LIMITS As String = "|Most width that a run may leave unused, edge trim included|Wider rolls do not fit the machine|" & _
    "Narrowest lane|Shortest cut|Longest cut"

Public Sub DescribeFunctions()
    Dim wasSaved As Boolean
    On Error Resume Next
    wasSaved = ThisWorkbook.Saved
    Describe "MC_LENGTH", "Web length that covers the orders, in metres, or in feet for sizes in inches.", _
        ORDERS & RULE & EXTRAS & LIMITS
    Describe "MC_TRIM_LOSS", "Share of the paper that is wasted in covering the orders.", _
        ORDERS & RULE & EXTRAS & LIMITS
    Describe "MC_SAVING", "Share of the web length that is saved over a machine with a single cutter.", _
        ORDERS & RULE & EXTRAS & LIMITS
    Describe "MC_LOWER_BOUND", "A web length that no plan for the orders can beat.", ORDERS & EXTRAS & LIMITS
    Describe "MC_PATTERNS", "The runs that cover the orders, as a table that spills.", _
        ORDERS & RULE & EXTRAS & "|Each item's name" & LIMITS
    Describe "MC_TARGET", "Pieces to make in each period so that stock guards against a wrong forecast.", _
        "Forecast for each period, as a row or a column|How far demand may stray; 0.3 (the default) is 30%|" & _
        "Share of the periods that may go wrong together; 0.5 by default|Cost of holding a piece for a period; 1 by default|" & _
        "Cost of a piece that is a period late; 5 by default|Opening stock|Periods at the start that hold confirmed orders"
    ThisWorkbook.Saved = wasSaved
End Sub

Private Sub Describe(ByVal functionName As String, ByVal purpose As String, ByVal arguments As String)
    #If Mac Then
        ' There are no worksheet functions to describe.
    #Else
        Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, _
            Description:=purpose, Category:="Multicut", ArgumentDescriptions:=Split(arguments, "|")
    #End If
End Sub
