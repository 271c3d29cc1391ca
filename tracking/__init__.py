"""What is remembered: the run record, the journal and MLflow. Internal to the `qkp` command."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
