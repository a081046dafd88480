using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

/// <summary>The options and arguments that several commands share.</summary>
internal static class Parameters
{
    public const string ThreadsName = "--threads";

    private const string CaseDescription = "A folder or zip of DICOM files, with any names and nesting.";

    public static Argument<string> ProtocolArgument() =>
        new("PROTOCOL") { Description = "The YAML file with the prescription, errors and goals." };

    public static Argument<string> CaseArgument() => new("CASE") { Description = CaseDescription };

    public static Option<string> Case() => Required("--case", "CASE", CaseDescription);

    public static Option<string> OutFolder() => Required("--out", "DIR", "The folder for the results.");

    public static Option<string?> Couch() =>
        new("--couch")
        {
            HelpName = "SIGNS",
            Description =
                "Along which DICOM axis the patient lay off when a couch column is positive, like \"lat=+x, lng=+z, "
                    + "vrt=-y\".",
        };

    public static Option<string?> Label() =>
        Optional("--label", "TEXT", "A pseudonym, which heads the report and names the run in comparisons.");

    public static Option<bool> Force() => Flag("--force", "Replace earlier results at --out.");

    public static Option<string> Required(string name, string valueName, string description) =>
        new(name)
        {
            HelpName = valueName,
            Description = description,
            Required = true,
        };

    public static Option<string?> Optional(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    /// <summary>An option that may be given several times, with one value each.</summary>
    public static Option<string[]> Repeated(string name, string valueName, string description) =>
        new(name)
        {
            HelpName = valueName,
            Description = description,
            Arity = ArgumentArity.OneOrMore,
        };

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<int?> Whole(string name, string description, int least, int most) =>
        Parsed<int?>(name, "N", description, text => CommandText.ParseWhole(text, least, most));

    public static Option<int?> Seed(string description) => Whole("--seed", description, least: 0, most: int.MaxValue);

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum =>
        Parsed<T?>(
            name,
            string.Join('|', Enum.GetValues<T>().Select(CommandText.NameOf)),
            description,
            text => CommandText.ParseChoice<T>(text)
        );

    /// <summary>An option whose value is read as in a protocol.</summary>
    public static Option<T> Parsed<T>(string name, string valueName, string description, Func<string, T> parse) =>
        new(name)
        {
            HelpName = valueName,
            Description = description,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                try
                {
                    return parse(result.Tokens[0].Value);
                }
                catch (Exception mistake) when (mistake is FormatException or InputException)
                {
                    result.AddError($"{name}: {mistake.Message}");
                    return default;
                }
            },
        };
}
