using System.ComponentModel;
using System.Diagnostics;

namespace Centile.Tests.Dicom;

/// <summary>
/// Runs the programs of dcmtk, dicom3tools and plastimatch. Without them a test is skipped, except in CI.
/// </summary>
internal static class Tool
{
    /// <summary>Everything that the program printed. It must succeed.</summary>
    public static string Run(string program, params string[] arguments)
    {
        using Process process = Start(program, arguments);
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd() + errors.Result;
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} failed: {output}");
        return output;
    }

    /// <summary>Rewrites a file with a dcmtk command such as <c>dcmconv +tb</c>.</summary>
    public static void Transcode(string command, string path)
    {
        string[] words = command.Split(' ');
        Run(words[0], [.. words[1..], path, path + ".new"]);
        File.Move(path + ".new", path, overwrite: true);
    }

    private static Process Start(string program, string[] arguments)
    {
        try
        {
            return Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
        }
        catch (Win32Exception) when (Environment.GetEnvironmentVariable("CI") is null)
        {
            Assert.Skip($"{program} is not installed.");
            throw;
        }
    }
}
