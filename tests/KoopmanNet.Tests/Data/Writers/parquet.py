"""Writes Parquet files with PyArrow: every type, encoding, codec and page version, with and without nulls."""
import decimal

import pyarrow as pa
import pyarrow.parquet as pq

NUMBERS = "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 ? ? ?".split()
TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


def draw_column(rows):
    """An array, and the encodings that its type allows."""
    nulls = np.random.random(rows) < random.choice([0, 0, 0.1, 0.9])
    kind = random.choice(NUMBERS + ["decimal", "duration", "timestamp", "time"])
    integer_encodings = ["PLAIN", "DELTA_BINARY_PACKED", "BYTE_STREAM_SPLIT"]
    if kind == "decimal":
        values = [decimal.Decimal(int(value)).scaleb(-3) for value in numbers(rows, "i2")]
        return pa.array(values, pa.decimal128(random.choice([8, 15, 25]), 3), mask=nulls), ["PLAIN"]
    if kind in ("duration", "timestamp", "time"):
        unit = random.choice(["us", "ns"] if kind == "time" else list(TICKS))
        start = 1_700_000_000 if kind == "timestamp" else 4 * 3600
        ticks = start * TICKS[unit] + np.arange(rows) * max(1, TICKS[unit] // 8)
        type = {"duration": pa.duration, "timestamp": pa.timestamp, "time": pa.time64}[kind](unit)
        return pa.array(ticks, mask=nulls).cast(type), integer_encodings
    encodings = {"?": ["PLAIN", "RLE"], "f2": ["PLAIN"], "f4": ["PLAIN", "BYTE_STREAM_SPLIT"]}
    encodings["f8"] = encodings["f4"]
    return pa.array(numbers(rows, kind), mask=nulls), encodings.get(kind, integer_encodings)


def as_numbers(column):
    """Times are compared in seconds."""
    ticks_per_second = 1
    if pa.types.is_temporal(column.type):
        ticks_per_second = TICKS[column.type.unit]
        column = column.cast(pa.int64())
    return [np.nan if value is None else value / ticks_per_second for value in column.to_pylist()]


for number in seeded():
    path = f"{number}.parquet"
    rows = random.choice([1, 7, 64, 300, 2500])
    columns = {name: draw_column(rows) for name in "abcd"}
    fields = [pa.field(name, array.type, array.null_count > 0 or chance(0.5)) for name, (array, _) in columns.items()]
    table = pa.table([array for array, _ in columns.values()], schema=pa.schema(fields))
    options = {
        "compression": random.choice(["none", "snappy", "gzip", "brotli", "zstd", "lz4"]),
        "data_page_version": random.choice(["1.0", "2.0"]),
        "row_group_size": random.choice([None, 50, 1000]),
        "data_page_size": random.choice([None, 64]),
        "write_batch_size": random.choice([None, 37]),
        "dictionary_pagesize_limit": random.choice([None, 200]),
        "write_statistics": chance(0.7),
        "write_page_checksum": chance(0.2),
        "store_decimal_as_integer": chance(0.5),
        "use_deprecated_int96_timestamps": chance(0.15),
    }
    if chance(0.5) and not options["use_deprecated_int96_timestamps"]:
        options["use_dictionary"] = False
        options["column_encoding"] = {name: random.choice(encodings) for name, (_, encodings) in columns.items()}
    pq.write_table(table, path, **options)
    read = pq.ParquetFile(path).read()
    for field in fields:
        expect(path, field.name, as_numbers(read[field.name]), {**options, "rows": rows, "field": field})
