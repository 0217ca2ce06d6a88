' These take the place of xlwings' own procedures, which let the active workbook, or a file
' beside it, choose the program to start. Here only the user's own settings file does, and no
' procedure takes code or a program from its caller, since a cell's formula can be that caller.

Private Function GetConfig(ByVal configKey As String, Optional ByVal fallback As String = "") As String
    Dim settingsFile As String, key As String, setting As String, handle As Long
    GetConfig = fallback
    If Left$(configKey, 12) <> "INTERPRETER_" Then Exit Function
#If Mac Then
    settingsFile = Environ("HOME") & "/pywoods.conf"
#Else
    settingsFile = Environ("USERPROFILE") & "\.pywoods\pywoods.conf"
#End If
    handle = FreeFile
    On Error GoTo notInstalled
    Open settingsFile For Input As #handle
    Do While Not EOF(handle)
        Input #handle, key, setting
        If key = configKey Then GetConfig = setting
    Loop
    Close #handle
    If GetConfig <> fallback Then Exit Function
notInstalled:
    On Error GoTo 0
    Err.Raise 1002, Description:="pywoods is not set up for this user. Run its installer again."
End Function

Private Function XLPyCommand() As String
    ' -I keeps the current folder, which may be a workbook's, off Python's path.
    XLPyCommand = Environ("SystemRoot") & "\System32\cmd.exe /K " & Chr(34) & Chr(34) & _
        GetConfig("INTERPRETER_WIN") & Chr(34) & " -I -B -c " & Chr(34) & _
        "import xlwings; xlwings.serve('$(CLSID)')" & Chr(34) & Chr(34)
End Function

Public Sub RunButton(ByVal buttonName As String)
    Dim code As String
    code = ButtonCode(buttonName)
    If code = "" Then Exit Sub
    On Error GoTo failed
    If ActiveWorkbook Is Nothing Then Application.Workbooks.Add
    Application.StatusBar = "pywoods: starting"
#If Mac Then
    Dim request As String, outcome As String
    request = "false|" & GetConfig("INTERPRETER_MAC") & " -I|" & code & "||" & _
        Left$(Application.Path, Len(Application.Path) - 4) & "|" & Environ("HOME") & "/pywoods.log"
    outcome = AppleScriptTask("xlwings-" & XLWINGS_VERSION & ".applescript", "VbaHandler", request)
#Else
    XLPy.SetAttr XLPy.Module("xlwings._xlwindows"), "BOOK_CALLER", ActiveWorkbook
    XLPy.Exec "" & code & ""
#End If
    Application.StatusBar = False
    Exit Sub
failed:
    Application.StatusBar = False
    MsgBox Err.Description & vbNewLine & vbNewLine & "For help, run: pywoods doctor", vbCritical, "pywoods"
End Sub

' On macOS xlwings calls this when Python ends.
Private Sub CleanUp()
    Application.StatusBar = False
    Application.ScreenUpdating = True
End Sub
