using Centile.Anatomy;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;
using Centile.Tests.Protocols;

namespace Centile.Tests.Cli;

public sealed class InitTests : IDisposable
{
    private const string AwkwardTarget = "CTV: \"high\", #1 {é}";

    private readonly Workspace files = new();

    private readonly PatientCase patient = new(
        "case",
        "",
        null,
        [
            Solids.Sphere(AwkwardTarget, 10),
            Solids.Sphere("BRAIN STEM", 8),
            Solids.Sphere("Retto", 6),
            Solids.Sphere("Rectum_old", 6),
        ]
    );

    [Theory]
    [InlineData("brain-pbs", "Brainstem core")]
    [InlineData("prostate-vmat", "Rectum")]
    public void ADraftFitsItsCaseAndTheSchema(string template, string organ)
    {
        string[] init = ["init", files.Write("case", patient), "--template", template, "--out", files["p.yaml"]];

        Outcome outcome = Workspace.Succeed(init);

        Protocol protocol = ProtocolFile.Load(files["p.yaml"]);
        Assert.Equal([AwkwardTarget], protocol.Structures[0].From);
        Assert.Contains(
            organ,
            StructureSet.Resolve(patient, protocol, Workers.AllCores).Goals.Select(goal => goal.Structure.Name)
        );
        Assert.Contains("# CHECK", outcome.Output);
        Assert.True(SchemaTests.IsValid(files.Read("p.yaml")));
        Assert.Contains("centile-protocol.schema.json", files.Entries);
        Assert.Contains("--force", files.Refusal(init));
    }

    [Fact]
    public void WhatTheCaseDoesNotSayMustBeFilledIn()
    {
        string draft = Workspace.Succeed("init", files.Write("case", patient), "--template", "evaluate").Output;

        Assert.Contains("Rectum: { from: \"Retto\" }  # CHECK: or \"Rectum_old\"", draft);
        Assert.Contains("Brainstem: { from: \"BRAIN STEM\" }\n", draft);
        Assert.Matches(
            "(?s)2 mistakes.*dose: 'FILL-IN'.*fractions: 'FILL-IN'",
            BadInput.Message(() => ProtocolFile.Parse("p.yaml", draft))
        );
    }

    [Fact]
    public void AnExportsDoseSinglesOutItsTargetAndPrescription()
    {
        Protocol protocol = ProtocolFile.Parse(
            "p.yaml",
            Workspace.Succeed("init", SharedData.PathOf("cases/breast.zip"), "--template", "evaluate").Output
        );

        Assert.Equal(("Tumor Bed", 7), (protocol.Structures[0].From[0], protocol.Fractions));
        Assert.InRange(protocol.HighestDoseGy, 14, 14.5);
    }

    public void Dispose() => files.Dispose();
}
