namespace Ilex.Host;

/// <summary>How a record holds its value, which says what its cells are.</summary>
internal enum Form
{
    /// <summary>One for each field.</summary>
    Fields,

    /// <summary>The array's bounds, and then one for each element.</summary>
    Elements,

    /// <summary>The array's bounds, and then its memory.</summary>
    Bytes,

    /// <summary>The text of a value that has no parts worth keeping apart.</summary>
    Text,

    /// <summary>The name of the static field that holds the object. The record's type declares it.</summary>
    Static,

    /// <summary>The object's place among those that are shared rather than copied.</summary>
    Shared,

    /// <summary>A shared delegate's place, and for each of its methods the target, if the image holds that.</summary>
    Delegate,
}

/// <summary>One object or struct of an image. A cell is null, text, or the number of another record.</summary>
internal sealed record Record(Type? Type, Form Form, object?[] Cells);
