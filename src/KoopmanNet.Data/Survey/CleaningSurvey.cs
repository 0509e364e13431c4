using System.Globalization;

namespace KoopmanNet.Data;

/// <summary>Reads all the files on trial, and sets the keys that settle what turns up.</summary>
internal sealed class CleaningSurvey(string[] paths, Guesses guesses)
{
    private Suspects suspects = new();
    private ReadOptions? tried;
    private Trajectories? data;

    private ReadOptions Options => guesses.Options;

    /// <summary>The files, as the options read them in the end. They are read again only after a change.</summary>
    public Trajectories Choose()
    {
        BusinessDaySurvey.Choose(Trial(), guesses);
        ChooseMissing();
        ChooseEvents();
        // Times that come from the names of files are no column, which resampling would need.
        if (Options is not { FilesAreSnapshots: true, Time: null })
            RateSurvey.Choose(Trial(), suspects, guesses);
        bool needsNoKey = ReferenceEquals(Options, tried) && !suspects.HasRepeatedTimes;
        return needsNoKey ? data! : Read(Options);
    }

    private Trajectories Trial()
    {
        if (ReferenceEquals(Options, tried))
            return data!;
        tried = Options;
        suspects = new();
        return Read(Options with { Suspects = suspects });
    }

    private Trajectories Read(ReadOptions options)
    {
        // There may not be room for two copies.
        data = null;
        data = TrajectoryFile.Read(paths, options);
        return data;
    }

    private void ChooseMissing()
    {
        // A list that the user gave is complete, even if it is empty.
        if (Options.Missing is not null || suspects.Codes.Count + suspects.Words.Count == 0)
            return;
        var codes = suspects.Codes.Select(code => code.ToString(CultureInfo.InvariantCulture));
        string[] all = [.. codes, .. suspects.Words.Select(word => Wording.Quote(word))];
        guesses.Make(
            Options with
            {
                Missing = [.. suspects.Codes],
                MissingWords = [.. suspects.Words],
            },
            $"{Wording.List(all)} {Wording.Is(all.Length)} taken to mean that there was no reading: check data.missing."
        );
    }

    private void ChooseEvents()
    {
        if (Options.SkipEvents is null && suspects.HasEvents)
            guesses.Options = Options with { SkipEvents = true };
    }
}
