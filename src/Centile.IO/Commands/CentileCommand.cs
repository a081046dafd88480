using Centile.Jobs;

namespace Centile.IO.Commands;

/// <summary>
/// One command of the <c>centile</c> tool, from files to files. Its properties are the command's options.
/// </summary>
public abstract class CentileCommand
{
    private protected CentileCommand() { }

    /// <summary>Does the work, going on from where an earlier run with the same inputs stopped.</summary>
    /// <param name="output">Gets the results, the messages and the progress.</param>
    /// <param name="job">Gives the threads and the cancellation; null for all cores.</param>
    /// <exception cref="InputException">An input cannot be used. Nothing has been written.</exception>
    /// <exception cref="OperationCanceledException">The job was cancelled.</exception>
    public void Run(ICommandOutput output, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(output);
        using InvariantCulture culture = new();
        Execute(output, (job ?? new()).Metered());
    }

    private protected abstract void Execute(ICommandOutput output, Job job);

    /// <summary>An option that is written as in a protocol.</summary>
    private protected static T Parsed<T>(string option, string text, Func<string, T> parse)
    {
        try
        {
            return parse(text);
        }
        catch (FormatException mistake)
        {
            throw new InputException($"the option '{option}': {mistake.Message}", mistake);
        }
    }
}
