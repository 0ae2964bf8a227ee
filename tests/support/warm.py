"""What the server that forks commands loads once, so that each command starts in a tenth of the time."""

import importlib

from config.load import load_plant
from tests.support.needs import DATA

for module in (
    "boilerhouse.cli",
    "boilerhouse.service.schedule",
    "boilerhouse.service.job_table",
    "ingest.pipeline.importing",
    "influxdb_client",
):
    importlib.import_module(module)
load_plant(DATA / "steam.toml")
