using System.Text.Json.Nodes;

namespace Centile.Benchmarks;

/// <summary>The head phantom, planned and evaluated wholly by Monte Carlo at an uncertainty of 1 %.</summary>
internal sealed class HeadByMonteCarlo : IBenchmark
{
    public string Name => "head-monte-carlo";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        string text = File.ReadAllText(Measuring.Shared("protocols/brain-pbs.yaml")),
            protocol = Path.GetTempFileName();
        try
        {
            File.WriteAllText(protocol, $"{text}\nengine: monte-carlo\n");
            CommandRun run = CommandRun.Of(
                "plan",
                protocol,
                "--case",
                Measuring.Shared("cases/head-phantom.zip"),
                "--threads",
                "2"
            );
            JsonNode noise = run.Result!["monteCarlo"]!;
            return
            [
                new("Head phantom by Monte Carlo, from zip to report", run.ToString(), "2700 s, 8 GB"),
                new(
                    "Its course-dose uncertainty in the target",
                    $"{100 * (double)noise["courseUncertainty"]!:0.00} %, "
                        + $"from {(long)noise["protons"]! / 1e6:0} million protons",
                    "1 %"
                ),
            ];
        }
        finally
        {
            File.Delete(protocol);
        }
    }
}
