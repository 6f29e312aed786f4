"""What users run: the Python API, batch jobs, the server, `listen` and the editor."""
