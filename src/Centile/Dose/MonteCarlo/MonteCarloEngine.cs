using Centile.Anatomy;
using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// Monte Carlo on one patient: turns an uncertainty into a number of protons, and keeps its runs for the next, similar
/// plan.
/// </summary>
internal sealed class MonteCarloEngine
{
    /// <summary>On one core of the usual machine, for the time left.</summary>
    public const double UsualSecondsPerHistory = 8e-7;

    private const double CoarsestMm = 3;
    private const double FewestHistories = 20_000;
    private const double PilotHistories = 100_000;
    private const double MostPilotHistories = 2e6;
    private const double PilotUncertainty = 0.05;
    private const int MostProbes = 2000;

    // The pilot's own error, and the plan's drift during bias correction, must not push the uncertainty over what was
    // asked.
    private const double Reserve = 1.1;

    // A round figure for one core in a patient, for estimates only.
    private const double HistoriesPerSecond = 8e5;
    private const double LongestHours = 24;

    // Shares of a plan's protons: those that may change, and the change of their sum, for a run to be reused.
    private const double MostChangedShare = 0.8;
    private const double MostNetChangeShare = 0.1;

    // A target whose mean dose is below this share of the maximum lies outside the field.
    private const double LeastTargetDoseShare = 0.02;

    private readonly PatientModel patient;
    private readonly Region? target;
    private PilotRun? pilot;
    private (VolumeRun Run, SpotSource[] Spots)? nominal;
    private ScenarioRun? scenarios;

    /// <summary>
    /// Prepares the patient on the lattice of a dose grid, extended to all that attenuates, and divided where it is too
    /// coarse.
    /// </summary>
    /// <param name="patient">What the protons cross.</param>
    /// <param name="doseGrid">Where doses are wanted.</param>
    /// <param name="settings">The uncertainty, the medium and the seed.</param>
    /// <param name="target">
    /// Where the uncertainty is measured; null for where the dose is above half its maximum.
    /// </param>
    /// <param name="job">Gives the threads, and keeps checkpoints.</param>
    public MonteCarloEngine(
        PatientModel patient,
        VoxelGrid doseGrid,
        MonteCarloSettings settings,
        Region? target,
        Job job
    )
    {
        Settings = settings;
        (this.patient, this.target) = (patient, target);
        VoxelGrid grid = TransportGrid(patient.Bounds, doseGrid);
        Setup = new(VoxelMatter.Of(patient, grid, job.Workers), settings.DoseTo, settings.Seed, job);
    }

    public MonteCarloSettings Settings { get; }

    public TransportSetup Setup { get; }

    /// <summary>Scenario runs score these too.</summary>
    public Vec3[] ExpectedMm { get; set; } = [];

    public bool HasMatterAt(Vec3 pointMm) => patient.StoppingPower.Sample(pointMm) > 0;

    /// <summary>The histories of one dose at the uncertainty that is asked for.</summary>
    public double HistoriesFor(SpotSource[] spots) => spots.Sum(spot => spot.Protons) / Pilot(spots).ProtonsPerHistory;

    /// <summary>The next dose counts its histories from its own plan, and not from a similar earlier one.</summary>
    public void ForgetPilot() => pilot = null;

    /// <summary>Where the uncertainty is measured.</summary>
    public int[] TargetVoxels(SpotSource[] spots) => Pilot(spots).Voxels;

    /// <summary>Enough of <see cref="TargetVoxels"/> for the uncertainty of many doses.</summary>
    public Vec3[] ProbesMm(SpotSource[] spots)
    {
        int[] voxels = TargetVoxels(spots);
        int stride = voxels.Length / MostProbes + 1;
        return [.. voxels.Where((_, i) => i % stride == 0).Select(Setup.Matter.Grid.Centre)];
    }

    /// <summary>Refuses work of so many single doses if it would take more than a day.</summary>
    public void CheckEffort(SpotSource[] spots, double doses, string otherRemedy = "")
    {
        double histories = doses * HistoriesFor(spots);
        int cores = Math.Min(Setup.Workers.Count, Environment.ProcessorCount);
        double hours = histories / HistoriesPerSecond / cores / 3600;
        hours /= Setup.Job.Share?.Count ?? 1;
        if (hours <= LongestHours)
            return;
        double inAnHour = Settings.Uncertainty * Math.Sqrt(hours);
        string remedy =
            inAnHour <= MonteCarloSettings.GreatestUncertainty
                ? Invariant($"An uncertainty of {100 * inAnHour:G2} % would take about an hour. Raise it")
                : "Raise the uncertainty";
        string origin = Settings.Origin == "" ? "" : Settings.Origin + ": ";
        throw new InputException(
            Invariant(
                $"{origin}an uncertainty of {100 * Settings.Uncertainty:0.###} % needs about {histories / 1e9:#,0} "
                    + $"billion protons, or {hours / 24:#,0.#} days on this machine. "
                    + $"{remedy}, use a coarser grid{otherRemedy}, or use the pencil beam."
            )
        );
    }

    public VolumeRun Nominal(SpotSource[] spots)
    {
        if (nominal is { } last && AreAlike(last.Spots, spots))
        {
            using WorkSpan change = Start(ChangedShare(last.Spots, spots), stage: null);
            nominal = (last.Run.Deliver(spots, change), spots);
        }
        else
        {
            nominal = (Single(spots, Scenario.Nominal), spots);
        }

        return nominal.Value.Run;
    }

    public VolumeRun Single(SpotSource[] spots, Scenario scenario, bool scoresLet = false)
    {
        CheckEffort(spots, doses: 1);
        VolumeRun run = new(Setup, Pilot(spots).ProtonsPerHistory, scenario, scoresLet);
        using WorkSpan work = Start(doses: 1, "Monte Carlo dose");
        return run.Deliver(spots, work);
    }

    public ScenarioRun Scenarios(SpotSource[] spots, ScenarioSet grid, Vec3[] pointsMm)
    {
        double doses = ScenarioRun.Efforts(grid).Sum();
        if (scenarios is not null && scenarios.Holds(grid, pointsMm) && AreAlike(scenarios.Spots, spots))
        {
            using WorkSpan change = Start(doses * ChangedShare(scenarios.Spots, spots), stage: null);
            return scenarios.Deliver(spots, change);
        }

        // The old run is let go first, so that two never take up memory at once.
        scenarios = null;
        CheckEffort(spots, doses);
        scenarios = new(Setup, grid, [.. pointsMm, .. ExpectedMm], ProbesMm(spots), Pilot(spots).ProtonsPerHistory);
        using WorkSpan work = Start(doses, "Monte Carlo scenarios");
        return scenarios.Deliver(spots, work);
    }

    /// <summary>Counts the transport of so many single doses.</summary>
    public WorkSpan Start(double doses, string? stage) => Setup.Job.Start(WorkKind.Transport, doses, stage);

    private static double ChangedShare(SpotSource[] before, SpotSource[] after) =>
        new Histories(before, after).ChangedProtons / Math.Max(1, after.Sum(spot => spot.Protons));

    /// <summary>The dose grid's lattice, divided where it is too coarse, with a rim round the matter.</summary>
    private static VoxelGrid TransportGrid(Box matter, VoxelGrid doseGrid)
    {
        double spacingMm = doseGrid.SpacingMm.X / Math.Ceiling(doseGrid.SpacingMm.X / CoarsestMm - 1e-9);
        Vec3 low = (matter.Min - doseGrid.OriginMm) / spacingMm;
        Vec3 high = (matter.Max - doseGrid.OriginMm) / spacingMm;
        Vec3 first = new(Math.Floor(low.X) - 1, Math.Floor(low.Y) - 1, Math.Floor(low.Z) - 1);
        Vec3 counts = high - first + Vec3.All(3);
        if (counts.X * counts.Y * counts.Z > 2.0 * Limits.DoseGridVoxels)
        {
            throw new InputException(
                Invariant(
                    $"A grid of {spacingMm:0.##} mm over the body and its supports has too many voxels for "
                        + $"Monte Carlo. Use a coarser grid."
                )
            );
        }

        Vec3 originMm = doseGrid.OriginMm + spacingMm * first;
        return new(originMm, Vec3.All(spacingMm), (int)counts.X, (int)counts.Y, (int)counts.Z);
    }

    /// <summary>Whether the change costs less than a fresh run, and leaves about as many histories.</summary>
    private static bool AreAlike(SpotSource[] before, SpotSource[] after)
    {
        double protons = after.Sum(spot => spot.Protons);
        double netChange = Math.Abs(before.Sum(spot => spot.Protons) - protons);
        return new Histories(before, after).ChangedProtons <= MostChangedShare * protons
            && netChange <= MostNetChangeShare * protons;
    }

    /// <summary>A short run gives the variance of one history, which the rest follows from.</summary>
    private PilotRun Pilot(SpotSource[] spots)
    {
        if (pilot is not null && (ReferenceEquals(pilot.Spots, spots) || AreAlike(pilot.Spots, spots)))
            return pilot;
        double protons = Math.Max(spots.Sum(spot => spot.Protons), 1);
        double histories = PilotHistories;
        (double uncertainty, int[] voxels) = Try(histories);

        // Without a target, noise would pick the voxels that it is then measured in.
        if (target is null && uncertainty > PilotUncertainty)
        {
            histories = Math.Min(MostPilotHistories, histories * Math.Pow(uncertainty / PilotUncertainty, 2));
            (uncertainty, voxels) = Try(histories);
        }

        double needed = Reserve * histories * Math.Pow(uncertainty / Settings.Uncertainty, 2);
        pilot = new(spots, protons / Math.Clamp(needed, FewestHistories, Settings.MostHistories), voxels);
        Setup.Job.Meter?.SetUnitCost(WorkKind.Transport, UsualSecondsPerHistory * protons / pilot.ProtonsPerHistory);
        return pilot;

        (double Uncertainty, int[] Voxels) Try(double count)
        {
            VolumeRun run = new VolumeRun(Setup, protons / count).Deliver(spots);
            int[] measured = Measured(run.DoseGy());
            return (run.Uncertainty(measured), measured);
        }
    }

    /// <summary>
    /// The target's voxels; where it has none, or lies outside the field, those above half the maximum.
    /// </summary>
    private int[] Measured(Volume doseGy)
    {
        IEnumerable<int> inMatter = Enumerable
            .Range(0, doseGy.Values.Length)
            .Where(voxel => Setup.Matter[voxel].StoppingPower > 0);
        int[] inTarget = [.. inMatter.Where(voxel => IsInTarget(doseGy.Grid.Centre(voxel)))];
        float highestGy = doseGy.Values.Max();
        double targetSumGy = inTarget.Sum(voxel => (double)doseGy.Values[voxel]);
        return targetSumGy > LeastTargetDoseShare * highestGy * inTarget.Length
            ? inTarget
            : [.. inMatter.Where(voxel => doseGy.Values[voxel] > highestGy / 2)];
    }

    private bool IsInTarget(Vec3 pointMm) =>
        target is not null && target.Bounds.DistanceMm(pointMm) == 0 && target.Contains(pointMm);

    private sealed record PilotRun(SpotSource[] Spots, double ProtonsPerHistory, int[] Voxels);
}
