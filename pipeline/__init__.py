"""The job: command line, settings, choice of runner, assembling the steps and publishing results."""
