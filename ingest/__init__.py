"""What comes in and is kept: InfluxDB, files, the simulator, the store and the jobs."""
