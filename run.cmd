@echo off
rem Runs a command in the project's own virtual environment, which it sets up when needed.
rem   .\run.cmd s2tt --help
setlocal
set "s2python="
for %%P in (python py python3) do (
    if not defined s2python (
        call %%P -S -c "import sys; sys.exit(sys.hexversion < 0x030B0000)" >nul 2>&1 <nul && set "s2python=%%P"
    )
)
if not defined s2python (
    >&2 echo s2tt needs Python 3.11 or later
    exit /b 2
)
%s2python% "%~dp0run.py" %*
exit /b %errorlevel%
