namespace KoopmanNet.Data;

/// <summary>Which days an index of dates counts.</summary>
public enum CalendarKind
{
    /// <summary>Every day. Numbers are read as dates too: as 20240131, or else as Unix time.</summary>
    Dates,

    /// <summary>Monday to Friday, so that a Monday is one step after a Friday.</summary>
    BusinessDays,
}
