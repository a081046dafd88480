namespace Centile.IO.Results;

/// <summary>The pseudonym that a user gives a run.</summary>
internal static class RunLabel
{
    public static bool IsValid(string label) =>
        label.Trim() is { Length: > 0 and <= Limits.LabelCharacters } text && !text.Any(char.IsControl);

    /// <summary>Without the spaces round it; null for none.</summary>
    /// <exception cref="InputException">It is empty, too long, or more than one line.</exception>
    public static string? Checked(string? label) =>
        label is null || IsValid(label)
            ? label?.Trim()
            : throw new InputException(
                $"the option 'label' must be one line of 1 to {Limits.LabelCharacters} characters. "
                    + "Give a short pseudonym, such as P017."
            );
}
