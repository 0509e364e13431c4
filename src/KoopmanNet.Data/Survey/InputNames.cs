using System.Text.RegularExpressions;

namespace KoopmanNet.Data;

/// <summary>The names that people give to what drives a system.</summary>
internal static partial class InputNames
{
    // More columns than this called u0, u1 and so on are the points of a field.
    private const int MostNumbered = 12;

    /// <summary>Whether a name says that the column is an input, among these other names.</summary>
    public static bool IsCertain(string name, IReadOnlyCollection<string> all)
    {
        if (!IsU(name))
            return Words(name).Any(word => Command().IsMatch(word)) || ControllerTag().IsMatch(name);
        // Beside v or w, or beside coordinates, u is a velocity.
        bool isFlow = all.Any(other => Velocity().IsMatch(NameIndex.Bare(other)));
        // Beside a current, U is a voltage.
        bool isCircuit = all.Any(other => Current().IsMatch(other));
        bool isPlant = all.Any(other => Output().IsMatch(NameIndex.Bare(other)));
        return all.Count(IsU) <= MostNumbered && (isPlant || !(isFlow || isCircuit));
    }

    /// <summary>Whether a name is of something that may either drive a system or be measured from it.</summary>
    public static bool IsPossible(string name) => IsU(name) || Words(name).Any(word => Actuator().IsMatch(word));

    private static bool IsU(string name) => LetterU().IsMatch(NameIndex.Bare(name));

    private static IEnumerable<string> Words(string name) =>
        Word().Matches(Header.UnitEnding().Replace(name, "")).Select(word => word.Value.ToLowerInvariant());

    [GeneratedRegex(@"^u\[?[0-9]*\]?$")]
    private static partial Regex LetterU();

    [GeneratedRegex(@"^([vw]\[?[0-9]*\]?|points:[0-2])$")]
    private static partial Regex Velocity();

    [GeneratedRegex(@"^(I[0-9]*|i[0-9]+)($|[\s_\[(])")]
    private static partial Regex Current();

    [GeneratedRegex(@"^y\[?[0-9]+\]?$")]
    private static partial Regex Output();

    [GeneratedRegex("^(inputs?|control|ctrl|actions?|command|cmd|setpoint|excitation|stimulus|throttle|pwm|duty)$")]
    private static partial Regex Command();

    /// <summary>A process controller's set point, output or manipulated variable, as in TIC101.OP.</summary>
    [GeneratedRegex(@"[._:](SP|OP|MV|CO)$")]
    private static partial Regex ControllerTag();

    [GeneratedRegex("^(torque|force|forcing|thrust|steering|heater|valve|pump|fan|relay|switch|drive|reference|ref)$")]
    private static partial Regex Actuator();

    /// <summary>The words of snake_case, camelCase and the like.</summary>
    [GeneratedRegex("[A-Z]+(?![a-z])|[A-Z]?[a-z]+")]
    private static partial Regex Word();
}
