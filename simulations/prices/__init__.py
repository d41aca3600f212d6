"""The table of hourly PVPC and surplus prices that runs read, and the download that fills it."""
