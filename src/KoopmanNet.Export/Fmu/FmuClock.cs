using KoopmanNet.Models;

namespace KoopmanNet.Export;

/// <summary>A model's step on a master's clock, which counts seconds.</summary>
internal sealed class FmuClock(ModelParts model)
{
    private readonly double? secondsOfUnit = SecondsOf(model.Columns.TimeUnit);

    /// <summary>Where the model's unit is not one of time, or is not known, a second stands for it.</summary>
    public double SampleTime => model.Dt * (secondsOfUnit ?? 1);

    public override string ToString()
    {
        string unit = model.Columns.TimeUnit is { } name ? $"1 {name}" : "one unit of the data's time";
        string meaning = secondsOfUnit is null ? $", where a second stands for {unit}" : "";
        return $"It takes a step every {SampleTime:G10} s{meaning}.";
    }

    private static double? SecondsOf(string? unit) =>
        unit?.ToLowerInvariant() switch
        {
            "ps" => 1e-12,
            "ns" or "nsec" or "nanoseconds" => 1e-9,
            "us" or "µs" or "μs" or "usec" or "microseconds" => 1e-6,
            "ms" or "msec" or "milliseconds" => 1e-3,
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "min" or "mins" or "minute" or "minutes" => 60,
            "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86_400,
            _ => null,
        };
}
