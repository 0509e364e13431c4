using System.Globalization;

namespace KoopmanNet.Workflows.Output;

/// <summary>Files, figures and messages read the same whatever the culture of the program that calls us.</summary>
internal static class Invariant
{
    /// <summary>Does some work in the invariant culture, which the threads that it starts inherit.</summary>
    public static T Run<T>(Func<T> work)
    {
        var callers = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = callers;
        }
    }
}
