"""Running an installation: health, status, diagnosis, backup and logs."""
