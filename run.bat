@echo off
rem Open Mhoscope, making its environment on first use. Takes the same arguments as run.sh.
setlocal
set "CHECK=import sys; sys.exit(sys.version_info < (3, 11))"

set "PYTHON=py -3"
%PYTHON% -c "%CHECK%" >nul 2>nul
if "%ERRORLEVEL%"=="0" goto found
set "PYTHON=python"
%PYTHON% -c "%CHECK%" >nul 2>nul
if "%ERRORLEVEL%"=="0" goto found
echo Mhoscope needs Python 3.11 or newer. Install it, then run this again. 1>&2
set "STATUS=1"
goto failed

:found
%PYTHON% "%~dp0scripts\launch.py" %*
set "STATUS=%ERRORLEVEL%"
if "%STATUS%"=="0" exit /b 0

:failed
rem After a double-click, keep the console open long enough to read an error.
if "%~1"=="" pause
exit /b %STATUS%
