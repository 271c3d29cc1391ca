from .session import find_cluster, ray_session

__all__ = ["find_cluster", "ray_session"]
