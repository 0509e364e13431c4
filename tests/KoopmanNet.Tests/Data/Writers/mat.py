"""Writes MATLAB files with SciPy: every class and rank, plain and compressed, inside cells and structs."""
import scipy.io

TYPES = "f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 c8 c16 ?".split()


def nest(values, depth):
    """Wraps values in cells and structs. Gives the result, its label within that, and a way to take them out again."""
    if depth == 0:
        return values, "", lambda read: read
    inner, label, take = nest(values, depth - 1)
    kind = random.choice(["cell", "struct", "structs"])
    if kind == "cell":
        cells = np.empty((1, 3), object)
        cells[0, 0], cells[0, 1], cells[0, 2] = np.empty(0), inner, "text"
        return cells, "{2}" + label, lambda read: take(read[0, 1])
    field = random.choice(["x", "a_field_with_a_name_of_more_than_31_letters"])
    if kind == "struct":
        return {"before": "text", field: inner}, f".{field}{label}", lambda read: take(read[0, 0][field])
    structs = np.empty((1, 2), [("before", object), (field, object)])
    structs[0, 0], structs[0, 1] = (1, 2), (3, inner)
    return structs, f"(2).{field}{label}", lambda read: take(read[0, 1][field])


for number in seeded():
    path = f"{number}.mat"
    shape = tuple(random.randint(1, most) for most in [40, 9, 5, 3][: random.randint(1, 4)])
    dtype = random.choice(TYPES)
    content, label, take = nest(numbers(shape, dtype), depth=random.randrange(3))
    options = {"do_compression": chance(0.5), "oned_as": random.choice(["row", "column"]), "long_field_names": True}
    scipy.io.savemat(path, {"first": np.int8(1), "v": content, "last": "text"}, **options)
    expect(path, "v" + label, take(scipy.io.loadmat(path)["v"]), {**options, "shape": shape, "dtype": dtype})
