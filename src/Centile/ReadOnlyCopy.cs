namespace Centile;

/// <summary>
/// Keeps public types immutable: the caller's list is copied, and the copy cannot be cast to an array.
/// </summary>
internal static class ReadOnlyCopy
{
    /// <exception cref="InputException">The list or one of its entries is null.</exception>
    public static IReadOnlyList<T> Of<T>(IEnumerable<T>? entries, string name)
    {
        T[] copy = [.. entries ?? throw new InputException($"{name} is null. Give a list.")];
        return Array.Exists(copy, entry => entry is null)
            ? throw new InputException($"{name} has an entry that is null. Remove it.")
            : Array.AsReadOnly(copy);
    }
}
