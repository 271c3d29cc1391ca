import qkp


def lightest_first(instance, limits, seed, *, spare: int = 0):
    order = instance.weights.argsort(kind="stable")
    return order[instance.weights[order].cumsum() <= instance.capacity - spare]


def with_evidence(instance, limits, seed):
    print("packing")
    items = lightest_first(instance, limits, seed)
    return qkp.Answer(items, metrics={"packed": len(items)}, trace={"size": [0, len(items)]})
