"""One small instance, written out in every format."""

import csv
import io

import numpy as np
import openpyxl

import qkp

NAMES = ("Café crew", "Design", "Test")
MATRIX = [[1.5, 2000, 0], [0, 0, 0.25], [0, 0, 4]]
INSTANCE = qkp.Instance.from_matrix(MATRIX, [0.1, 0.2, 1000], 0.3)
RULED = (
    qkp.generate(7, 0.8, 2, tightness=0.8, negative=0.4)
    .with_constraint([1.5, -2, 0, 3, 1, 1, 2], at_least=-1, at_most=6.5, name="hours")
    .with_constraint([0, 0, 1, 0, 1, 0, 0], at_most=1, name="desks")
    .with_count(at_least=2, at_most=4)
    .with_conflicts([(0, 4), (2, 3)])
    .with_fixed(required=[1], excluded=[6])
)

EDGES = "3 4 float\n0 0 1.5\n0 1 2000\n1 2 0.25\n2 2 4\n0.1 0.2 1000\n0.3\n"
STANDARD = "r_3\n3\n1.5 0 4\n2000 0\n0.25\n\n0\n0.3\n0.1 0.2 1000\n\nComments\n\nDensity : 25 %\n"
JSON = f'{{"profits": {MATRIX},\n"weights": [0.1, 0.2, 1000],\n"capacity": 0.3}}\n'
ITEMS = "name,weight,profit\nCafé crew,0.1,1.5\nDesign,0.2,0\nTest,1000,4\n"
PAIRS = "first,second,profit\nCafé crew,Design,2000\nTest,Design,0.25\n"


def put(folder, content, name="instance"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def npz(**changes):
    packed = io.BytesIO()
    np.savez(packed, **{"profits": MATRIX, "weights": [0.1, 0.2, 1000], "capacity": 0.3} | changes)
    return packed.getvalue()


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    book.save(packed)
    return packed.getvalue()
