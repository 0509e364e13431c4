namespace KoopmanNet.Export;

/// <summary>Hands out names of which no two are the same. Columns may come to share one when it is made safe.</summary>
internal sealed class UniqueNames
{
    private readonly HashSet<string> taken = [];

    /// <summary>The name itself if it is free, or else the name with _2, _3 and so on.</summary>
    public string Take(string wanted)
    {
        string name = wanted;
        for (int copy = 2; taken.Contains(name); copy++)
            name = $"{wanted}_{copy}";
        taken.Add(name);
        return name;
    }
}
