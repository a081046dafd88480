using System.Text.Json.Nodes;

namespace Centile.Benchmarks.Studies;

/// <summary>Default proton plans, judged again by full Monte Carlo with protons that they have never met.</summary>
internal sealed class MonteCarloPromiseStudy : IBenchmark
{
    private const string ByMonteCarlo = "engine: monte-carlo\nmonte-carlo: { uncertainty: 1 %, seed: 77 }";

    public string Name => "promise-monte-carlo";

    public bool IsStudy => true;

    public IEnumerable<Row> Run() => Rows("brain-pbs", "head-phantom").Concat(Rows("head-neck-pbs", "head-neck"));

    private static IEnumerable<Row> Rows(string protocol, string patient)
    {
        CommandRun planned = CommandRun.WithProtocol("plan", WholePlans.Protocol(protocol), WholePlans.Case(patient));
        CommandRun judged = planned.WithPlanFile(plan =>
            CommandRun.WithProtocol(
                "evaluate",
                WholePlans.Protocol(protocol, ByMonteCarlo),
                [.. WholePlans.Case(patient), "--plan", plan]
            )
        );
        foreach ((JsonNode reported, JsonNode accurate) in planned.Goals.Zip(judged.Goals))
        {
            if ((double?)reported["passProbability"] is { } passes)
            {
                string both = $"reported {passes:0.0%}, by Monte Carlo {(double?)accurate["passProbability"]:0.0%}";
                yield return new($"{patient}: {reported["structure"]} {reported["goal"]}", both, "within 3 points");
            }
        }
    }
}
