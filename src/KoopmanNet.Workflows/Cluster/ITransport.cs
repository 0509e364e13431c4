namespace KoopmanNet.Workflows.Cluster;

/// <summary>Carries messages between the ranks of a job. Those from one rank to another arrive in order.</summary>
internal interface ITransport
{
    /// <summary>Stands for every sender.</summary>
    const int Anyone = -1;

    /// <summary>How often a rank that waits looks for news before it starts to sleep between looks.</summary>
    const int SpinsBeforeSleep = 200;

    int Rank { get; }

    int Size { get; }

    void Send(int to, byte[] message);

    /// <summary>The next message of a rank, or of <see cref="Anyone"/>, if one has come.</summary>
    (int From, byte[] Message)? TryReceive(int from);
}
