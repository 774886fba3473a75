namespace Ilex;

/// <summary>C# text has a mistake, or uses what it may not. The message shows the mistake under its line.</summary>
public sealed class SourceException : IlexException
{
    internal SourceException(string message, string reason, string fileName, int line, int column, string? suggestion)
        : base(message) => (Reason, FileName, Line, Column, Suggestion) = (reason, fileName, line, column, suggestion);

    /// <summary>What is wrong, without its place.</summary>
    public string Reason { get; }

    /// <summary>As in <see cref="TextOptions.FileName"/>.</summary>
    public string FileName { get; }

    /// <summary>Counted from 1.</summary>
    public int Line { get; }

    /// <summary>Counted from 1, in UTF-16 code units.</summary>
    public int Column { get; }

    /// <summary>The name that was most likely meant, if one is spelt like that in the text.</summary>
    public string? Suggestion { get; }
}
