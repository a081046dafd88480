using System.Text.RegularExpressions;

namespace Centile.IO.Text;

/// <summary>The library writes "the option 'exact'" for what a user of the command knows as <c>--exact</c>.</summary>
internal static partial class Flags
{
    public static string Show(string message) =>
        NamedOption().Replace(message, "--$1").Replace("evaluate exactly,", "evaluate with --exact,");

    [GeneratedRegex("[Tt]he option '([a-z-]+)'")]
    private static partial Regex NamedOption();
}
