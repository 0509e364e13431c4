namespace KoopmanNet.Data;

/// <summary>Which comes first in a date that ends with the year.</summary>
public enum DateOrder
{
    /// <summary>01/02/2024 is 1 February.</summary>
    DayFirst,

    /// <summary>01/02/2024 is 2 January.</summary>
    MonthFirst,
}
