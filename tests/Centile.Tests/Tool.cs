using System.ComponentModel;
using System.Diagnostics;

namespace Centile.Tests;

/// <summary>
/// Runs other programs, such as those of dcmtk. Without them a test is skipped, except in CI.
/// </summary>
internal static class Tool
{
    public static bool IsInCi => Environment.GetEnvironmentVariable("CI") is not null;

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

    /// <summary>Starts a program with both its outputs redirected.</summary>
    public static Process Start(string program, string[] arguments)
    {
        ProcessStartInfo start = new(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception) when (!IsInCi)
        {
            Assert.Skip($"{program} is not installed.");
            throw;
        }
    }
}
