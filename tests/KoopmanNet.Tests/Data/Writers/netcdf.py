"""Writes NetCDF files with netCDF4: every format, with records, packing, and each way to mark missing values."""
import warnings

import netCDF4

warnings.simplefilter("ignore")
FORMATS = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"]


def draw_attributes(values):
    """Attributes that make some of the values missing, and that scale the rest."""
    present = np.sort(values.reshape(-1))
    attributes = {}
    if chance(0.3):
        attributes["missing_value"] = np.random.choice(present, random.randint(1, 2))
    limit = random.choice([None, None, "valid_range", "valid_min", "valid_max"])
    if limit:
        bounds = present[[present.size // 10, present.size * 9 // 10]]
        attributes[limit] = {"valid_range": bounds, "valid_min": bounds[0], "valid_max": bounds[1]}[limit]
    elif values.dtype.kind == "i" and not attributes and chance(0.3):
        attributes["_Unsigned"] = "true"
    if chance(0.5):
        attributes["scale_factor"] = random.uniform(-2, 2)
    if chance(0.5):
        attributes["add_offset"] = random.uniform(-300, 300)
    return attributes


def write(file, name, options):
    types = "f4 f8 i1 i2 i4".split()
    if file.data_model in ("NETCDF3_64BIT_DATA", "NETCDF4"):
        types += "u1 u2 u4 i8".split()
    dimensions = random.choice([("time",), ("time", "x"), ("time", "y", "x"), ("y", "x")])
    shape = [options[dimension] for dimension in dimensions]
    values = numbers(shape, random.choice(types))
    settings = {}
    # netCDF4 masks the default fill value of bytes, which the NetCDF guide says not to do.
    if chance(0.5) or values.itemsize == 1:
        settings["fill_value"] = random.choice(values.reshape(-1))
    dtype = values.dtype
    if file.data_model.startswith("NETCDF4"):
        settings.update(zlib=chance(0.5), shuffle=chance(0.5), fletcher32=chance(0.2))
        if chance(0.3) and "fill_value" not in settings:
            settings["endian"] = "big"
            dtype = dtype.newbyteorder(">")
    variable = file.createVariable(name, dtype, dimensions, **settings)
    variable.set_auto_maskandscale(False)
    attributes = {} if "endian" in settings else draw_attributes(values)
    variable.setncatts(attributes)
    for note in range(random.choice([0, 0, 12])):
        variable.setncattr(f"note{note}", "long " * random.choice([1, 1000]))
    # What is not written holds the fill value.
    first = 1 if shape[0] > 1 and "_Unsigned" not in attributes and chance(0.3) else 0
    variable[first : shape[0]] = values[first:]
    options[name] = (dimensions, dtype.str, settings, attributes)


for number in seeded():
    path = f"{number}.nc"
    options = {"time": random.randint(1, 30), "y": random.randint(1, 5), "x": random.randint(1, 7)}
    options.update(format=random.choice(FORMATS), records=chance(0.6))
    names = ["a", "b", "c"][: random.randint(1, 3)]
    with netCDF4.Dataset(path, "w", format=options["format"]) as file:
        file.title = "A title"
        file.createDimension("time", None if options["records"] else options["time"])
        file.createDimension("y", options["y"])
        file.createDimension("x", options["x"])
        for name in names:
            write(file, name, options)
    with netCDF4.Dataset(path) as file:
        for name in names:
            expect(path, name, file[name][...], options)
