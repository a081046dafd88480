using System.Text.Json;
using Centile.IO.Output;

namespace Centile.IO.Results;

/// <summary>A run as its folder holds it, under the name that a report shows.</summary>
internal sealed record StoredRun(string Label, RunResult Result, RunImages Images)
{
    /// <summary>In a comparison, against the first run; null for that one, and without a model in common.</summary>
    public OutcomeGains? Outcomes { get; init; }

    public static StoredRun Read(string folder)
    {
        string result = Path.Join(folder, RunFileNames.Result);
        string images = Path.Join(folder, RunFileNames.Images);
        if (!File.Exists(result))
            throw new InputException(
                $"{folder}: there is no finished run here. Give a folder that plan or evaluate wrote."
            );

        RunResult read = RunResult.Read(result);
        try
        {
            return new(
                LabelOf(folder),
                read,
                JsonSerializer.Deserialize<RunImages>(File.ReadAllBytes(images), JsonText.Readable)
                    ?? throw new JsonException()
            );
        }
        catch (Exception failure) when (failure is JsonException or FileNotFoundException)
        {
            throw new InputException(
                $"{images}: this file is missing or damaged. Copy the run's whole folder, or make the run again.",
                failure
            );
        }
    }

    private static string LabelOf(string folder) =>
        Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
}
