"""The default method. Its kernels seldom use `min` and `max`: each type of those is compiled."""
