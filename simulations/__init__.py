"""The Django app: experiments, access, pages, tasks, admin and API."""
