using System.Diagnostics;

namespace KoopmanNet.Tests.Data;

/// <summary>The files that write_files.py makes with NumPy, SciPy, h5py, pandas and openpyxl, once for all tests.</summary>
public sealed class PythonFiles : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("koopman-python-").FullName;
    private readonly string? absent, failure;

    public PythonFiles()
    {
        string python = File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3";
        try
        {
            using var process = Process.Start(new ProcessStartInfo(python, [Path.Combine(AppContext.BaseDirectory, "Data", "write_files.py"), folder]) { RedirectStandardError = true })!;
            string errors = process.StandardError.ReadToEnd();
            process.WaitForExit();
            if (process.ExitCode != 0)
                (absent, failure) = errors.Contains("ModuleNotFoundError", StringComparison.Ordinal) ? (errors.Trim().Split('\n')[^1], null) : ((string?)null, errors);
        }
        catch (System.ComponentModel.Win32Exception)
        {
            absent = "python3 is not installed";
        }
    }

    public string this[string name]
    {
        get
        {
            Skip.If(absent is not null, $"Needs Python with NumPy, SciPy, h5py, pandas and openpyxl: {absent}");
            Assert.True(failure is null, failure);
            return Path.Combine(folder, name);
        }
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);
}
