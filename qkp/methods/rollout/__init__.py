"""The paper's rollout, and in `generic` rollout in plain Python for any problem."""
