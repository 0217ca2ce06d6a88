@echo off
rem Installs pywoods for this user. It needs no administrator.
setlocal
pushd "%~dp0"
set "RECENT=import sys; sys.exit(sys.version_info < (3, 11))"
set "PYTHON=py -3.12"
%PYTHON% -c "%RECENT%" >nul 2>&1 && goto install
set "PYTHON=py -3"
%PYTHON% -c "%RECENT%" >nul 2>&1 && goto install
set "PYTHON=python"
%PYTHON% -c "%RECENT%" >nul 2>&1 && goto install
set PYTHON="%LOCALAPPDATA%\Programs\Python\Python312\python.exe"
if exist %PYTHON% goto install

echo Python is not on this computer, so it will be installed for you alone.
for %%F in (python-3.12*.exe) do "%%F" /passive InstallAllUsers=0 Include_launcher=0
if not exist %PYTHON% winget install --exact --id Python.Python.3.12 --scope user
if exist %PYTHON% goto install
echo Python could not be installed. Get Python 3.12 from python.org, then run this again.
goto finish

:install
%PYTHON% set_up.py

:finish
popd
pause
