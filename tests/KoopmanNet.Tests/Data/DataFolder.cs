using System.Text;
using KoopmanNet.Data;

namespace KoopmanNet.Tests.Data;

/// <summary>A temporary folder for the files of one test.</summary>
public abstract class DataFolder : IDisposable
{
    protected string Folder { get; } = Directory.CreateTempSubdirectory("koopman-data-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Runs as text, such as "a@0:1,2 0.5:3,4 | b@0:5,6", with inputs after a slash.</summary>
    protected static string Show(Trajectories data) =>
        string.Join(
            " | ",
            data.Select(run =>
                (run.Name is null ? "" : run.Name + "@")
                + string.Join(
                    ' ',
                    Enumerable
                        .Range(0, run.Length)
                        .Select(row =>
                            (run.T is null ? "" : Numbers([run.T[row]]) + ":")
                            + Numbers(run.X.Row(row).ToArray())
                            + (run.U.Cols == 0 ? "" : "/" + Numbers(run.U.Row(row).ToArray()))
                        )
                )
            )
        );

    protected static string Refusal(Func<object> read) => Assert.Throws<KoopmanException>(read).Message;

    protected static void Warns(Trajectories data, string part) =>
        Assert.Contains(data.Warnings, warning => warning.Contains(part, StringComparison.Ordinal));

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected string Save(string text, string name = "data.csv") => Save(Encoding.UTF8.GetBytes(text), name);

    protected string Save(byte[] bytes, string name)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    protected Trajectories Read(string text, ReadOptions? options = null) => TrajectoryFile.Read(Save(text), options);

    private static string Numbers(double[] values) =>
        string.Join(',', values.Select(value => value.ToString(System.Globalization.CultureInfo.InvariantCulture)));
}
