namespace KoopmanNet.Export;

/// <summary>The settings of an export as a state-space system.</summary>
public sealed record StateSpaceOptions
{
    /// <summary>
    /// The operating point, as values by column name. With inputs alone it is the steady state at those inputs. With
    /// all the outputs too it is the state that has stayed at these values, which need not be steady.
    /// </summary>
    public IReadOnlyDictionary<string, double> OperatingPoint { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// 1 gives the system that encodes again at every step, whose state is the recent rows. Any other value gives the
    /// system of the observables, and only changes the forecasts that it is checked on. The default is the model's.
    /// </summary>
    public int? ReencodeEvery { get; init; }
}
