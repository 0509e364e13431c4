namespace KoopmanNet.Tests.Data.Fields;

/// <summary>The files that write_fields.py makes with netCDF4, h5py and SciPy, once for the tests of a class.</summary>
public sealed class FieldFiles() : PythonFiles(Path.Combine("Fields", "write_fields.py"));
