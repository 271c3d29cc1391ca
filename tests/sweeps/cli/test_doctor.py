from importlib import metadata

from sweeps.cli import doctor


def test_a_ray_outside_the_declared_range_is_named(monkeypatch):
    assert doctor._unsupported_ray() == ""
    monkeypatch.setattr(metadata, "version", lambda name: "3.0.0")
    assert "Ray 3.0.0 is installed" in doctor._unsupported_ray()
