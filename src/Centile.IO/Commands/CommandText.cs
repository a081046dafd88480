using Centile.IO.Text;

namespace Centile.IO.Commands;

/// <summary>Words for a front end, so that it reads and writes them as protocols and reports do.</summary>
public static class CommandText
{
    /// <summary>A whole number within limits.</summary>
    /// <exception cref="FormatException">The message says what to write.</exception>
    public static int ParseWhole(string text, int least, int most) => ValueText.Whole(least, most)(text);

    /// <summary>A value by the name that <see cref="NameOf"/> gives it.</summary>
    /// <exception cref="FormatException">The message lists the names.</exception>
    public static T ParseChoice<T>(string text)
        where T : struct, Enum => ValueText.Choice<T>(text);

    /// <summary><c>WorstCase</c> is <c>worst-case</c>.</summary>
    public static string NameOf<T>(T value)
        where T : struct, Enum => Spelling.Of(value);

    /// <summary>The known word that this is most likely a slip for; null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> known) => Spelling.Nearest(word, known);

    /// <summary>Such as <c>3 min 20 s</c>.</summary>
    public static string Duration(double seconds) => Words.Duration(seconds);

    /// <summary>What to tell the user when a command ends with this exception. It names options as flags.</summary>
    public static string Describe(Exception failure) =>
        failure switch
        {
            InputException => Flags.Show(failure.Message),
            IOException or UnauthorizedAccessException => failure.Message,
            OperationCanceledException => "Cancelled.",
            OutOfMemoryException => "The memory ran out. Use a coarser grid or fewer scenario doses.",
            _ => $"This is a fault in Centile. Please report it with these lines.\n{failure}",
        };
}
