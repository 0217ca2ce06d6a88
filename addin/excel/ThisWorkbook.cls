Option Explicit

Private Sub Workbook_Open()
    ' Excel will not describe a hidden workbook's functions until another workbook is showing.
    Application.OnTime Now + TimeSerial(0, 0, 2), "'" & ThisWorkbook.Name & "'!DescribeFunctions"
End Sub
