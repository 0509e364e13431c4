namespace KoopmanNet.Export;

/// <summary>
/// How an exported file names what wrote it. The name also tells a later export that it may be replaced.
/// </summary>
internal static class Producer
{
    public static string NameAndVersion { get; } =
        $"KoopmanNet {typeof(Producer).Assembly.GetName().Version!.ToString(3)}";
}
