"""What is wrong or ambiguous is refused with file, line and cause, and nothing else comes out."""

import gzip
import io
import random
import tracemalloc
import zipfile

import numpy as np
import pytest

import qkp
from qkp.io import text as text_module
from qkp.io.solutions import read_solutions
from tests.qkp.io.samples import EDGES, ITEMS, JSON, PAIRS, STANDARD, npz, put, workbook
from tests.qkp.io.test_models import LP, MPS, OPB
from tests.qkp.io.test_published import LAYOUTS


def repacked(archive, change):
    """`archive` with `change(name, data)` applied to each member."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return packed.getvalue()


BIG = str(2**61 + 2**59)
BAD = [
    (EDGES.replace("1 2 0.25", "1 0 7"), "line 4: the pair 1 0 is given twice, first on line 3"),
    ("2 2 int\n1 1 5\n\n1 2 5\n1 1\n2\n", "line 4: there is no item 2.*count from 1"),
    (EDGES.replace("2 2 4\n", ""), "line 6: the header promises 4 entries.*cut off"),
    (EDGES.replace("3 4", "3 3"), "line 7: the header promises 3 entries"),
    (EDGES.replace("0.1", "-1"), "line 6: the weight '-1' is negative"),
    (EDGES.replace("0.25", "NaN"), "line 4: the profit 'NaN' is not a finite number"),
    (EDGES.replace("0.25", "1,250"), "line 4: the profit '1,250' is ambiguous"),
    (EDGES.replace("1 2 0.25", "1.5 2 1"), "line 4: the item number '1.5' is not a whole"),
    (EDGES.replace("1 2 0.25", "1 2"), "line 4: expected 'i j profit', found 2"),
    (EDGES.replace(" 1000", ""), "line 6: expected 3 weights, found 2"),
    (EDGES.replace("0.3", "inf"), "line 7: the capacity 'inf' is not a finite"),
    (f"2 2 int\n0 0 {BIG}\n0 1 {BIG}\n1 1\n2\n", "line 3: the profits add up to 2"),
    (f"2 0 int\n{BIG} {BIG}\n2\n", "line 2: the weights add up to 2"),
    (STANDARD.replace("2000 0", "2000"), "line 4: expected 2 profits, found 1"),
    (STANDARD[: STANDARD.index("0.1")], "line 8: the file ends before the weights"),
    (STANDARD.replace("\n0\n", "\n1\n"), "line 7: expected 0"),
    (STANDARD.replace("Comments", "5 5 5"), "line 11: more numbers follow"),
    (JSON[:-3], "line 3, column .*: not valid JSON"),
    (JSON.replace("0.25", "NaN"), r"profits\[1\]\[2\] is not a finite number"),
    (JSON.replace("1000", "-2"), r"weights\[2\] is negative"),
    (JSON.replace("0.25", "true"), r"profits\[1\]\[2\] is not a number"),
    (JSON.replace(", 0.25", ""), r"profits\[1\]: expected 3 entries, found 2"),
    (JSON.replace("weights", "weight"), "unknown key 'weight'. Did you mean 'weights'"),
    (JSON.replace("capacity", "weights"), "the key 'weights' is given twice"),
    ('{"profits": ' + "[" * 100_000, "the JSON is nested too deeply"),
    (npz(rows=[0, 0], columns=[1, 1], profits=[1, 2]), r"profits\[1\]: row 0, column 1 .* twice"),
    (npz(weights=np.array([{}], object)), "weights holds pickled objects"),
    (npz()[:-30], "damaged or cut-off zip"),
    (gzip.compress(EDGES.encode())[:-9], "damaged or cut-off gzip"),
    (ITEMS.replace("Test", "Design"), "line 4: the name 'Design' is given twice, first on line 3"),
    (ITEMS.replace("0.2", "0,2"), "line 3: found 4 cells under a header of 3"),
    (ITEMS.replace("0.2", ""), "line 3: the weight is missing"),
    (ITEMS.replace(",0\n", "\n"), "line 3: expected 3 cells, found 2"),
    (ITEMS.replace("Design", '"Design'), "line 3: a quote is open"),
    (ITEMS.replace("profit", "proft"), "line 1: unknown column 'proft'"),
    (ITEMS.replace("profit", "Weight"), "line 1: there are 2 weight columns"),
    ("name;weight\na;1.500\n", "line 2: the weight '1.500' is ambiguous"),
    (ITEMS.encode() + b"\xe9,1,1\n", "line 5: not valid utf-8"),
    (workbook(items=ITEMS.replace(",4", ",=2+2")), "sheet 'items', row 4: the profit '=2"),
    (workbook(items=ITEMS, pairs="a,b\n"), "expected one sheet of pairs"),
    (PAIRS, "line 1: no 'weight' column.*--pairs"),
    ("Dear diary\n", "line 1: unknown format"),
    (" \n", "the file is empty"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, content, message):
    with pytest.raises(qkp.InputError, match=f"bad.dat: {message}"):
        qkp.read(put(tmp_path, content, "bad.dat"), 1)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Design,Test,1", "the pair 'Design' and 'Test' is given twice, first on line 3"),
        ("Desing,Test,1", "unknown name 'Desing'.*Did you mean 'Design'"),
        ("Test,Test,1", "'Test' is paired with itself"),
        ("Test,Café crew,many", "the profit 'many' is not a finite number"),
    ],
)
def test_a_bad_pair_is_blamed_on_the_file_of_pairs(tmp_path, row, message):
    with pytest.raises(qkp.InputError, match=f"^[^:]*pairs.csv: line 4: {message}"):
        qkp.read(put(tmp_path, ITEMS), 1, pairs=put(tmp_path, PAIRS + row, "pairs.csv"))


def test_a_fault_deep_in_a_long_file_has_the_right_line(tmp_path):
    lines = [f"{i} {i + 1} 7\n\n" for i in range(60_000)]
    lines[55_555] = "1 1 x\n\n"
    with pytest.raises(qkp.InputError, match="line 111112: the profit 'x'"):
        qkp.read(put(tmp_path, f"60001 60000 int\n{''.join(lines)}{'1 ' * 60_001}\n5\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1000000000 1 int\n0 0 1\n1\n1\n", "items are over the limit"),
        ("5 9000000000 int\n0 0 1\n1\n1\n", "entries are over the limit"),
        ("9000000 90000000 int\n0 0 1\n1\n1\n", "the header promises"),
        ("name\n1000000000\n1 2\n", "over the limit"),
        (
            repacked(
                npz(), lambda _, data: data.replace(b"(3,), }" + b" " * 9, b"(3000000000,), }")
            ),
            "claims the shape",
        ),
        (gzip.compress(bytes(2**20)) * 40, "unpacks to more than the limit"),
    ],
    ids=["items", "entries", "within the limits", "standard", "npz", "gzip bomb"],
)
def test_a_false_size_is_refused_without_a_large_allocation(
    tmp_path, monkeypatch, content, message
):
    monkeypatch.setattr(text_module, "MAX_BYTES", 2**25)
    path = put(tmp_path, content)
    qkp.read(put(tmp_path, EDGES, "warm"))
    tracemalloc.start()
    try:
        with pytest.raises(qkp.InputError, match=message):
            qkp.read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**22
    finally:
        tracemalloc.stop()


def test_a_zip_bomb_is_refused_by_its_declared_size(tmp_path):
    data = bytearray(npz())
    size = data.index(b"PK\x01\x02") + 24
    data[size : size + 4] = (2**31).to_bytes(4, "little")
    with pytest.raises(qkp.InputError, match="unpacked bytes are over the limit"):
        qkp.read(put(tmp_path, bytes(data)))


SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\n\r\t ,;.-"[]{}019e\xff\xe9'),
    *b"nan 1e999 1e-400 null true [] [[]] {} 0.5 1,000 9223372036854775808 \xc2\xb2".split(),
    b"9" * 5000,
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 1, 1, 1, 3, 12, 10**6 * (rng.random() < 0.2)])
        filling = rng.choice([b"", data[start:stop] * 2, *rng.sample(SPLINTERS, 4)])
        data = data[:start] + filling + data[stop:]
    return data


def within(archive):
    def damage(rng):
        victim = rng.choice(zipfile.ZipFile(io.BytesIO(archive)).namelist())
        return repacked(archive, lambda name, data: mutated(data, rng) if name == victim else data)

    return damage


def of(text):
    return lambda rng: mutated(text if isinstance(text, bytes) else text.encode(), rng)


SPARSE = '{"rows":[0,1],"columns":[1,1],"profits":[1,2],"weights":[1,2],"capacity":[1,2],'
RULES = (
    SPARSE + '"count":{"at_most":1},"conflicts":[[0,1]],"required":[0],'
    '"constraints":[{"name":"h","coefficients":[1,-2],"at_least":0}]}'
)
FUZZED = {
    "edges": (of(EDGES), 500),
    "standard": (of(STANDARD), 500),
    "json": (of(JSON), 500),
    "sparse json": (of(SPARSE + '"names":["a","b"]}'), 500),
    "utf-16": (of(EDGES.encode("utf-16")), 100),
    "gzip": (of(gzip.compress(EDGES.encode(), mtime=0)), 100),
    "items": (of(ITEMS), 500),
    "pairs": (of(PAIRS), 500),
    "zip": (of(npz()), 200),
    "npz": (within(npz(names=["a", "b", "c"])), 300),
    "xlsx": (within(workbook(items=ITEMS, pairs=PAIRS)), 60),
    "ruled json": (of(RULES), 300),
    "cells": (of("name,weight,profit,A,B,fixed\nA,2 kg,$4,,1,in\nB,3,(1),,,\nTotal,5,3,,,\n"), 300),
    "opb": (of(OPB), 200),
    "lp": (of(LP), 300),
    "mps": (of(MPS), 300),
    **{format: (of(text), 150) for format, text, _ in LAYOUTS[4:]},
    "json answer": (of('{"items":[0,1],"names":["Café crew","Design"],"objective":3}\n[2]'), 400),
    "csv answer": (of("name,item,capacity,objective\nTest,2,5,4\nDesign,1,5,4\n"), 400),
    "list answer": (of("0, 1\nTest\n"), 400),
}


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("kind", FUZZED)
def test_damage_gives_an_instance_or_our_own_one_line_error(tmp_path, kind):
    damage, count = FUZZED[kind]
    rng, items, messages = random.Random(kind), put(tmp_path, ITEMS, "items"), []
    named = qkp.read(items, 1)
    for _ in range(count):
        path = put(tmp_path, damage(rng))
        try:
            if kind.endswith("answer"):
                read_solutions(path, named)
            elif kind == "pairs":
                qkp.read(items, 1, pairs=path)
            else:
                qkp.read(path, 1)
        except qkp.InputError as error:
            messages.append(str(error))
    assert messages
    assert [each for each in messages if "\n" in each or not each.startswith(str(path))] == []
