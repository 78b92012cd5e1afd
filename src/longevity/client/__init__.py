"""The Python client. Only `local_process`, which runs in a process of its own, imports the service."""
