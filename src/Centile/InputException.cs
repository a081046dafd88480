namespace Centile;

/// <summary>The user's input cannot be used. The message names the place, the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the error from a message that can be shown to the user as it is.</summary>
    public InputException(string message, Exception? cause = null)
        : base(message, cause) { }
}
