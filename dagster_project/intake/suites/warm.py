"""Importing this makes Great Expectations ready, as a worker does while the run is busy with other things."""

from dagster_project.intake.suites.engine import whole_frame

whole_frame()
