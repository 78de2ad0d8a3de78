"""Graphs and pairs as text, damaged."""

import struct

SPLINTERS = [
    *(bytes([byte]) for byte in b" \t\n\r,;|\"'#%=+-.eE0\x00\x1a\x1b\xc2\xa0\xff"),
    *[b'""', b"\r\n", b"\xc2\xa0", b"\xef\xbb\xbf", b"\xff\xfe", b"# ", b"#N/A", b"#DIV/0!", b"\na ", b"\np sp "],
    *[b"1,234", b"12.0", b"007", b"-0", b"1e999999", b"1e-400", b"nan", b"inf", b"9" * 19, b"9" * 400, b"0" * 401],
    *(str(number).encode() for number in (2**31, 2**53, 2**63, -(2**63), 2**64 - 1, 2**64)),
]
HEADERS = [[], [["source", "target", "weight"]], [["A title"], ["", "u", "v"]]]
_CORNERS = b"0 0 0\n1 0 0\n0 1.5 0\n1 1 1e1\n"
_PLY = (
    b"ply\nformat %s 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    b"element face 2\nproperty list uchar int vertex_indices\nend_header\n"
)
GRAPHS = {  # by suffix
    "gr": b"c roads\np sp 4 4\na 1 2 803\na 2 1 803\na 3 4 7\na 4 3 7\n",
    "mtx": b"%%MatrixMarket matrix coordinate real symmetric\n% roads\n4 4 3\n2 1 0.5\n3 2 1e3\n4 1 7\n",
    "tntp": b"<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<END OF METADATA>\n~ a b ;\n1 2 9 1 ;\n2 3 9 0.5;\n3 1 9 7 ;\n",
    "oneway.csv": b"u,v,cost,oneway\n1,2,5,yes\n2,3,0.5,-1\n3,1,7,\n",
    "costs.csv": b"source,target,cost,reverse_cost\n1,2,5,-1\n2,3,-1,0.5\n",
    "map": b"type octile\nheight 3\nwidth 4\nmap\n..@.\n.T..\n....\n",
    "obj": b"v 0 0 0\nv 1 0 0\nv 0 1.5 0\nv 1 1 1e1\nvn 0 0 1\nf 1//1 2//1 3//1\nf -1 -2 -3\nl 1 4\n",
    "off": b"OFF\n4 2 0\n" + _CORNERS + b"3 0 1 2\n4 0 1 3 2\n",
    "ply": _PLY % b"ascii" + _CORNERS + b"3 0 1 2\n4 0 1 3 2\n",
    "binary.ply": _PLY % b"binary_little_endian"
    + struct.pack("<12fB3iB4i", *map(float, _CORNERS.split()), 3, 0, 1, 2, 4, 0, 1, 3, 2),
    "wkt.csv": b'id,WKT\n1,"LINESTRING (0 0, 1 0, 1 1)"\n2,"MULTILINESTRING ((1 1, 2 2), (1 0.001, 5 0))"\n',
    "stl": b"solid a\nfacet normal 0 0 1\nouter loop\n"
    b"vertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid\n",
    "graphml": b'<graphml><key id="d" for="edge" attr.name="length"/><graph edgedefault="undirected"><node id="1"/>'
    b'<node id="b"/><edge source="1" target="b"><data key="d">2.5</data></edge></graph></graphml>',
}


def table(random, labels):
    """Rows of two labels and a number, in some dialect."""
    delimiter, quote = random.choice(",;\t "), random.choice(["", "", '"'])
    numbers = random.choice([["1", "803"], ["0.25", "1e3", "7"], ["0,25", "3"]])
    rows = [[*random.choices(labels, k=2), random.choice(numbers)] for _ in range(random.choice([1, 3, 70, 200]))]
    lines = (delimiter.join(f"{quote}{cell}{quote}" for cell in row) for row in random.choice(HEADERS) + rows)
    return random.choice(["\n", "\r\n", "\r"]).join(lines).encode(random.choice(["utf-8"] * 7 + ["utf-16"]))


def mutated(random, text):
    text = bytearray(text)
    for _ in range(random.choice([0, 1, 1, 2, 8, 40])):
        # Kernels go wrong at the ends of their input.
        at = random.choice([0, len(text), random.randint(0, len(text)), random.randint(0, len(text))])
        piece = random.choice([*random.choices(SPLINTERS, k=4), random.randbytes(1), text[at // 2 : at][:200], b""])
        text[at : at + random.choice([0, 0, 0, 1, 1, 5, len(text)])] = piece
    return bytes(text)
