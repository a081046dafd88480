using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;
using Centile.Tests.Cli;

namespace Centile.Tests.Library;

/// <summary>A program builds a case, evaluates what came with it, and saves the result.</summary>
public sealed class ImportTests : IDisposable
{
    private static readonly ImageGrid Grid = new(new(-40), new(4), 21, 21, 21);

    /// <summary>60 Gy at the centre, and 1 Gy more for each mm to the left.</summary>
    private static readonly DoseVolume Slope = new(
        Grid,
        [.. Enumerable.Range(0, Grid.Count).Select(voxel => 60 + Grid.CentreMm(voxel).X)]
    );

    private static readonly Protocol Protocol = new(new Prescription("CTV", doseGy: 60, fractions: 4))
    {
        Uncertainty = new() { SystematicSdMm = new PerAxis(2, 0, 0), RandomSdMm = new PerAxis(4, 0, 0) },
        Goals = [ClinicalGoal.Parse("CTV", "Dmean >= 57 Gy")],
        Evaluation = new() { Courses = 4000 },
        GridMm = 6,
    };

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    /// <summary>The mean dose is normal with an SD of √(2² + 4²/4) Gy, so it passes in Φ(1.061) = 85.6 %.</summary>
    [Fact]
    public void ADoseFromAnArrayPassesAsTheNormalDistributionSaysOnAnyThreads()
    {
        PatientCase patient = Cube().AddDose("slope", Slope, fractions: 4).Build();

        PlanResult result = Planner.Evaluate(patient, Protocol, patient.Doses[0], job: new() { Threads = 1 });
        PlanResult onTwo = Planner.Evaluate(patient, Protocol, patient.Doses[0], job: new() { Threads = 2 });

        Assert.Equal(0.856, result.Evaluation.Goals[0].PassProbability!.Value, 0.018);
        Assert.Equal(result.Evaluation.Goals[0].CourseValues, onTwo.Evaluation.Goals[0].CourseValues);
        Assert.Equal(65, result.NominalDose.AtGy(new(5, 1, -3)), 1e-4);
        Assert.Null(result.Plan);

        string report = RunFiles.Save(result, files["run"]);
        RunResult saved = RunResult.Read(files["run/result.json"]);
        Assert.Contains("Dmean", File.ReadAllText(report));
        Assert.Equal(result.Evaluation.Goals[0].PassProbability, saved.Goals[0].PassProbability);
        Assert.Contains(saved.Notes, note => note.Contains("built in a program"));
        Assert.NotNull(saved.HashOf("dose"));
    }

    [Fact]
    public void NormalisingScalesTheResultAndLeavesTheCaseAlone()
    {
        PatientCase patient = Cube().AddDose("slope", Slope, fractions: 4).Build();
        EvaluationOptions options = new() { Normalization = Normalization.Parse("CTV: Dmean = 30 Gy"), Courses = 20 };

        PlanResult result = Planner.Evaluate(patient, Protocol, patient.Doses[0], options);

        Assert.Equal(30, result.Evaluation.Goals[0].Nominal, 1e-3);
        Assert.Equal(35, result.NominalDose.AtGy(new(10, 0, 0)), 0.01);
        Assert.Equal(70, patient.Doses[0].Read().AtGy(new(10, 0, 0)), 1e-4);
        Assert.Contains(result.Warnings, warning => warning.Contains("median dose of 'CTV' is about"));
    }

    [Fact]
    public void WhatNoCaseCanHoldIsRefusedByName()
    {
        Vector3[][] tilted = [[new(0, 0, 0), new(5, 0, 0), new(0, 5, 2)]];
        Vector3[][] noNumber = [[new(0, 0, 0), new(5, 0, 0), new(0, float.NaN, 0)]];

        Assert.Contains("has 3 values", BadInput.Message(() => Cube().SetCt(Grid, [0, 0, 0])));
        Assert.Contains("spacing", BadInput.Message(() => new ImageGrid(default, new(1, -1, 1), 2, 2, 2)));
        Assert.Contains("0 x 2 x 2", BadInput.Message(() => new ImageGrid(default, new(1), 0, 2, 2)));
        Assert.Contains("is NaN", BadInput.Message(() => new DoseVolume(new(default, new(1), 1, 1, 1), [float.NaN])));
        Assert.Contains("told from 'CTV'", BadInput.Message(() => Cube().AddStructure("CTV ", Squares(3))));
        Assert.Contains("contour 1, is not in a plane", BadInput.Message(() => Cube().AddStructure("A", tilted)));
        Assert.Contains("no number", BadInput.Message(() => Cube().AddStructure("A", noNumber)));
        Assert.Contains("density", BadInput.Message(() => Cube().AddStructure("A", Squares(3), "", 1000)));
        Assert.Contains("no structure", BadInput.Message(() => new CaseBuilder("empty").Build()));
        Assert.Contains("0 threads", BadInput.Message(() => new Job { Threads = 0 }));
        Assert.Contains("no air", Assert.Single(Cube().SetCt(Grid, new short[Grid.Count]).Build().Warnings));
    }

    [Fact]
    public void ADoseRefusesOtherFractionsAndTheOptionsOfAPlan()
    {
        PatientCase patient = Cube().AddDose("five", Slope, fractions: 5).AddDose("four", Slope, fractions: 4).Build();
        string Refusal(int dose, EvaluationOptions options) =>
            BadInput.Message(() => Planner.Evaluate(patient, Protocol, patient.Doses[dose], options));

        Assert.Contains("the dose five has 5", Refusal(0, new()));
        Assert.Contains("the option 'anchor'", Refusal(1, new() { IsAnchored = true }));
        Assert.Contains("the option 'courses' is 0", Refusal(1, new() { Courses = 0 }));
    }

    [Fact]
    public void ASavedCaseWithItsRunIsAnExportWhosePlanEvaluatesAsPlanned()
    {
        PatientCase built = SmallCase.Patient();
        Protocol protocol = ProtocolFile.Parse("p.yaml", SmallCase.Protocol);
        PlanResult planned = Planner.Plan(built, protocol, new Job { Threads = 2 });
        DicomCase.Save(built, files["export/case"]);
        RunFiles.Save(planned, files["run"]);
        Directory.Move(files["run/dicom"], files["export/plan"]);

        PatientCase loaded = DicomCase.Load(files["export"]);
        PlanResult again = Planner.Evaluate(loaded, protocol, Assert.Single(loaded.Plans));

        Assert.Equal(["CTV", "Cord", "Body"], loaded.Structures.Select(structure => structure.Name));
        Assert.Equal((2, true), (Assert.Single(loaded.Doses).Fractions, loaded.Doses[0].IsProton));
        Assert.Equal(planned.Evaluation.Goals[0].PercentileValue, again.Evaluation.Goals[0].PercentileValue, 0.02);
        Assert.Equal(
            planned.Plan!.ListBeams().Sum(beam => beam.Mu),
            again.Plan!.ListBeams().Sum(beam => beam.Mu),
            0.01
        );
        Assert.Contains(again.Notes, note => note.Contains("Gamma against the exported dose: 100.0 %"));
        Assert.Contains(
            "not read from DICOM",
            BadInput.Message(() => Planner.Evaluate(built, protocol, loaded.Plans[0]))
        );
        Assert.Contains("Copy its files", BadInput.Message(() => DicomCase.Save(loaded, files["copy"])));

        RunFiles.Save(again, files["again"]);
        Assert.Equal(
            ["case", "structures", "plan", "dose"],
            RunResult.Read(files["again/result.json"]).Inputs.Select(input => input.Role)
        );
    }

    private static CaseBuilder Cube() => new CaseBuilder("cube").AddStructure("CTV", Squares(4));

    private static IEnumerable<Vector3[]> Squares(float mm) =>
        from z in new float[] { -4, 0, 4 }
        select new Vector3[] { new(-mm, -mm, z), new(mm, -mm, z), new(mm, mm, z), new(-mm, mm, z) };
}
