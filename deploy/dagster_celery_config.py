"""The workers' settings. dagster-celery finds this module in the folder that a worker is started from."""

import os

broker_url = os.environ["CELERY_BROKER_URL"]
result_backend = os.environ["CELERY_RESULT_BACKEND"]

# A worker takes a run only when it can start it, so one that dies takes no waiting run with it.
worker_disable_prefetch = True
worker_prefetch_multiplier = 1

# Each run gets a fresh process, which sees the banks and settings of the moment. The libraries are
# imported once, before it is forked.
worker_max_tasks_per_child = 1
imports = ["dagster_project.definitions", "great_expectations"]
