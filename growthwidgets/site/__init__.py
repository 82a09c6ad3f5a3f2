"""The static site: JupyterLite, with Python running in each student's browser.

`build` and the modules that it imports run on the teacher's computer. `installer` and the scripts in ``web/``
run in the browser.
"""
