using System.CommandLine;
using Centile.Cli.Verbs;
using Centile.IO.Commands;

namespace Centile.Cli;

/// <summary>What the parser's own help and errors leave out.</summary>
internal static class Usage
{
    /// <summary>A command's examples, or the first of each command below it.</summary>
    public static string Examples(Command command)
    {
        IEnumerable<string> examples = (command as Verb)?.Examples
            ?? command.Subcommands.OfType<Verb>().Select(verb => verb.Examples[0]);
        return $"Examples:\n{string.Concat(examples.Select(example => $"  centile {example}\n"))}";
    }

    public static string Mistake(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"See centile {(command is Verb ? command.Name + " " : "")}--help.";
        string[] known =
        [
            .. command.Subcommands.Select(verb => verb.Name),
            .. command.Options.Select(option => option.Name),
            Parameters.ThreadsName,
        ];
        if (parsed.UnmatchedTokens is [var word, ..])
        {
            string remedy =
                CommandText.Nearest(
                    word,
                    known
                ) is { } nearest && nearest != word ? $"Did you mean '{nearest}'?" : help;
            return $"'{word}' is no {(command is Verb ? "option of this command" : "command")}. {remedy}";
        }

        string problem = parsed.Errors is []
            ? "Name a command."
            : string.Join(' ', parsed.Errors.Select(error => error.Message));
        return $"{problem} {help}";
    }
}
