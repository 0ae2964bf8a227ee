"""InfluxDB 1.x, 2.x and 3, through the two things all of them speak: InfluxQL and line protocol."""
