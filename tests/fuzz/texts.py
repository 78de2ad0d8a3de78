"""Graphs and pairs as text, damaged."""

SPLINTERS = [
    *(bytes([byte]) for byte in b" \t\n\r,;|\"'#%=+-.eE0\x00\x1a\x1b\xc2\xa0\xff"),
    *[b'""', b"\r\n", b"\xc2\xa0", b"\xef\xbb\xbf", b"\xff\xfe", b"# ", b"#N/A", b"#DIV/0!", b"\na ", b"\np sp "],
    *[b"1,234", b"12.0", b"007", b"-0", b"1e999999", b"1e-400", b"nan", b"inf", b"9" * 19, b"9" * 400, b"0" * 401],
    *(str(number).encode() for number in (2**31, 2**53, 2**63, -(2**63), 2**64 - 1, 2**64)),
]
HEADERS = [[], [["source", "target", "weight"]], [["A title"], ["", "u", "v"]]]


def table(random, labels):
    """Rows of two labels and a number, in some dialect."""
    delimiter, quote = random.choice(",;\t "), random.choice(["", "", '"'])
    numbers = random.choice([["1", "803"], ["0.25", "1e3", "7"], ["0,25", "3"]])
    rows = [[*random.choices(labels, k=2), random.choice(numbers)] for _ in range(random.choice([1, 3, 70, 200]))]
    lines = (delimiter.join(f"{quote}{cell}{quote}" for cell in row) for row in random.choice(HEADERS) + rows)
    return random.choice(["\n", "\r\n", "\r"]).join(lines).encode(random.choice(["utf-8"] * 7 + ["utf-16"]))


def dimacs(random):
    arcs = [f"a {random.randint(1, 9)} {random.randint(1, 9)} {random.randrange(99)}\n" for _ in range(12)]
    return "".join(["c roads\np sp 9 12\n", *arcs]).encode()


def mutated(random, text):
    text = bytearray(text)
    for _ in range(random.choice([0, 1, 1, 2, 8, 40])):
        # Kernels go wrong at the ends of their input.
        at = random.choice([0, len(text), random.randint(0, len(text)), random.randint(0, len(text))])
        piece = random.choice([*random.choices(SPLINTERS, k=4), random.randbytes(1), text[at // 2 : at][:200], b""])
        text[at : at + random.choice([0, 0, 0, 1, 1, 5, len(text)])] = piece
    return bytes(text)
