using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>
/// The content of <c>images.json</c>: what reports and comparisons draw beyond <see cref="RunResult"/>.
/// </summary>
/// <param name="Ct">In HU; null without a CT.</param>
/// <param name="Layers">The nominal dose first, then the maps: doses in Gy, probabilities in percent.</param>
/// <param name="Outlines">Of every structure that reaches into the slices.</param>
/// <param name="TargetsMm">For each axis, where the targets start and end.</param>
/// <param name="Beams">In the order of the result's beams.</param>
internal sealed record RunImages(
    PackedVolume? Ct,
    OrderedDictionary<string, PackedVolume> Layers,
    IReadOnlyList<Outline> Outlines,
    IReadOnlyList<double[]> TargetsMm,
    IReadOnlyList<BeamView> Beams
)
{
    // With these the report of one run fits its 10 MB, in which they grow by a third.
    private const int MostCtBytes = 2_400_000;
    private const int MostLayerBytes = 1_600_000;

    private const double RoomRoundTargetsMm = 80;
    private const double CtStepHu = 5;
    private const double RoomRoundBodyMm = 10;
    private const double DoseStepsToPrescription = 600;
    private const double ProbabilityStepPercent = 0.5;
    private const double AirHu = -1000;
    private const double AirNoiseHu = 60;
    private const double HighestShownHu = 1000;

    /// <summary>In the order of the result's goals; empty in the runs of version 0.1.</summary>
    public IReadOnlyList<PassCurve?> PassCurves { get; init; } = [];

    public IReadOnlyList<FailingView> FailingCourses { get; init; } = [];

    /// <summary>The part of the patient that is drawn: all its width, on the slices near the targets.</summary>
    public static Box ShownBox(PlanResult run)
    {
        Box targets = TargetsOf(run);
        Box body = BodyOutline
            .Contoured(run.Case.Structures)
            .Aggregate(Box.Empty, (box, outline) => box.Union(Region.Of(outline, run.Case.Ct).Bounds));

        // Wherever the highest dose lies, the reader must be able to go there.
        Vec3 hottestMm = run.NominalDoseGy.Grid.Centre(TensorPrimitives.IndexOfMax<float>(run.NominalDoseGy.Values));
        Box hottest = Box.Around([hottestMm]).Grow(RoomRoundBodyMm);
        Box across = (body.IsEmpty ? run.NominalDoseGy.Grid.Bounds : body).Union(targets).Grow(RoomRoundBodyMm);
        Box along = targets.Grow(RoomRoundTargetsMm);
        Vec3 low = across.Min with { Z = Math.Max(across.Min.Z, along.Min.Z) };
        Vec3 high = across.Max with { Z = Math.Min(across.Max.Z, along.Max.Z) };
        return new Box(low, high).Union(hottest);
    }

    public static RunImages Of(PlanResult run, Box shown, IReadOnlyList<Outline> outlines, Workers workers)
    {
        Box targets = TargetsOf(run);
        double doseStepGy = run.Protocol.HighestDoseGy / DoseStepsToPrescription;
        PackedVolume Layer(Volume volume, double step, double factor = 1) =>
            PackedVolume.Within(
                volume.Grid,
                shown,
                MostLayerBytes,
                step,
                point => factor * volume.SampleClamped(point),
                workers
            );

        OrderedDictionary<string, PackedVolume> layers = new() { ["nominal"] = Layer(run.NominalDoseGy, doseStepGy) };
        if (run.Evaluation.Maps is { } maps)
        {
            layers["p10"] = Layer(maps.P10Gy, doseStepGy);
            layers["p90"] = Layer(maps.P90Gy, doseStepGy);
            layers["underdose"] = Layer(maps.UnderdoseProbability, ProbabilityStepPercent, factor: 100);
            layers["overdose"] = Layer(maps.OverdoseProbability, ProbabilityStepPercent, factor: 100);
        }

        return new(
            run.Case.Ct is { } ct
                ? PackedVolume.Within(ct.Grid, shown, MostCtBytes, CtStepHu, point => Hounsfield(ct, point), workers)
                : null,
            layers,
            outlines,
            [.. Enumerable.Range(0, 3).Select(double[] (axis) => [targets.Min[axis], targets.Max[axis]])],
            run.Plan switch
            {
                PbsPlan pbs => [.. pbs.Beams.Select(BeamView.Of)],
                PhotonPlan photons => [.. photons.Beams.Select(BeamView.Of)],
                _ => [],
            }
        )
        {
            PassCurves =
            [
                .. run.Evaluation.StructureGoals.Zip(
                    run.Evaluation.Goals,
                    (goal, found) => PassCurve.Of(goal.Goal, found.Values)
                ),
            ],
            FailingCourses =
            [
                .. (run.Evaluation.Maps?.FailingCourses ?? []).Select(failing =>
                    FailingView.Of(failing, run.Evaluation, Layer(failing.DoseGy, doseStepGy))
                ),
            ],
        };
    }

    /// <summary>With coarser doses and maps where one is larger than this.</summary>
    public RunImages WithLayersWithin(int mostBytes) =>
        this with
        {
            Layers = new(Layers.Select(layer => KeyValuePair.Create(layer.Key, layer.Value.Within(mostBytes)))),
            FailingCourses = [.. FailingCourses.Select(view => view with { Dose = view.Dose.Within(mostBytes / 8) })],
        };

    private static Box TargetsOf(PlanResult run) =>
        run
            .Evaluation.Structures.Where(structure => structure.PrescriptionGy is not null)
            .Aggregate(Box.Empty, (box, target) => box.Union(target.Region.Bounds));

    /// <summary>
    /// From the nearest voxel. Air is made even, since its noise would cost more bytes than the anatomy.
    /// </summary>
    private static double Hounsfield(CtImage ct, Vec3 pointMm)
    {
        Vec3 at = ct.Grid.ToVoxels(pointMm);
        static int Nearest(double position, int count) => Math.Clamp((int)(position + 0.5), 0, count - 1);
        short value = ct.Hounsfield[
            ct.Grid.Index(Nearest(at.X, ct.Grid.CountX), Nearest(at.Y, ct.Grid.CountY), Nearest(at.Z, ct.Grid.CountZ))
        ];
        return value < AirHu + AirNoiseHu ? AirHu : Math.Min(value, HighestShownHu);
    }
}
