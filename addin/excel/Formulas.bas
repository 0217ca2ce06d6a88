Attribute VB_Name = "Formulas"
Option Explicit

$functions
Public Sub DescribeFunctions()
#If Not Mac Then
    ' Help text is a comfort, and must never stop Excel from starting.
    On Error Resume Next
$descriptions
    ThisWorkbook.Saved = True
#End If
End Sub
