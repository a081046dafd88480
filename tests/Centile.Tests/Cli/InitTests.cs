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
        Assert.Equal(14, protocol.HighestDoseGy);
    }

    /// <summary>The target lies on the right, and the lungs are drawn apart.</summary>
    [Theory]
    [InlineData("head-neck-vmat", "Target 2 D98% >= 95 % 51.54 Gy", 181, 179)]
    [InlineData("lung-vmat", "Healthy lungs V20Gy <= 35 % ", 181, 179)]
    [InlineData("lung-sbrt", "Target D0.03cc 125 to 140 % 62.5 to 70 Gy", 181, 0)]
    [InlineData("breast-vmat", "Lung_R V16Gy <= 20 % ", 200, 60)]
    [Long]
    public void ASitesDraftFitsItsCase(string template, string goal, double start, double stop)
    {
        PatientCase thorax = new(
            "case",
            "",
            null,
            [
                Solids.Sphere("CTV_5425", 8, new(-15, 0, 0)),
                Solids.Sphere("CTV_7000", 4, new(-15, 0, 0)),
                Solids.Sphere("Lt Lung", 6, new(15, 0, 0)),
                Solids.Sphere("Rt Lung", 6, new(-15, 12, 0)),
                Solids.RoundBody(45, sliceMm: 2),
            ]
        );

        string draft = Workspace.Succeed("init", files.Write("case", thorax), "--template", template).Output;

        Protocol protocol = ProtocolFile.Parse("p.yaml", draft);
        ArcSettings arc = Assert.IsType<VmatSettings>(protocol.Delivery).Arcs[0];
        Assert.Equal((start, stop), (arc.StartDegrees, arc.StopDegrees));
        Assert.Contains(
            goal,
            StructureSet.Resolve(thorax, protocol, Workers.AllCores).Goals.Select(each => $"{each.Label} {each.InGy}")
        );
        Assert.True(SchemaTests.IsValid(draft));
    }

    public void Dispose() => files.Dispose();
}
