Attribute VB_Name = "Formulas"
' The worksheet functions. Each hands its arguments to the function of its name in multicut_xl/excel/udfs.py.
Option Explicit

Public Function MC_LENGTH(widths, lengths, demands, roll_width, slitters, cutters, _
        Optional rule, Optional unit, Optional edge_trim, Optional grades, _
        Optional max_trim, Optional max_roll_width, Optional min_width, Optional min_length, Optional max_length)
    MC_LENGTH = CallPython("MC_LENGTH", _
        Array(widths, lengths, demands, roll_width, slitters, cutters, rule, unit, edge_trim, grades, _
            max_trim, max_roll_width, min_width, min_length, max_length))
End Function

Public Function MC_TRIM_LOSS(widths, lengths, demands, roll_width, slitters, cutters, _
        Optional rule, Optional unit, Optional edge_trim, Optional grades, _
        Optional max_trim, Optional max_roll_width, Optional min_width, Optional min_length, Optional max_length)
    MC_TRIM_LOSS = CallPython("MC_TRIM_LOSS", _
        Array(widths, lengths, demands, roll_width, slitters, cutters, rule, unit, edge_trim, grades, _
            max_trim, max_roll_width, min_width, min_length, max_length))
End Function

Public Function MC_SAVING(widths, lengths, demands, roll_width, slitters, cutters, _
        Optional rule, Optional unit, Optional edge_trim, Optional grades, _
        Optional max_trim, Optional max_roll_width, Optional min_width, Optional min_length, Optional max_length)
    MC_SAVING = CallPython("MC_SAVING", _
        Array(widths, lengths, demands, roll_width, slitters, cutters, rule, unit, edge_trim, grades, _
            max_trim, max_roll_width, min_width, min_length, max_length))
End Function

Public Function MC_LOWER_BOUND(widths, lengths, demands, roll_width, slitters, cutters, _
        Optional unit, Optional edge_trim, Optional grades, _
        Optional max_trim, Optional max_roll_width, Optional min_width, Optional min_length, Optional max_length)
    MC_LOWER_BOUND = CallPython("MC_LOWER_BOUND", _
        Array(widths, lengths, demands, roll_width, slitters, cutters, unit, edge_trim, grades, _
            max_trim, max_roll_width, min_width, min_length, max_length))
End Function

Public Function MC_PATTERNS(widths, lengths, demands, roll_width, slitters, cutters, _
        Optional rule, Optional unit, Optional edge_trim, Optional grades, Optional names, _
        Optional max_trim, Optional max_roll_width, Optional min_width, Optional min_length, Optional max_length)
    MC_PATTERNS = CallPython("MC_PATTERNS", _
        Array(widths, lengths, demands, roll_width, slitters, cutters, rule, unit, edge_trim, grades, names, _
            max_trim, max_roll_width, min_width, min_length, max_length))
End Function

Public Function MC_TARGET(forecasts, _
        Optional deviation, Optional gamma, Optional holding_cost, Optional backlog_cost, Optional stock, Optional firm_periods)
    MC_TARGET = CallPython("MC_TARGET", _
        Array(forecasts, deviation, gamma, holding_cost, backlog_cost, stock, firm_periods))
End Function

Private Function CallPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
    #If Mac Then
        CallPython = "Needs Excel for Windows: press Quick estimate instead."
    #Else
        On Error GoTo failed
        ' ThisWorkbook, and never the formula's own: xlwings takes its sheets named *.py for code.
        CallPython = FormulaServer().CallUDF("multicut_xl.excel.udfs", functionName, arguments, ThisWorkbook, Application.Caller)
        Exit Function
failed:
        CallPython = "Needs Python: run ""multicut doctor"" in a terminal."
    #End If
End Function
