"""The engine: plain typed Python that never imports Django or Celery."""
