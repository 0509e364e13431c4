namespace KoopmanNet;

/// <summary>Bad data, settings or files. The message names the cause and how to fix it.</summary>
public sealed class KoopmanException : Exception
{
    /// <summary>Makes an exception with a message for the user.</summary>
    public KoopmanException(string message, Exception? innerException = null)
        : base(message, innerException) { }

    /// <summary>The config key at fault, such as "model.rank", so that the tool can add its line.</summary>
    internal string? Setting { get; init; }

    internal static void Require(bool holds, string setting, string message)
    {
        if (!holds)
            throw new KoopmanException(message) { Setting = setting };
    }

    internal static void RequireDefined<T>(T value, string setting)
        where T : struct, Enum =>
        Require(
            Enum.IsDefined(value),
            setting,
            $"{value} is not a {typeof(T).Name}. Choose one of: {string.Join(", ", Enum.GetNames<T>())}."
        );
}
