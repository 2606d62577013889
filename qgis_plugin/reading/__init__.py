"""From Processing's parameters and the project's layers to the core's inputs."""
