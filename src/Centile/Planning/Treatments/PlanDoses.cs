using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Photons;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// How to compute a plan's dose. Null takes the technique's generic machine, and its own engine and grid.
/// </summary>
internal sealed record DoseRequest(
    TreatmentMachine? Machine,
    string? Engine,
    double? GridMm,
    Vec3 ShiftMm,
    double RangeError
)
{
    public CtCalibration CtCalibration { get; init; } = Machine?.CtCalibration ?? CtCalibration.Generic;

    /// <summary>For <see cref="PlanDoses.Recompute"/>, which lays out the matter itself.</summary>
    public OverrideChoice Overrides { get; init; } = OverrideChoice.AsExported;

    /// <summary>For a proton plan, when no engine is named.</summary>
    public ProtonEngine ProtonEngine { get; init; }

    /// <summary>For a photon plan, when no engine is named.</summary>
    public PhotonDoseMode PhotonDose { get; init; }

    public MonteCarloSettings MonteCarlo { get; init; } = MonteCarloSettings.Default;

    /// <summary>Where Monte Carlo meets its uncertainty; null for where the dose is above half its maximum.</summary>
    public Region? Target { get; init; }

    /// <summary>What the dose will be asked under; null when only its one shift and range error are wanted.</summary>
    public ErrorModel? Errors { get; init; }

    /// <summary>Whether Monte Carlo scores LET too.</summary>
    public bool ScoresLet { get; init; }

    /// <summary>Which image the patient is of.</summary>
    public ImageShare Image { get; init; } = new(0, 1);

    /// <summary>Of a proton plan's very spots on that image, where they are traced already.</summary>
    public PencilBeamModel? PencilBeams { get; init; }

    /// <summary>Where a photon plan's nominal dose will be asked for, if that is known.</summary>
    public VoxelGrid? ExpectedGrid { get; init; }

    /// <summary>The nominal dose as a protocol asks for it.</summary>
    public static DoseRequest For(PreparedCase prepared, TreatmentMachine? machine) =>
        new(machine, Engine: null, prepared.GridMm, Vec3.Zero, RangeError: 0)
        {
            ProtonEngine = prepared.Protocol.Engine,
            PhotonDose = prepared.Protocol.PhotonDose,
            MonteCarlo = prepared.Protocol.MonteCarlo,
            Errors = prepared.Errors,
            Target = prepared.Structures.AllTargets,
        };
}

/// <summary>Picks the dose engine for a finished plan.</summary>
internal static class PlanDoses
{
    public static ComputedDose Recompute(
        PatientCase patient,
        TreatmentPlan plan,
        DoseRequest request,
        Job job,
        List<string>? warnings = null
    )
    {
        job.Meter?.Begin(Stages.Preparing, Stages.UsualPreparing);
        PatientModel model = new(patient, request.CtCalibration, job.Workers, request.Overrides);
        warnings?.AddRange(model.Warnings);
        VoxelGrid grid = GridOf(model, request.GridMm ?? DefaultGrid.SpacingMm(protocol: null, plan));
        job.Meter?.MarkSized();
        job.Meter?.Begin(Stages.Dose, EffortOf(plan, request, scenarioDoses: () => 1).OnGrid);
        return For(model, plan, request, job) switch
        {
            MonteCarloDose sampled => sampled.Compute(
                grid,
                new(request.ShiftMm, request.RangeError),
                request.ScoresLet
            ),
            var dose => new(dose.OnGrid(grid, new(request.ShiftMm, request.RangeError))),
        };
    }

    public static IPlanDose For(IEnumerable<PlanPart> parts, DoseRequest request, Job job) =>
        new SummedDose(
            [.. parts.Select((part, index) => For(part.Patient, part.Plan, request, job.ForPart($"part{index}")))]
        );

    public static IPlanDose For(PatientModel patient, TreatmentPlan plan, DoseRequest request, Job job) =>
        plan switch
        {
            PhotonPlan photons => new PhotonPlanDose(
                photons,
                new((Linac?)request.Machine ?? Linac.Generic, patient.DensityGPerCc, job.Workers),
                PhotonMode(request),
                request.ExpectedGrid,
                checkpoints: job.Checkpoints
            ),
            _ => ProtonDose(patient, (PbsPlan)plan, request, job),
        };

    /// <summary>
    /// The work of the dose that <see cref="For(PatientModel, TreatmentPlan, DoseRequest, Job)"/> gives.
    /// </summary>
    public static DoseEffort EffortOf(TreatmentPlan plan, DoseRequest request, Func<double> scenarioDoses) =>
        plan is PhotonPlan photons
            ? PhotonEffort.Of(photons).In(PhotonMode(request))
            : ProtonEffort.Of(ProtonEngineOf(request), ((PbsPlan)plan).Beams.Count, scenarioDoses);

    /// <summary>The grid of exported doses: the scanned body.</summary>
    public static VoxelGrid GridOf(PatientModel patient, double spacingMm)
    {
        Box box = patient.Body.Bounds.Intersect(patient.CtBounds);
        double voxels = box.Size.X * box.Size.Y * box.Size.Z / Math.Pow(spacingMm, 3);
        return voxels <= Limits.DoseGridVoxels
            ? VoxelGrid.Covering(box, spacingMm)
            : throw new InputException(
                Invariant(
                    $"A grid of {spacingMm} mm over this body has {voxels / 1e6:0} million voxels, "
                        + $"and the limit is {Limits.DoseGridVoxels / 1e6:0} million. Use a coarser grid."
                )
            );
    }

    /// <summary>
    /// What the requested proton engine transports with. The pencil beam needs it only for its check.
    /// </summary>
    public static MonteCarloEngine MonteCarloFor(PatientModel patient, DoseRequest request, Job job) =>
        new(
            patient,
            GridOf(patient, request.GridMm ?? DefaultGrid.SpacingMm(null)),
            (ProtonEngineOf(request) == ProtonEngine.PencilBeam ? MonteCarloSettings.ForChecks : request.MonteCarlo).On(
                request.Image
            ),
            request.Target,
            job
        );

    public static IPlanDose ProtonDose(
        ProtonEngine engine,
        PencilBeamDose pencilBeam,
        SpotSource[] spots,
        Lazy<MonteCarloEngine> monteCarlo,
        ErrorPolynomial errors
    )
    {
        if (engine == ProtonEngine.MonteCarlo)
            return new MonteCarloDose(monteCarlo.Value, spots, pencilBeam);
        if (engine == ProtonEngine.Corrected)
            return CorrectedDose.Of(monteCarlo.Value, spots, pencilBeam, errors, CorrectionPurpose.Evaluation);

        Dictionary<Scenario, IPlanDose> checks = [];
        IPlanDose Check(ErrorPolynomial at) =>
            CorrectedDose.Of(monteCarlo.Value, spots, pencilBeam, at, CorrectionPurpose.Check);
        pencilBeam.Corrector = scenario =>
            checks.TryGetValue(scenario, out IPlanDose? known)
                ? known
                : checks[scenario] = Check(ErrorPolynomial.At(scenario));
        return pencilBeam;
    }

    private static IPlanDose ProtonDose(PatientModel patient, PbsPlan plan, DoseRequest request, Job job)
    {
        ProtonMachine machine = (ProtonMachine?)request.Machine ?? ProtonMachine.Generic;
        PencilBeamDose pencilBeam = new(plan, machine, patient, job.Workers, request.PencilBeams);
        return ProtonDose(
            ProtonEngineOf(request),
            pencilBeam,
            SpotSource.Of(plan, machine),
            new(() => MonteCarloFor(patient, request, job)),
            request.Errors is { } errors
                ? ErrorPolynomial.Over(errors)
                : ErrorPolynomial.At(new(request.ShiftMm, request.RangeError))
        );
    }

    private static ProtonEngine ProtonEngineOf(DoseRequest request) =>
        request.Engine?.ToLowerInvariant() switch
        {
            null => request.ProtonEngine,
            PencilBeamDose.Name => ProtonEngine.PencilBeam,
            CorrectedDose.Name => ProtonEngine.Corrected,
            MonteCarloDose.Name => ProtonEngine.MonteCarlo,
            _ => throw new InputException(
                $"'{request.Engine}' is no engine for a proton plan. "
                    + $"Use the option 'engine' {PencilBeamDose.Name}, {CorrectedDose.Name} or {MonteCarloDose.Name}."
            ),
        };

    private static PhotonDoseMode PhotonMode(DoseRequest request) =>
        request.Engine?.ToLowerInvariant() switch
        {
            null => request.PhotonDose,
            "svd" => PhotonDoseMode.Svd,
            "collapsed-cone" => PhotonDoseMode.CollapsedCone,
            _ => throw new InputException(
                $"'{request.Engine}' is no engine for a photon plan. Use the option 'engine' collapsed-cone or svd."
            ),
        };
}
