"""Writes HDF5 files with h5py: every layout, chunk index, filter, byte order and kind of group."""
import h5py

TYPES = "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 c8 c16".split()


def draw_storage(shape, dtype):
    if chance(0.2):
        return {}
    storage = {"chunks": shape if chance(0.1) else tuple(random.randint(1, length) for length in shape)}
    if chance(0.6):
        storage["maxshape"] = tuple(random.choice([length, length + 7, 3 * length, None]) for length in shape)
    storage["compression"] = random.choice([None, "gzip", "lzf", "lzf"])
    storage["shuffle"] = chance(0.4)
    # The scale-offset filter is refused for big-endian numbers.
    if dtype.isnative and dtype.kind in "iuf" and dtype.itemsize > 2 and chance(0.15):
        storage["scaleoffset"] = 2 if dtype.kind == "f" else 0
    else:
        storage["fletcher32"] = chance(0.3)
    if chance(0.3):
        storage["fillvalue"] = dtype.type(7)
    return storage


def create_at_once(group, values, layout):
    """The compact layout and the index with no table, which h5py's usual interface does not offer."""
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    greatest = values.shape
    if layout == "compact":
        settings.set_layout(h5py.h5d.COMPACT)
    else:
        settings.set_chunk(tuple(random.randint(1, length) for length in values.shape))
        settings.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        greatest = tuple(length + random.randrange(9) for length in values.shape)
    space = h5py.h5s.create_simple(values.shape, greatest)
    h5py.h5d.create(group.id, b"x", h5py.h5t.py_create(values.dtype), space, settings)
    group["x"][...] = values


def write(file, options):
    group = file.create_group("outer/inner", track_order=chance(0.3)) if chance(0.5) else file
    options["siblings"] = random.choice([0, 0, 0, 3, 20, 150])
    for sibling in range(options["siblings"]):
        group[f"a sibling with a long name, {sibling}"] = sibling

    shape = tuple(random.randint(1, most) for most in [40, 9, 5, 3][: random.randint(1, 4)])
    dtype = np.dtype(random.choice("<>") + random.choice(TYPES))
    values = numbers(shape, dtype)
    options.update(shape=shape, dtype=dtype.str)
    if chance(0.15) and values.nbytes < 60_000:
        options["layout"] = random.choice(["compact", "implicit"])
        create_at_once(group, values, options["layout"])
        return group["x"].name

    storage = draw_storage(shape, dtype)
    options.update(storage, named_type=chance(0.1), written=shape[0] if chance(0.8) else shape[0] // 2)
    if options["named_type"]:
        file["type"] = dtype
    dataset = group.create_dataset("x", shape, file["type"] if options["named_type"] else dtype, **storage)
    dataset[: options["written"]] = values[: options["written"]]
    for attribute in range(random.choice([0, 0, 15])):
        dataset.attrs[f"note {attribute}"] = "text that makes the header grow"
    if chance(0.1):
        file["link"] = h5py.SoftLink(dataset.name)
        return "/link"
    return dataset.name


def report(path, name, options):
    with h5py.File(path) as file:
        expect(path, name[1:], file[name][...], options)


for number in seeded():
    options = {"libver": random.choice(["earliest", "latest"]), "userblock_size": random.choice([0, 0, 512, 1024, 8192])}
    with h5py.File(f"{number}.h5", "w", **options) as file:
        name = write(file, options)
    report(f"{number}.h5", name, options)

# Indexes and groups so large that they have pages or further levels.
with h5py.File("large.h5", "w", libver="latest") as file:
    many = np.arange(6000.0).reshape(-1, 2)
    file.create_dataset("fixed", data=many, chunks=(1, 1), maxshape=(3000, 3))
    file.create_dataset("extensible", data=many, chunks=(1, 1), maxshape=(None, 3), compression="gzip")
    file.create_dataset("tree", data=many, chunks=(1, 1), maxshape=(None, None))
    paged = file.create_dataset("paged", (140_000,), "i2", chunks=(1,), maxshape=(None,))
    paged[133_000:134_100] = np.arange(1100)
    paged[-5:] = 9
    for sibling in range(3000):
        file[f"crowd/{sibling:0200}"] = h5py.SoftLink("/nowhere")
    file["crowd/x"] = many
with h5py.File("old.h5", "w") as file:
    file.create_dataset("tree", data=many, chunks=(1, 1))
    file["elsewhere"] = h5py.ExternalLink("large.h5", "/fixed")
    file["switch"] = np.array([True, False, True])
with open("old.h5", "rb") as source, open("jammed.h5", "wb") as target:
    target.write(b"A user block that was added later.".ljust(2048) + source.read())
for name in "/fixed", "/extensible", "/tree", "/paged", "/crowd/x":
    report("large.h5", name, {})
for name in "/tree", "/elsewhere", "/switch":
    report("old.h5", name, {})
report("jammed.h5", "/tree", {})
