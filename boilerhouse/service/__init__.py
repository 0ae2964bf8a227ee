"""The running service: its schedule, its log, and the dashboard as its child process."""
