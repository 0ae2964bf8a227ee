"""The front door: the command, the service and the public Python names."""
