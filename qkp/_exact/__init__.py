"""The branch and bound behind the `exact` method. Its arithmetic is in `qkp._kernels.exact`."""
