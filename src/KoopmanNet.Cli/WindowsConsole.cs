using System.Text;

namespace KoopmanNet.Cli;

/// <summary>The console of Windows starts in a code page that garbles UTF-8, and so names such as θ.</summary>
internal static class WindowsConsole
{
    /// <summary>
    /// Call it before the first use of <see cref="Console.Error"/>, which keeps the encoding that it finds.
    /// </summary>
    public static void UseUtf8()
    {
        if (!OperatingSystem.IsWindows())
            return;
        var earlier = Console.OutputEncoding;
        TrySet(new UTF8Encoding(encoderShouldEmitUTF8Identifier: false));

        // The code page is the window's, and would outlast the process.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => TrySet(earlier);
    }

    private static void TrySet(Encoding encoding)
    {
        try
        {
            Console.OutputEncoding = encoding;
        }
        catch (IOException)
        {
            // A service or a scheduled task has no console.
        }
    }
}
