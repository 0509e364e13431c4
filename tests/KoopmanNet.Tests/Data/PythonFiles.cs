namespace KoopmanNet.Tests.Data;

/// <summary>
/// The files that write_files.py makes with NumPy, SciPy, h5py, pandas and openpyxl, once for all tests.
/// </summary>
public class PythonFiles : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("koopman-python-").FullName;
    private readonly Lazy<string> written;

    public PythonFiles()
        : this("write_files.py") { }

    /// <summary>The files of another script in the folder Data.</summary>
    protected PythonFiles(string script) =>
        written = new(() =>
            PythonScript.Run(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Data", script)), folder)
        );

    /// <summary>Skips the test where Python or one of the modules is missing.</summary>
    public string this[string name]
    {
        get
        {
            _ = written.Value;
            return Path.Combine(folder, name);
        }
    }

    public void Dispose()
    {
        Directory.Delete(folder, recursive: true);
        GC.SuppressFinalize(this);
    }
}
