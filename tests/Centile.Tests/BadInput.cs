namespace Centile.Tests;

/// <summary>Gives the message with which work is refused, and fails the test if it is not refused.</summary>
internal static class BadInput
{
    public static string Message(Func<object?> work) => Assert.Throws<InputException>(work).Message;

    public static string Message(Action work) => Assert.Throws<InputException>(work).Message;
}
