using System.Globalization;
using System.Text;

namespace KoopmanNet.Data;

/// <summary>
/// Finds a name as it is; else whatever its case; else whatever its spaces and accents; else without its unit.
/// </summary>
internal sealed class NameIndex(IReadOnlyList<string> names)
{
    // Unicode normalisation is not there when an application runs with invariant globalisation.
    private const string Accented = "àáâãäåāăąçćčďđèéêëēėęěğìíîïīįıłľñńňòóôõöøōőŕřśşšșţťțùúûüūůűųýÿźżžµ";
    private const string Plain = "aaaaaaaaacccddeeeeeeeegiiiiiiillnnnoooooooorrsssstttuuuuuuuuyyzzzμ";

    private static readonly Func<string, string>[] Keys =
    [
        name => name,
        name => name.Trim().ToLowerInvariant(),
        Fold,
        Bare,
    ];
    private readonly ILookup<string, int>?[] lookups = new ILookup<string, int>?[Keys.Length];

    /// <summary>The name in lower case, without accents, spaces, hyphens, underscores and unit.</summary>
    public static string Bare(string name) => Fold(Header.UnitEnding().Replace(name.Trim(), ""));

    /// <summary>The places of the names that match most closely, if any do.</summary>
    public IReadOnlyList<int> Find(string name)
    {
        for (int tier = 0; tier < Keys.Length; tier++)
        {
            var key = Keys[tier];
            var lookup = lookups[tier] ??= Enumerable.Range(0, names.Count).ToLookup(i => key(names[i]));
            var found = lookup[key(name)];
            // "x [mm]" is not "x [m]".
            if (tier == Keys.Length - 1 && Header.UnitEnding().IsMatch(name))
                found = found.Where(i => !Header.UnitEnding().IsMatch(names[i]));
            if (found.Any())
                return [.. found];
        }
        return [];
    }

    private static string Fold(string name)
    {
        var key = new StringBuilder();
        foreach (char c in name.ToLowerInvariant())
        {
            if (IsIgnored(c))
                continue;
            int accented = Accented.IndexOf(c);
            key.Append(accented >= 0 ? Plain[accented] : c);
        }
        return key.ToString();
    }

    private static bool IsIgnored(char c) =>
        char.IsWhiteSpace(c)
        || char.IsControl(c)
        || c is '_' or '-'
        || char.GetUnicodeCategory(c) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format;
}
