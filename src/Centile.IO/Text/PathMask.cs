using System.Text.RegularExpressions;

namespace Centile.IO.Text;

/// <summary>Takes paths out of a message whose files are not all known, such as an error or an old warning.</summary>
internal static partial class PathMask
{
    /// <param name="message">May quote paths.</param>
    /// <param name="known">
    /// Full paths that it may quote, or lead into. Only these are found whole if they hold spaces.
    /// </param>
    public static string Apply(string message, params IEnumerable<string> known)
    {
        const string Mask = "[a file]";
        foreach (string path in known.Where(path => path.Length > 1).OrderByDescending(path => path.Length))
            message = Regex.Replace(message, $@"{Regex.Escape(path)}([^\s]*[^\s:,.])?", Mask);
        return LikeAPath().Replace(message, Mask);
    }

    /// <summary>A word that starts at a root or has a file's ending. A unit such as keV/µm has neither.</summary>
    [GeneratedRegex(
        @"(?<!\S)((\.{0,2}[/\\]|[A-Z]:\\)\S*[^\s:,.]"
            + @"|\S+\.(dcm|zip|ya?ml|csv|tsv|txt|xlsx|mha|nrrd|nii)\b(\S*[^\s:,.])?)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LikeAPath();
}
