using Centile.Anatomy;

namespace Centile.Tests.Cli;

/// <summary>
/// Four small cases, of which the third has no CT, run once on this machine. Names are awkward for a shell.
/// </summary>
public sealed class SmallCohort : IDisposable
{
    public SmallCohort()
    {
        Files.Write("it's $HOME/p.yaml", SmallCase.Protocol);
        foreach (int patient in (int[])[1, 2, 4])
            Files.Write($"it's $HOME/case {patient}", SmallCase.Patient(2 * patient));
        Files.Write("it's $HOME/case 3", new PatientCase("case", "", null, SmallCase.Patient().Structures));
        Manifest = Files.Write(
            "it's $HOME/study.csv",
            """
            Patient;Case;Protocol;Method
            A;case 1;p.yaml;nominal
            A;case 1;p.yaml;margin
            `B` <b id=injected>;case 2;p.yaml;nominal
            C;case 3;p.yaml;nominal
            D;.\case 4\;p.yaml;nominal
            """
        );
        Local = Workspace.Succeed("cohort", Manifest, "--out", Files["local"]);
        Table = Files.Read("local/cohort-results.csv");
    }

    public string Manifest { get; }

    /// <summary>The table of results, as it was after the first call.</summary>
    public string Table { get; }

    internal Workspace Files { get; } = new();

    internal Outcome Local { get; }

    public void Dispose() => Files.Dispose();
}

[CollectionDefinition(nameof(SmallCohort))]
public class SmallCohortDefinition : ICollectionFixture<SmallCohort>;
