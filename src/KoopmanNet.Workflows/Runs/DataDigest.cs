using System.Runtime.InteropServices;
using System.Security.Cryptography;
using KoopmanNet.Data;
using KoopmanNet.Workflows.Config;
using KoopmanNet.Workflows.Streaming;

namespace KoopmanNet.Workflows.Runs;

/// <summary>A short text that changes when the data does.</summary>
internal static class DataDigest
{
    private const int BytesAtEachEnd = 1 << 16;

    public static string Of(DataConfig data)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string path in data.AllPaths().Where(path => Shard.Bytes(path) > 0))
            AddFile(hash, FilePatterns.Split(path).File);
        if (data.InMemory is var (train, validation, test))
        {
            foreach (var part in new[] { train, validation, test })
                AddRuns(hash, part);
        }
        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);
    }

    /// <summary>The file's size and both its ends, which is quick at any size and survives a copy.</summary>
    private static void AddFile(IncrementalHash hash, string path)
    {
        using var file = File.OpenHandle(path, share: FileShare.ReadWrite);
        long length = RandomAccess.GetLength(file);
        hash.AppendData(BitConverter.GetBytes(length));
        byte[] buffer = new byte[BytesAtEachEnd];
        foreach (long start in new[] { 0, Math.Max(0, length - buffer.Length) })
            hash.AppendData(buffer, 0, RandomAccess.Read(file, buffer, start));
    }

    private static void AddRuns(IncrementalHash hash, Trajectories? runs)
    {
        hash.AppendData(MemoryMarshal.AsBytes([runs?.Count ?? 0, runs?.GivenDt ?? 0]));
        foreach (var run in runs ?? Enumerable.Empty<Trajectory>())
        {
            hash.AppendData(MemoryMarshal.AsBytes([run.X.Rows, run.X.Cols, run.U.Cols]));
            hash.AppendData(MemoryMarshal.AsBytes(run.T.AsSpan()));
            hash.AppendData(MemoryMarshal.AsBytes(run.X.Flat(0, run.Length)));
            if (run.U.Cols > 0)
                hash.AppendData(MemoryMarshal.AsBytes(run.U.Flat(0, run.Length)));
        }
    }
}
