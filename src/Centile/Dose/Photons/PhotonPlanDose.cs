using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>The dose of a plan of static fields, IMRT fields or arcs.</summary>
internal sealed class PhotonPlanDose : IPlanDose
{
    /// <summary>
    /// Collapsed cone takes all directions at up to so many shifts, and a <see cref="ConeEstimate"/> at more.
    /// </summary>
    private const int MostFullShifts = 8;

    private readonly PhotonEngines engines;
    private readonly PhotonDoseMode mode;
    private readonly List<Exposure> exposures;
    private readonly VoxelGrid? expectedGrid;
    private readonly Func<PatientMotion, DensityChanges> densityChanges;
    private readonly Lazy<(ConeTable Correction, Volume? NominalGy)> corrected;
    private readonly Lazy<ConeTable> cloud;
    private readonly Lazy<PhotonPlanDose>? quick;
    private readonly Lazy<ConeEstimate> estimate;
    private (Vec3[] PointsMm, Scenario Scenario, float[] Gy)? lastSingle;

    /// <summary>Prepares the plan's fluence. No dose is computed yet.</summary>
    /// <param name="plan">What is delivered.</param>
    /// <param name="engines">Hold the patient and the linac.</param>
    /// <param name="mode">How shifted doses are computed.</param>
    /// <param name="expectedGrid">
    /// Where the nominal dose will be asked for, if that is known. One collapsed cone run then serves the correction
    /// too.
    /// </param>
    /// <param name="makeshift">
    /// Gives a cheaper correction for the plan's exposures, or null. Only a solver may make do with one.
    /// </param>
    /// <param name="checkpoints">Keep the collapsed cone dose of each shift.</param>
    public PhotonPlanDose(
        PhotonPlan plan,
        PhotonEngines engines,
        PhotonDoseMode mode,
        VoxelGrid? expectedGrid = null,
        Func<IReadOnlyList<Exposure>, ConeTable?>? makeshift = null,
        Checkpoints? checkpoints = null
    )
    {
        (this.engines, this.mode, this.expectedGrid) = (engines, mode, expectedGrid);
        exposures = Exposure.Of(plan, engines.Svd.Linac);
        densityChanges = engines.DensityChangesOf(exposures, isOfSolver: makeshift is not null);
        corrected = makeshift?.Invoke(exposures) is { } cheaper ? new((cheaper, null)) : new(Correct);
        cloud = new(() => ConeTable.OfDose(engines, exposures));
        Func<Vec3[], float[]>? nominalGy = mode switch
        {
            PhotonDoseMode.Svd => null,
            PhotonDoseMode.CollapsedCone => pointsMm => engines.DifferencesGy(exposures, pointsMm, Scenario.Nominal),
            _ => CorrectionGy,
        };
        estimate = new(() => new(engines, exposures, PencilBeamGy, nominalGy, checkpoints ?? Checkpoints.None));
        if (mode == PhotonDoseMode.CollapsedCone)
            quick = new(() => new PhotonPlanDose(plan, engines, PhotonDoseMode.Corrected));
    }

    /// <summary>Collapsed cone less the pencil beam, without errors; null until a dose has needed it.</summary>
    public ConeTable? KnownCorrection => corrected.IsValueCreated ? corrected.Value.Correction : null;

    public string Engine =>
        mode switch
        {
            PhotonDoseMode.Corrected => "SVD pencil beam at each shift, with the nominal collapsed cone correction",
            PhotonDoseMode.CollapsedCone => "collapsed cone",
            PhotonDoseMode.StaticCloud => "static dose cloud of the nominal collapsed cone dose",
            _ => "SVD pencil beam",
        };

    public IPlanDose Quick => quick?.Value ?? this;

    public bool AreScenariosDear => mode == PhotonDoseMode.CollapsedCone;

    public IPlanDose? MoreAccurateAt(Scenario scenario) => mode == PhotonDoseMode.CollapsedCone ? null : estimate.Value;

    public float[] AtPoints(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        foreach (Scenario scenario in scenarios.Listed)
            RefuseRangeError(scenario.RangeError);
        if (mode == PhotonDoseMode.StaticCloud)
            return ThroughCloud(pointsMm, scenarios);
        if (mode == PhotonDoseMode.CollapsedCone)
        {
            return scenarios.Count <= MostFullShifts
                ? [.. scenarios.Listed.SelectMany(scenario => FullGy(engines.CollapsedCone, pointsMm, scenario))]
                : estimate.Value.AtPoints(pointsMm, scenarios);
        }

        float[] dosesGy = PencilBeamGy(pointsMm, scenarios);
        if (scenarios.Motion is { } motion)
            densityChanges(motion).AddTo(dosesGy, pointsMm, scenarios, engines.Svd.Workers);
        if (mode == PhotonDoseMode.Corrected)
        {
            float[] correction = CorrectionGy(pointsMm);
            for (int shift = 0; shift < scenarios.Count; shift++)
            {
                Span<float> row = dosesGy.AsSpan(shift * pointsMm.Length, pointsMm.Length);
                TensorPrimitives.Add(row, correction, row);
                TensorPrimitives.Max(row, 0, row);
            }
        }

        return dosesGy;
    }

    /// <summary>
    /// One dose needs no short cut, so every mode but the plain pencil beam uses collapsed cone. Vacuum gets no dose.
    /// </summary>
    public Volume OnGrid(VoxelGrid grid, Scenario scenario)
    {
        RefuseRangeError(scenario.RangeError);
        bool isShared = mode == PhotonDoseMode.Corrected && scenario.IsNominal && grid == expectedGrid;
        if (isShared && corrected.Value.NominalGy is { } known)
            return known;

        PhotonEngine engine = mode == PhotonDoseMode.Svd ? engines.Svd : engines.CollapsedCone;
        int[] voxels = VoxelsInMatter(grid);
        return Filled(grid, voxels, FullGy(engine, Array.ConvertAll(voxels, grid.Centre), scenario));
    }

    private static Volume Filled(VoxelGrid grid, int[] voxels, float[] dosesGy)
    {
        Volume dose = new(grid);
        for (int i = 0; i < voxels.Length; i++)
            dose.Values[voxels[i]] = dosesGy[i];
        return dose;
    }

    private static float[] NotNegative(float[] dosesGy)
    {
        TensorPrimitives.Max(dosesGy, 0, dosesGy);
        return dosesGy;
    }

    private static void RefuseRangeError(double rangeError)
    {
        if (rangeError != 0)
            throw new InputException(
                "A range error applies only to protons, and this is a photon plan. "
                    + "Leave out range-sd or the option 'range-error'."
            );
    }

    private float[] FullGy(PhotonEngine engine, Vec3[] pointsMm, Scenario scenario) =>
        NotNegative(engine.RetracedGy(exposures, pointsMm, scenario));

    /// <summary>A check of the engine asks for one scenario's dose twice, so that is kept.</summary>
    private float[] PencilBeamGy(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        float[] Compute() => NotNegative(engines.Svd.AtPlannedDepthsGy(exposures, pointsMm, scenarios));
        if (scenarios.Listed is not [var scenario])
            return Compute();
        if (lastSingle is not { } known || known.PointsMm != pointsMm || known.Scenario != scenario)
            lastSingle = known = (pointsMm, scenario, Compute());
        return [.. known.Gy];
    }

    private float[] CorrectionGy(Vec3[] pointsMm) => [.. pointsMm.Select(corrected.Value.Correction.GyAt)];

    private float[] ThroughCloud(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        ConeTable table = cloud.Value;
        using WorkSpan work = engines.Svd.Workers.Start(
            WorkKind.Cloud,
            DoseEffort.CloudCost(pointsMm.Length, scenarios.Count)
        );
        Displacements.Points moves = new Displacements(scenarios).Of(pointsMm);
        float[] dosesGy = new float[scenarios.Count * pointsMm.Length];
        engines.Svd.Workers.For(
            scenarios.Count,
            scenario =>
            {
                for (int point = 0; point < pointsMm.Length; point++)
                    dosesGy[scenario * pointsMm.Length + point] = table.GyAt(
                        pointsMm[point] + moves.OfPointMm(point, scenario)
                    );
                work.Advance(1.0 / scenarios.Count);
            }
        );
        return dosesGy;
    }

    private int[] VoxelsInMatter(VoxelGrid grid) =>
        [.. Enumerable.Range(0, grid.Count).Where(voxel => engines.Svd.Patient.HasMatterAt(grid.Centre(voxel)))];

    private (ConeTable Correction, Volume? NominalGy) Correct()
    {
        if (expectedGrid is not { } grid)
            return (ConeTable.OfCorrection(engines, exposures, []).Table, null);
        int[] voxels = VoxelsInMatter(grid);
        (ConeTable table, float[] dosesGy) = ConeTable.OfCorrection(
            engines,
            exposures,
            Array.ConvertAll(voxels, grid.Centre)
        );
        return (table, Filled(grid, voxels, dosesGy));
    }
}
