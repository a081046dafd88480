using System.Text.Json.Nodes;

namespace Centile.Benchmarks;

/// <summary>The head phantom, planned and evaluated wholly by Monte Carlo at an uncertainty of 1 %.</summary>
internal sealed class HeadByMonteCarlo : IBenchmark
{
    public string Name => "head-monte-carlo";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        string protocol = File.ReadAllText(Measuring.Shared("protocols/brain-pbs.yaml")) + "\nengine: monte-carlo\n";
        string patient = Measuring.Shared("cases/head-phantom.zip");
        CommandRun run = CommandRun.WithProtocol("plan", protocol, "--case", patient, "--threads", "2");

        JsonNode noise = run.Result!["monteCarlo"]!;
        double percent = 100 * (double)noise["courseUncertainty"]!;
        double millions = (long)noise["protons"]! / 1e6;
        yield return new("Head phantom by Monte Carlo, from zip to report", run.ToString(), "2700 s, 8 GB");
        yield return new(
            "Its course-dose uncertainty in the target",
            $"{percent:0.00} %, from {millions:0} million protons",
            "1 %"
        );
    }
}
