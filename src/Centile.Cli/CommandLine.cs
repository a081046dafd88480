using System.CommandLine;
using System.CommandLine.Help;
using Centile.Cli.Commands;
using Centile.Jobs;

namespace Centile.Cli;

/// <summary>Finds the command, runs it, and turns how it ended into a message and an exit code.</summary>
internal static class CommandLine
{
    private static Verb[] Verbs() =>
        [
            new DemoCommand(),
            new InspectCommand(),
            new InitCommand(),
            new EvaluateCommand(),
            new PlanCommand(),
            new CompareCommand(),
            new DoseCommand(),
            new CommissionCommand(),
            new CohortCommand(),
        ];

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        try
        {
            Dispatch(arguments, terminal, cancellation);
            return (int)ExitCode.Done;
        }
        catch (Exception failure)
        {
            (ExitCode code, string message) = Describe(failure);
            terminal.Fail(message);
            return (int)code;
        }
    }

    public static (ExitCode Code, string Message) Describe(Exception failure) =>
        failure switch
        {
            InputException => (ExitCode.BadInput, failure.Message),
            OperationCanceledException => (ExitCode.Cancelled, "Cancelled."),
            OutOfMemoryException => (ExitCode.Fault, "The memory ran out. Use a coarser grid or fewer scenario doses."),
            IOException or UnauthorizedAccessException => (ExitCode.Fault, failure.Message),
            _ => (ExitCode.Fault, $"This is a fault in Centile. Please report it with these lines.\n{failure}"),
        };

    public static ParseResult Parse(string[] arguments)
    {
        Option<int?> threads = Parameters.Whole(
            Parameters.ThreadsName,
            "The most cores to use. It changes no result. Default: all.",
            least: 1,
            most: Limits.Threads
        );
        threads.Recursive = true;
        var root = new Command(
            "centile",
            "Plans and evaluates radiotherapy by the probability that clinical goals hold. For research only."
        )
        {
            threads,
            new HelpOption(),
            new VersionOption(),
        };
        foreach (Verb verb in Verbs())
            root.Add(verb);

        return root.Parse(arguments is [] ? ["--help"] : arguments, new() { ResponseFileTokenReplacer = null });
    }

    /// <summary>Runs a command and lets its failure through.</summary>
    public static void Dispatch(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        ParseResult parsed = Parse(arguments);
        Command command = parsed.CommandResult.Command;
        if (parsed.Errors.Count > 0 || (parsed.Action is null && command is not Verb))
            throw new InputException(Usage.Mistake(parsed));

        if (parsed.Action is null)
        {
            int threads = parsed.GetValue<int?>(Parameters.ThreadsName) ?? Environment.ProcessorCount;
            ((Verb)command).Run(parsed, terminal, new Job(threads, cancellation));
            return;
        }

        parsed.Invoke(new() { Output = terminal.Output, EnableDefaultExceptionHandler = false });
        if (parsed.Action is HelpAction)
            terminal.Output.Write(Usage.Examples(command));
    }
}
