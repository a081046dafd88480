using System.Numerics;
using Centile.Anatomy;
using Centile.Extending;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.IO.Results;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Library;

public sealed class SavedOwnCodeTests : IDisposable
{
    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(24),
        4,
        point => point.Length < 20 ? 0 : -1000,
        Solids.Sphere("CTV", 4)
    );

    private static readonly Protocol Protocol = new(new Prescription("CTV", doseGy: 60, fractions: 1))
    {
        Goals = [ClinicalGoal.Parse("CTV", "Dmean >= 57 Gy")],
        Evaluation = new() { Courses = 100 },
        GridMm = 6,
    };

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    [Fact]
    public void ARunNamesTheModelAndTheFunctionThatItsProtocolLeavesOut()
    {
        PlanResult result = Planner.Optimize(
            Patient,
            Protocol.WithFunction("CTV", new Near58()),
            new Even(),
            new Job()
        );

        RunFiles.Save(result, files["run"]);

        RunResult saved = RunResult.Read(files["run/result.json"]);
        Assert.Equal(58, saved.Goals[0].Nominal, 0.05);
        Assert.Contains(saved.Warnings, text => text.Contains("the dose model Even, the function Near58 of CTV"));
        Assert.StartsWith("# This plan was made with your own code", files.Read("run/protocol.yaml"));
        Assert.Empty(ProtocolFile.Load(files["run/protocol.yaml"]).Functions);
        Assert.False(Path.Exists(files["run/dicom"]));
    }

    [Fact]
    public void AnEvaluatedModelIsNormalisedAndSavedLikeAnyDose()
    {
        EvaluationOptions options = new() { Normalization = Normalization.Parse("CTV: Dmean = 59 Gy") };

        RunFiles.Save(Planner.Evaluate(Patient, Protocol, new OneGray(), options), files["run"]);

        RunResult saved = RunResult.Read(files["run/result.json"]);
        Assert.Equal(59, saved.Goals[0].Nominal, 1e-3);
        Assert.Contains(saved.Notes, note => note.Contains("OneGray, a model of your own"));
    }

    private sealed class OneGray : IScenarioDose
    {
        public void Compute(ReadOnlySpan<Vector3> pointsMm, Vector3 shiftMm, double rangeError, Span<float> dosesGy) =>
            dosesGy.Fill(1);
    }

    private sealed class Even : IAdjustableDose, IAdjustableScenario
    {
        public IReadOnlyList<PlanVariable> Variables => [new(10)];

        public IAdjustableScenario Prepare(ReadOnlyMemory<Vector3> pointsMm, Vector3 shiftMm, double rangeError) =>
            this;

        public void Compute(ReadOnlySpan<double> variables, Span<float> dosesGy) => dosesGy.Fill((float)variables[0]);

        public void AddGradient(
            ReadOnlySpan<double> variables,
            ReadOnlySpan<float> slopesPerGy,
            Span<double> gradient
        ) =>
            gradient[0] += slopesPerGy.ToArray().Sum();
    }

    private sealed class Near58 : IDoseCost
    {
        public (double Value, double SlopePerGy) OfPoint(double doseGy) =>
            (Math.Pow(doseGy - 58, 2), 2 * (doseGy - 58));
    }
}
