"""Running experiments on workers.

The experiment's row is the truth, and a Celery message only wakes a worker. A worker claims the row by a conditional
update and takes an attempt number; every later write is conditional on that number, so a message may be lost or come
twice and the run still ends exactly once. The sweeper publishes again what was lost and takes back what fell silent.
"""
