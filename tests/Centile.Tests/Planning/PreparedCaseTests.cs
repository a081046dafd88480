using Centile.Anatomy;
using Centile.Goals;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;
using Centile.Tests.Cli;

namespace Centile.Tests.Planning;

public class PreparedCaseTests
{
    private static readonly PatientCase Patient = SmallCase.Patient();

    private static readonly Protocol Protocol = ProtocolFile.Parse(
        "p.yaml",
        """
        prescription: { target: CTV, dose: 20 Gy, fractions: 2 }
        structures: { Eye: { optional: true }, PRV: { from: Cord, margin: 2 mm } }
        uncertainty: { systematic-sd: 1 mm }
        goals:
          - { structure: Eye, goal: Dmean <= 5 Gy }
          - { structure: CTV, goal: D95% >= 19 Gy }
          - { structure: PRV, goal: V10Gy <= 30 % }
        """
    );

    /// <summary>At 5 % the volume goal is read in the DVH's tail, which needs more points near the surface.</summary>
    [Fact]
    public void ChangedGoalsShareWhatTheyCanAndEqualAFreshPreparation()
    {
        PreparedCase first = PreparedCase.WithCt(Patient, Protocol, Workers.OneThread);
        int firstPoints = first.Samples.PointsMm.Length;
        ClinicalGoal[] goals =
        [
            Protocol.Goals[0].WithText("Dmean <= 4 Gy"),
            Protocol.Goals[1].WithText("D95% >= 18 Gy") with { Priority = 2 },
            Protocol.Goals[2].WithText("V10Gy <= 5 %") with { Probability = null },
        ];

        PreparedCase changed = first.WithGoals(goals);

        PreparedCase fresh = PreparedCase.WithCt(Patient, Protocol with { Goals = goals }, Workers.OneThread);
        Assert.Same(first.Model, changed.Model);
        Assert.Same(first.Structures.Goals[1].Structure, changed.Structures.Goals[1].Structure);
        Assert.Equal(goals[1..], changed.Structures.Goals.Select(goal => goal.Goal));
        Assert.Equal(fresh.EvaluationFor(new(1)).Evaluator.Samples.PointsMm, changed.Samples.PointsMm);
        Assert.NotEqual(firstPoints, changed.Samples.PointsMm.Length);
        Assert.Contains(first.Warnings, warning => warning.Contains("counts them twice"));
        Assert.Equal(fresh.Warnings, changed.Warnings);
        Assert.EndsWith("left out: Dmean <= 4 Gy.", Assert.Single(changed.Warnings));
    }

    [Fact]
    public void AnotherMetricNeedsAFreshPreparation()
    {
        PreparedCase prepared = PreparedCase.WithoutCt(Patient, Protocol, Workers.OneThread);
        Protocol other = Protocol.WithGoal(1, goal => goal.WithText("D98% >= 19 Gy"));

        Assert.Contains("plan from the start", BadInput.Message(() => prepared.WithGoals(other.Goals)));
    }

    [Fact]
    public void ItOutlivesTheCancellationOfTheJobThatMadeIt()
    {
        using CancellationTokenSource cancellation = new();
        PreparedCase prepared = PreparedCase.WithCt(Patient, Protocol, new Job(2, cancellation.Token).Workers);

        cancellation.Cancel();

        Assert.Equal(1, prepared.Model.StoppingPower.Sample(default), 0.02);
        Assert.NotEmpty(prepared.Samples.PointsMm);
    }
}
