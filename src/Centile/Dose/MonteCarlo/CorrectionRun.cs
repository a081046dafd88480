using System.Runtime.CompilerServices;
using Centile.Courses;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>What a correction is measured for. Each purpose has protons of its own, even with one seed.</summary>
internal enum CorrectionPurpose
{
    /// <summary>Shows the optimiser where dose is missing. It may fit this noise, which judges nothing.</summary>
    Optimization,
    BiasCorrection,
    Evaluation,

    /// <summary>Measures the pencil beam's error in one scenario.</summary>
    Check,
}

/// <summary>
/// Measures a <see cref="DoseCorrection"/>: both engines compute the plan at the scenarios of an
/// <see cref="ErrorPolynomial"/>, which is fitted to their difference voxel by voxel, and then smoothed.
/// </summary>
internal sealed class CorrectionRun
{
    /// <summary>
    /// Of the protons that one Monte Carlo dose needs for the same uncertainty. Smoothing gains more than the fit
    /// loses.
    /// </summary>
    public const double ProtonShare = 0.75;

    /// <summary>The time of a whole correction, and of the optimiser's, in Monte Carlo doses.</summary>
    public const double DosesOfWork = ProtonShare + CollectingDoses + FitDoses;
    public const double DosesOfOptimizersWork = OptimizationShare * ProtonShare + CollectingDoses + FitDoses;

    /// <summary>The optimiser's spots are far wider than the noise, so it needs fewer.</summary>
    private const double OptimizationShare = 0.3;

    /// <summary>
    /// In the time of one Monte Carlo dose: collecting the tallies, and then the pencil beam's part and the smoothing.
    /// </summary>
    private const double CollectingDoses = 0.08;
    private const double FitDoses = 0.12;

    /// <summary>The engines differ over several millimetres, and noise from voxel to voxel.</summary>
    private const double SmoothingMm = 2.5;

    /// <summary>
    /// Doses below this share of the highest, and this far beyond them, are left as the pencil beam has them.
    /// </summary>
    private const double LeastDoseShare = 1e-3;
    private const double SearchSpacingMm = 6;
    private const double RimMm = 12;

    private const long TaskHistories = 1 << 18;
    private const int VoxelsPerTask = 4096;
    private const int PencilBeamVoxels = 1 << 16;

    private readonly MonteCarloEngine engine;
    private readonly SpotSource[] spots;
    private readonly PencilBeamDose pencilBeam;
    private readonly ErrorPolynomial polynomial;
    private readonly Volume roughGy;
    private readonly VoxelGrid box;
    private readonly (int InBox, int InMatter)[] voxels;
    private readonly float[][] fitWeights;

    private CorrectionRun(
        MonteCarloEngine engine,
        SpotSource[] spots,
        PencilBeamDose pencilBeam,
        ErrorPolynomial polynomial
    )
    {
        (this.engine, this.spots, this.pencilBeam, this.polynomial) = (engine, spots, pencilBeam, polynomial);
        roughGy = pencilBeam.OnGrid(VoxelGrid.Covering(Setup.Matter.Grid.Bounds, SearchSpacingMm), Scenario.Nominal);
        (box, voxels) = IrradiatedVoxels();
        fitWeights =
        [
            .. Enumerable
                .Range(0, polynomial.Scenarios.Count)
                .Select(
                    float[] (i) =>
                        [.. polynomial.FitWeights(i), .. new float[CoefficientField.Width - polynomial.TermCount]]
                ),
        ];
    }

    private TransportSetup Setup => engine.Setup;

    private Workers Workers => Setup.Workers;

    public static DoseCorrection Measure(
        MonteCarloEngine engine,
        SpotSource[] spots,
        PencilBeamDose pencilBeam,
        ErrorPolynomial polynomial,
        CorrectionPurpose purpose
    )
    {
        // So that a plan evaluates to the same figures in its own run and from its file.
        if (purpose == CorrectionPurpose.Evaluation)
            engine.ForgetPilot();
        double share = ProtonShare * (purpose == CorrectionPurpose.Optimization ? OptimizationShare : 1);
        engine.CheckEffort(spots, share);
        return new CorrectionRun(engine, spots, pencilBeam, polynomial).Measure(
            purpose,
            share * engine.HistoriesFor(spots)
        );
    }

    private DoseCorrection Measure(CorrectionPurpose purpose, double histories)
    {
        // The pencil beam's dose stands for the patient, the plan and the machine. A check is too quick to keep.
        string key = $"correction-{purpose}-{Checkpoints.Digest<float>(roughGy.Values)}";
        Checkpoints checkpoints = purpose == CorrectionPurpose.Check ? Checkpoints.None : Setup.Job.Checkpoints;
        Lazy<(CoefficientField Signal, CoefficientField Noise)> fitted = new(() => Fit(purpose, histories));
        CoefficientField noise = new(box, checkpoints.Keep($"{key}-noise", () => fitted.Value.Noise.Values));
        CoefficientField signal = new(box, checkpoints.Keep(key, () => fitted.Value.Signal.Values));
        return new(polynomial, signal, noise, (long)histories);
    }

    private (CoefficientField Signal, CoefficientField Noise) Fit(CorrectionPurpose purpose, double histories)
    {
        double doses = purpose == CorrectionPurpose.Optimization ? DosesOfOptimizersWork : DosesOfWork;
        using WorkSpan work = Setup.Job.Start(
            WorkKind.Transport,
            doses,
            purpose == CorrectionPurpose.Evaluation ? "Monte Carlo correction" : null
        );
        LargeTables.Collect(2.0 * CoefficientField.Width * box.Count, returnsPages: true);
        CoefficientField signal = new(box);
        CoefficientField noise = new(box);
        Transport(purpose, histories, signal, noise, share => work.Count(share * (doses - FitDoses)));
        SubtractPencilBeam(signal);
        foreach (CoefficientField field in (CoefficientField[])[signal, noise])
        {
            Array.ForEach(voxels, voxel => field.MarkPresent(voxel.InBox));
            field.Smooth(SmoothingMm, Workers);
            LargeTables.Collect(field.Values.Length);
        }

        work.Count(work.UnitsLeft);
        return (signal, noise);
    }

    private void Transport(
        CorrectionPurpose purpose,
        double histories,
        CoefficientField signal,
        CoefficientField noise,
        Action<double> advance
    )
    {
        const int Halves = 2;
        ScenarioSet scenarios = polynomial.Scenarios;
        double protonsPerHistory = spots.Sum(spot => spot.Protons) / histories * scenarios.Count;
        Histories all = new([], spots);
        IEnumerable<List<Shot>> TasksOf(int estimate) =>
            Histories.InTasks(
                all.Shots(
                    Setup.Stream(StreamUse.Correction, ((long)purpose << 32) + estimate),
                    Halves * protonsPerHistory
                ),
                TaskHistories
            );
        IEnumerable<(int Estimate, List<Shot> Shots)> tasks = Enumerable
            .Range(0, Halves * scenarios.Count)
            .SelectMany(TasksOf, (estimate, shots) => (estimate, shots));
        float[] gyPerMeV =
        [
            .. voxels.Select(voxel =>
                (float)protonsPerHistory * Tally.GyPerMeV(Setup.Matter, Setup.DoseTo, voxel.InMatter)
            ),
        ];

        // Tallies are added in the order of their tasks, whatever thread ran them.
        Nozzle?[] nozzles = new Nozzle?[Workers.Count];
        foreach ((int Estimate, List<Shot> Shots)[] wave in tasks.Chunk(nozzles.Length))
        {
            Workers.For(
                wave.Length,
                task =>
                {
                    Nozzle nozzle = nozzles[task] ??= Setup.NewNozzle();
                    nozzle.Tally.Clear();
                    nozzle.Fire(wave[task].Shots, scenarios[wave[task].Estimate / Halves]);
                }
            );
            Workers.For(
                (voxels.Length + VoxelsPerTask - 1) / VoxelsPerTask,
                part =>
                {
                    for (int task = 0; task < wave.Length; task++)
                    {
                        (int scenario, int half) = Math.DivRem(wave[task].Estimate, Halves);
                        Collect(
                            part,
                            nozzles[task]!.Tally.EnergyMeV,
                            gyPerMeV,
                            fitWeights[scenario],
                            half == 0 ? signal : noise
                        );
                    }
                }
            );
            advance(wave.Sum(task => task.Shots.Sum(shot => shot.End - shot.First)) / histories);
        }

        // So far each holds one half.
        (float[] sums, float[] differences) = (signal.Values, noise.Values);
        for (int i = 0; i < sums.Length; i++)
            (sums[i], differences[i]) = (sums[i] + differences[i], sums[i] - differences[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int part, float[] energyMeV, float[] gyPerMeV, float[] weights, CoefficientField field)
    {
        for (int i = part * VoxelsPerTask; i < Math.Min((part + 1) * VoxelsPerTask, voxels.Length); i++)
        {
            if (energyMeV[voxels[i].InMatter] is not 0 and var meV)
                CoefficientField.AddScaled(weights, meV * gyPerMeV[i], field[voxels[i].InBox]);
        }
    }

    private void SubtractPencilBeam(CoefficientField field)
    {
        float[] dosesGy = new float[PencilBeamVoxels * polynomial.Scenarios.Count];
        foreach ((int InBox, int InMatter)[] some in voxels.Chunk(PencilBeamVoxels))
        {
            pencilBeam.Write([.. some.Select(voxel => box.Centre(voxel.InBox))], polynomial.Scenarios, dosesGy);
            Workers.For(
                (some.Length + VoxelsPerTask - 1) / VoxelsPerTask,
                part =>
                {
                    for (int scenario = 0; scenario < fitWeights.Length; scenario++)
                    {
                        for (int i = part * VoxelsPerTask; i < Math.Min((part + 1) * VoxelsPerTask, some.Length); i++)
                        {
                            if (dosesGy[scenario * some.Length + i] is not 0 and var gy)
                                CoefficientField.AddScaled(fitWeights[scenario], -gy, field[some[i].InBox]);
                        }
                    }
                }
            );
        }
    }

    /// <summary>A box of the transport's voxels round all that gets dose, and those in it that hold matter.</summary>
    private (VoxelGrid Box, (int InBox, int InMatter)[] Voxels) IrradiatedVoxels()
    {
        VoxelGrid grid = Setup.Matter.Grid;
        float leastGy = (float)LeastDoseShare * roughGy.Values.Max();
        IEnumerable<int> dosed = Enumerable
            .Range(0, roughGy.Grid.Count)
            .Where(voxel => roughGy.Values[voxel] >= leastGy);
        Box around = Box.Around(dosed.Select(roughGy.Grid.Centre));
        Box shifts = Box.Around(
            polynomial.Scenarios.Listed.SelectMany(each => around.Corners.Select(each.DisplacementMm))
        );
        around = new Box(around.Min - shifts.Max, around.Max - shifts.Min).Grow(RimMm);

        Vec3 low = Vec3.Max(grid.ToVoxels(around.Min), Vec3.Zero);
        Vec3 high = Vec3.Min(grid.ToVoxels(around.Max), new(grid.CountX - 1, grid.CountY - 1, grid.CountZ - 1));
        (int x, int y, int z) = ((int)low.X, (int)low.Y, (int)low.Z);
        VoxelGrid inner = new(
            grid.Centre(x, y, z),
            grid.SpacingMm,
            (int)high.X - x + 1,
            (int)high.Y - y + 1,
            (int)high.Z - z + 1
        );
        int InMatter(int voxel) =>
            grid.Index(
                x + voxel % inner.CountX,
                y + voxel / inner.CountX % inner.CountY,
                z + voxel / (inner.CountX * inner.CountY)
            );
        return (
            inner,
            [
                .. Enumerable
                    .Range(0, inner.Count)
                    .Select(voxel => (InBox: voxel, InMatter: InMatter(voxel)))
                    .Where(voxel => Setup.Matter[voxel.InMatter].StoppingPower > 0),
            ]
        );
    }
}
