namespace Centile.Benchmarks;

/// <summary>
/// The real cases from zip to report, and the time left that they printed against what they then took.
/// </summary>
internal sealed class RealCases : IBenchmark
{
    public string Name => "cases";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        yield return Of("Prostate, one arc", Plan("prostate-vmat", "prostate"));
        yield return Of("Head phantom, protons", Plan("brain-pbs", "head-phantom"));
        CommandRun lung = Plan("lung-vmat", "lung");
        yield return Of("Lung, one arc", lung);
        string cones = WholePlans.Protocol("lung-vmat", "evaluation: { photon-dose: collapsed-cone }");
        yield return Of(
            "Lung, evaluated by collapsed cone",
            lung.WithPlanFile(plan =>
                CommandRun.WithProtocol("evaluate", cones, [.. WholePlans.Case("lung"), "--plan", plan])
            )
        );
        yield return Of("Head and neck, two arcs", Plan("head-neck-vmat", "head-neck"));
        yield return Of("Head and neck, four proton beams", Plan("head-neck-pbs", "head-neck"));
    }

    private static CommandRun Plan(string protocol, string patient) =>
        CommandRun.WithProtocol("plan", WholePlans.Protocol(protocol), WholePlans.Case(patient));

    public static Row Of(string title, CommandRun run) =>
        new(title, $"{run}; a report of {run.ReportMb:0.0} MB; {run.Progress}", "10 MB; 33 %, 10 s");
}
