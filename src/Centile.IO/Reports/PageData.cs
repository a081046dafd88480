using System.Text.Json;
using Centile.IO.Output;
using Centile.IO.Results;

namespace Centile.IO.Reports;

/// <summary>What the scripts of a report get of its runs: all that they draw, as finely as fits the file.</summary>
internal static class PageData
{
    /// <summary>Of a report's 10 MB. Its tables, scripts and style take the rest.</summary>
    private const int MostBytes = 9_300_000;

    private const int FirstLayerBytes = 1_200_000;
    private const int LeastLayerBytes = 10_000;

    public static StoredRun[] Of(IReadOnlyList<StoredRun> runs, int mostBytes = MostBytes)
    {
        StoredRun[] whole = runs.Count == 1 ? [runs[0]] : WithoutRepeats(runs);
        StoredRun[] shown = whole;
        for (int layerBytes = FirstLayerBytes; layerBytes > LeastLayerBytes; layerBytes = layerBytes * 2 / 3)
        {
            if (JsonSerializer.SerializeToUtf8Bytes(shown, JsonText.InsideHtml).Length <= mostBytes)
                break;
            shown = [.. whole.Select(run => run with { Images = run.Images.WithLayersWithin(layerBytes) })];
        }

        return shown;
    }

    /// <summary>A comparison draws one CT, each outline once, and no beams.</summary>
    private static StoredRun[] WithoutRepeats(IReadOnlyList<StoredRun> runs)
    {
        RunImages shared = runs[0].Images with
        {
            Ct = runs.Select(run => run.Images.Ct).FirstOrDefault(ct => ct is not null),
            Outlines = [.. runs.SelectMany(run => run.Images.Outlines).DistinctBy(outline => outline.Name)],
            Beams = [],
        };
        return
        [
            runs[0] with
            {
                Images = shared,
            },
            .. runs.Skip(1)
                .Select(run => run with { Images = run.Images with { Ct = null, Outlines = [], Beams = [] } }),
        ];
    }
}
