using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Cli;
using Centile.Cli.Output;
using Centile.Geometry;
using Centile.IO.Dicom;

namespace Centile.Tests;

internal sealed record Outcome(int ExitCode, string Output, string Error);

/// <summary>A temporary folder in which a test acts as a user of the command.</summary>
internal sealed class Workspace : IDisposable
{
    private const string FolderPrefix = "centile-";

    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory(FolderPrefix);

    /// <summary>Every file and folder, by its relative path.</summary>
    public string[] Entries =>
        [
            .. root.EnumerateFileSystemInfos("*", SearchOption.AllDirectories)
                .Select(entry => Path.GetRelativePath(root.FullName, entry.FullName).Replace('\\', '/'))
                .Order(),
        ];

    public string this[string name] => Path.Join(root.FullName, name.Replace('/', Path.DirectorySeparatorChar));

    public static Outcome Centile(params string[] arguments) =>
        Centile(arguments, TestContext.Current.CancellationToken);

    /// <summary>Runs a command. <paramref name="hear"/> gets each message on the thread that writes it.</summary>
    public static Outcome Centile(string[] arguments, CancellationToken cancellation, Action<string>? hear = null)
    {
        using StringWriter output = new();
        using OverheardWriter error = new(hear);
        int exitCode = CommandLine.Run(arguments, new Terminal(output, error), cancellation);
        return new(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Runs a command that must succeed.</summary>
    public static Outcome Succeed(params string[] arguments)
    {
        Outcome outcome = Centile(arguments);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        AssertNamesNoPath(arguments.SkipWhile(word => word != "--out").ElementAtOrDefault(1));
        return outcome;
    }

    /// <summary>Runs a command that must end as bad input does, and returns its one message.</summary>
    public string Refusal(params string[] arguments)
    {
        string[] before = Entries;
        Outcome outcome = Centile(arguments);
        Assert.True(outcome.ExitCode == 2, $"Exit code {outcome.ExitCode}: {outcome.Error}");
        Assert.Equal("", outcome.Output);
        Assert.Equal(before, Entries);
        return Assert.Single(outcome.Error.Split("centile: ").Skip(1));
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    public JsonNode ReadJson(string name) => JsonNode.Parse(Read(name))!;

    public Volume ReadDose(string name) => DicomExport.Open(this[name]).ChooseDose(null).Read();

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllBytes(this[name], content);
        return this[name];
    }

    /// <summary>Saves a case as a folder of DICOM files.</summary>
    public string Write(string name, PatientCase patient)
    {
        foreach (DicomFile file in DicomOutput.ForCase(patient, DicomContext.ForGenerated(patient)))
            Write($"{name}/{file.Name}", file.Content);
        return this[name];
    }

    public void Dispose() => root.Delete(recursive: true);

    /// <summary>Whatever any test's command reads, no report or result may say where it lay.</summary>
    private static void AssertNamesNoPath(string? folder)
    {
        IEnumerable<string> saved = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            : [];
        foreach (string path in saved.Where(path => Path.GetFileName(path) is "result.json" or "report.html"))
        {
            string text = File.ReadAllText(path);
            foreach (string start in (string[])[Path.DirectorySeparatorChar + FolderPrefix, "/shared/"])
            {
                int at = text.IndexOf(start, StringComparison.Ordinal);
                Assert.True(
                    at < 0,
                    $"{path} names a path: {text[Math.Max(0, at - 80)..Math.Min(text.Length, at + 120)]}"
                );
            }
        }
    }

    private sealed class OverheardWriter(Action<string>? hear) : StringWriter(CultureInfo.InvariantCulture)
    {
        public override void WriteLine(string? value)
        {
            base.WriteLine(value);
            hear?.Invoke(value ?? "");
        }
    }
}
