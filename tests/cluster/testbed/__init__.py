"""Real clusters on one machine: hosts in namespaces, on a network with no way out."""
