using Centile.Anatomy;
using Centile.Geometry;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// Monte Carlo on one patient: turns an uncertainty into a number of protons, and keeps its runs for the next, similar
/// plan.
/// </summary>
internal sealed class MonteCarloEngine
{
    private const double CoarsestMm = 3,
        FewestHistories = 20_000,
        PilotHistories = 100_000,
        MostPilotHistories = 2e6,
        PilotUncertainty = 0.05;
    private const int MostProbes = 2000;

    // The pilot's own error, and the plan's drift during calibration, must not push the uncertainty over what was
    // asked.
    private const double Reserve = 1.1;

    // A round figure for one core in a patient, for estimates only.
    private const double HistoriesPerSecond = 8e5,
        LongestHours = 24;

    private readonly Region? target;
    private (SpotSource[] Spots, double ProtonsPerHistory, int[] Voxels)? pilot;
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
    /// <param name="workers">The threads.</param>
    public MonteCarloEngine(
        PatientModel patient,
        VoxelGrid doseGrid,
        MonteCarloSettings settings,
        Region? target,
        Workers workers
    )
    {
        (Settings, this.target) = (settings, target);
        double spacingMm = doseGrid.SpacingMm.X / Math.Ceiling(doseGrid.SpacingMm.X / CoarsestMm - 1e-9);
        Vec3 low = (patient.Bounds.Min - doseGrid.OriginMm) / spacingMm,
            high = (patient.Bounds.Max - doseGrid.OriginMm) / spacingMm;
        Vec3 first = new(Math.Floor(low.X) - 1, Math.Floor(low.Y) - 1, Math.Floor(low.Z) - 1),
            counts = high - first + Vec3.All(3);
        if (counts.X * counts.Y * counts.Z > 2.0 * Limits.DoseGridVoxels)
            throw new InputException(
                Invariant(
                    $"A grid of {spacingMm:0.##} mm over the body and its supports has too many voxels for "
                        + $"Monte Carlo. Use a coarser grid."
                )
            );
        VoxelGrid grid = new(
            doseGrid.OriginMm + spacingMm * first,
            Vec3.All(spacingMm),
            (int)counts.X,
            (int)counts.Y,
            (int)counts.Z
        );
        Setup = new(VoxelMatter.Of(patient, grid, workers), settings.DoseTo, settings.Seed, workers);
    }

    public MonteCarloSettings Settings { get; }

    public TransportSetup Setup { get; }

    public IProgress<PlanningProgress>? Progress { get; init; }

    /// <summary>Scenario runs score these too.</summary>
    public Vec3[] ExpectedMm { get; set; } = [];

    /// <summary>The histories of one dose at the uncertainty that is asked for.</summary>
    public double HistoriesFor(SpotSource[] spots) => spots.Sum(spot => spot.Protons) / Pilot(spots).ProtonsPerHistory;

    /// <summary>Where the uncertainty is measured.</summary>
    public int[] TargetVoxels(SpotSource[] spots) => Pilot(spots).Voxels;

    /// <summary>Refuses work of so many single doses if it would take more than a day.</summary>
    public void CheckEffort(SpotSource[] spots, double doses, string otherRemedy = "")
    {
        double histories = doses * HistoriesFor(spots),
            hours = histories / HistoriesPerSecond / Math.Min(Setup.Workers.Count, Environment.ProcessorCount) / 3600;
        hours /= Setup.Workers.Checkpoints.Share?.Count ?? 1;
        if (hours <= LongestHours)
            return;
        double inAnHour = Settings.Uncertainty * Math.Sqrt(hours);
        string remedy =
            inAnHour <= MonteCarloSettings.GreatestUncertainty
                ? Invariant($"An uncertainty of {100 * inAnHour:G2} % would take about an hour. Raise it")
                : "Raise the uncertainty";
        throw new InputException(
            (Settings.Origin == "" ? "" : Settings.Origin + ": ")
                + Invariant(
                    $"an uncertainty of {100 * Settings.Uncertainty:0.###} % needs about {histories / 1e9:#,0} "
                        + $"billion protons, or {hours / 24:#,0.#} days on this machine. "
                        + $"{remedy}, use a coarser grid{otherRemedy}, or use the pencil beam."
                )
        );
    }

    public VolumeRun Nominal(SpotSource[] spots)
    {
        VolumeRun run =
            nominal is { } last && AreAlike(last.Spots, spots) ? last.Run.Deliver(spots) : Single(spots, Vec3.Zero, 0);
        nominal = (run, spots);
        return run;
    }

    public VolumeRun Single(SpotSource[] spots, Vec3 shiftMm, double rangeError, bool scoresLet = false)
    {
        CheckEffort(spots, 1);
        return new VolumeRun(Setup, Pilot(spots).ProtonsPerHistory, shiftMm, rangeError, scoresLet).Deliver(
            spots,
            Reporter("Monte Carlo dose")
        );
    }

    public ScenarioRun Scenarios(SpotSource[] spots, ScenarioGrid grid, Vec3[] pointsMm)
    {
        if (scenarios is not null && scenarios.Holds(grid, pointsMm) && AreAlike(scenarios.Spots, spots))
            return scenarios.Deliver(spots);
        scenarios = null;
        CheckEffort(spots, ScenarioRun.Efforts(grid).Sum());
        Vec3[] probesMm =
        [
            .. TargetVoxels(spots)
                .Chunk(TargetVoxels(spots).Length / MostProbes + 1)
                .Select(some => Setup.Matter.Grid.Centre(some[0])),
        ];
        scenarios = new(Setup, grid, [.. pointsMm, .. ExpectedMm], probesMm, Pilot(spots).ProtonsPerHistory);
        return scenarios.Deliver(spots, Reporter("Monte Carlo scenarios"));
    }

    public Action<double> Reporter(string stage) => fraction => Progress?.Report(new(stage, fraction));

    /// <summary>Whether the change costs less than a fresh run, and leaves about as many histories.</summary>
    private static bool AreAlike(SpotSource[] before, SpotSource[] after) =>
        new Histories(before, after).ChangedProtons is var changed
        && after.Sum(spot => spot.Protons) is var all
        && changed <= 0.8 * all
        && Math.Abs(before.Sum(spot => spot.Protons) - all) <= 0.1 * all;

    /// <summary>A short run gives the variance of one history, which the rest follows from.</summary>
    private (SpotSource[] Spots, double ProtonsPerHistory, int[] Voxels) Pilot(SpotSource[] spots)
    {
        if (pilot is { } known && (ReferenceEquals(known.Spots, spots) || AreAlike(known.Spots, spots)))
            return known;
        double protons = Math.Max(spots.Sum(spot => spot.Protons), 1),
            histories = PilotHistories;
        (double uncertainty, int[] voxels) = Try(histories);

        // Without a target, noise would pick the voxels that it is then measured in.
        if (target is null && uncertainty > PilotUncertainty)
            (uncertainty, voxels) = Try(
                histories = Math.Min(MostPilotHistories, histories * Math.Pow(uncertainty / PilotUncertainty, 2))
            );
        double needed = Math.Clamp(
            Reserve * histories * Math.Pow(uncertainty / Settings.Uncertainty, 2),
            FewestHistories,
            Settings.MostHistories
        );
        return (pilot = (spots, protons / needed, voxels)).Value;

        (double, int[]) Try(double count)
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
        IEnumerable<int> all = Enumerable
            .Range(0, doseGy.Values.Length)
            .Where(voxel => Setup.Matter[voxel].StoppingPower > 0);
        float highestGy = doseGy.Values.Max();
        int[] inTarget = target is null
            ? []
            :
            [
                .. all.Where(voxel =>
                    doseGy.Grid.Centre(voxel) is var at && target.Bounds.DistanceMm(at) == 0 && target.Contains(at)
                ),
            ];
        return inTarget.Sum(voxel => (double)doseGy.Values[voxel]) > 0.02 * highestGy * inTarget.Length
            ? inTarget
            : [.. all.Where(voxel => doseGy.Values[voxel] > highestGy / 2)];
    }
}
