namespace KoopmanNet.Training;

/// <summary>The native libraries behind TorchSharp.</summary>
public static class TorchRuntime
{
    /// <summary>
    /// Loads libtorch, also on the Linux systems where TorchSharp's own loader fails. The modules do so themselves, so
    /// call it only if your program uses TorchSharp before it makes one. Further calls do nothing.
    /// </summary>
    /// <exception cref="KoopmanException">The libraries are missing, or do not run on this system.</exception>
    public static void Load()
    {
        if (LibTorch.Failure is { } failure)
        {
            throw new KoopmanException(
                $"TorchSharp cannot start: {failure} Check that your program has the libtorch package of its platform."
            );
        }
    }

    /// <summary>Passes a module's name on to its base constructor, which already calls into libtorch.</summary>
    internal static string LoadFor(string moduleName)
    {
        Load();
        return moduleName;
    }
}
