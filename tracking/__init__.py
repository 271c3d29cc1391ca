"""What is remembered: the run record, the journal and MLflow. Internal to the `qkp` command."""
