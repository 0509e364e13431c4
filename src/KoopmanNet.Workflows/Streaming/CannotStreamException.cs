namespace KoopmanNet.Workflows.Streaming;

/// <summary>
/// Files that are fitted rightly only when they are loaded whole. Every rank throws it together, and the message says
/// why.
/// </summary>
internal sealed class CannotStreamException(string reason) : Exception(reason);
