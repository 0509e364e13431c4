namespace KoopmanNet.Data;

/// <summary>Rows of cells as text, from a text file or a sheet.</summary>
internal abstract class CellReader : IDisposable
{
    /// <summary>The line, or the row of the sheet, counted from 1.</summary>
    public long Line { get; protected set; }

    public abstract int Count { get; }

    /// <summary>The whole line, where there is one.</summary>
    public virtual ReadOnlySpan<char> Text => default;

    /// <summary>Whether the row starts as a comment does.</summary>
    public virtual bool IsComment => Count > 0 && CommentMarkLength(this[0]) > 0;

    /// <summary>A cell without its quotes and the space around it.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    /// <summary>The length of the mark that starts a comment: #, % or //.</summary>
    public static int CommentMarkLength(ReadOnlySpan<char> line)
    {
        bool isComment = line is ['#' or '%', ..] or ['/', '/', ..] && !IsSheetError(line);
        return isComment ? line.Length - line.TrimStart(line[0]).Length : 0;
    }

    /// <summary>Takes off space, and the marks that joined files and old editors leave.</summary>
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text)
    {
        bool hasPlainEnds = text is [> ' ' and < '\u007F', ..] and [.., > ' ' and < '\u007F'];
        return hasPlainEnds ? text : text.Trim().Trim("\uFEFF\u200B\u001A\0").Trim();
    }

    /// <summary>A copy of the row's cells.</summary>
    public string[] ToArray() => [.. Enumerable.Range(0, Count).Select(column => this[column].ToString())];

    /// <summary>Moves to the next row, or returns false at the end.</summary>
    public abstract bool Next();

    public abstract void Dispose();

    private static bool IsSheetError(ReadOnlySpan<char> line) =>
        line.StartsWith("#N/A")
        || line.StartsWith("#DIV/0")
        || line.StartsWith("#VALUE!")
        || line.StartsWith("#NUM!")
        || line.StartsWith("#REF!")
        || line.StartsWith("#NAME?");
}
