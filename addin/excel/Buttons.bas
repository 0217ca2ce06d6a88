Attribute VB_Name = "Buttons"
Option Explicit

Public Sub PressButton(control As IRibbonControl)
    RunButton control.ID
End Sub

' Only these fixed texts ever reach Python, whoever asks.
Public Function ButtonCode(ByVal buttonName As String) As String
    Select Case buttonName
$cases
    End Select
End Function
