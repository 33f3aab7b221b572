"""The course as a student or lecturer opens it: its folder, JupyterLab and the lecture server."""
