namespace KoopmanNet.Data;

/// <summary>What some of the rows are for.</summary>
internal enum Part : byte
{
    Training,
    Validation,
    Test,
}
