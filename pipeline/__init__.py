"""Turn a command line or a call into a job: read its settings, run its steps and publish its results."""
