using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

/// <summary>The words and options of one command.</summary>
/// <param name="name">What the user types.</param>
/// <param name="description">One sentence.</param>
/// <param name="examples">At least one, each without the word centile.</param>
internal abstract class Verb(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    public abstract CentileCommand Read(ParseResult arguments);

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
