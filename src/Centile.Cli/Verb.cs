using System.CommandLine;
using Centile.Jobs;

namespace Centile.Cli;

/// <summary>
/// A command. It ends with an <see cref="InputException"/> for bad input, before it has written anything.
/// </summary>
/// <param name="name">What the user types.</param>
/// <param name="description">One sentence.</param>
/// <param name="examples">At least one, each without the word centile.</param>
internal abstract class Verb(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    public abstract void Run(ParseResult arguments, Terminal terminal, Job job);

    /// <summary>Adds an option or an argument, and returns it to be kept in a field.</summary>
    protected T With<T>(T symbol)
        where T : Symbol
    {
        if (symbol is Option option)
            Add(option);
        else
            Add((Argument)(Symbol)symbol);
        return symbol;
    }
}
