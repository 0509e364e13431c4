namespace KoopmanNet.Experiments;

/// <summary>Finds files of the clone that this program was built in.</summary>
internal static class Repository
{
    public static string PathOf(string relative)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "KoopmanNet.sln")))
            folder = folder.Parent
                ?? throw new DirectoryNotFoundException("The benchmarks run from a clone of KoopmanNet.");
        return Path.Combine(folder.FullName, relative);
    }
}
