using Centile.Anatomy;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>A structure as a volume that is negative inside it.</summary>
internal sealed record Outline(string Name, PackedVolume Level);

/// <summary>
/// The content of <c>images.json</c>: what reports and comparisons draw beyond <see cref="RunResult"/>.
/// </summary>
/// <param name="Ct">In HU; null without a CT.</param>
/// <param name="Layers">The nominal dose first, then the maps: doses in Gy, probabilities in percent.</param>
/// <param name="Outlines">Of the first structures that have a DVH.</param>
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
    // These keep a report, in which they grow by a third, under 10 MB, and a comparison of the most runs too.
    private const int MostCtBytes = 2_400_000;
    private const int MostLayerBytes = 400_000;
    private const int MostOutlines = 40;

    private const double RoomRoundTargetsMm = 80;
    private const double CtStepHu = 5;
    private const double RoomRoundBodyMm = 10;
    private const double DoseStepsToPrescription = 600;
    private const double ProbabilityStepPercent = 0.5;
    private const double AirHu = -1000;
    private const double AirNoiseHu = 60;
    private const double HighestShownHu = 1000;

    public static RunImages Of(PlanResult run, Workers workers)
    {
        IReadOnlyList<NamedRegion> structures = run.Evaluation.Structures;
        Box targets = structures
            .Where(structure => structure.PrescriptionGy is not null)
            .Aggregate(Box.Empty, (box, target) => box.Union(target.Region.Bounds));
        Box shown = ShownBox(run, targets);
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
            [
                .. structures
                    .Where(structure => !structure.Region.Bounds.Intersect(shown).IsEmpty)
                    .Take(MostOutlines)
                    .Select(structure => Trace(structure, shown, workers)),
            ],
            [.. Enumerable.Range(0, 3).Select(double[] (axis) => [targets.Min[axis], targets.Max[axis]])],
            run.Plan switch
            {
                PbsPlan pbs => [.. pbs.Beams.Select(BeamView.Of)],
                PhotonPlan photons => [.. photons.Beams.Select(BeamView.Of)],
                _ => [],
            }
        );
    }

    /// <summary>The whole width of the patient, on the slices near the targets.</summary>
    private static Box ShownBox(PlanResult run, Box targets)
    {
        Box body = BodyOutline
            .Contoured(run.Case.Structures)
            .Aggregate(Box.Empty, (box, outline) => box.Union(Region.Of(outline, run.Case.Ct).Bounds));
        Box across = (body.IsEmpty ? run.NominalDoseGy.Grid.Bounds : body).Union(targets).Grow(RoomRoundBodyMm);
        Box along = targets.Grow(RoomRoundTargetsMm);
        Vec3 low = across.Min with { Z = Math.Max(across.Min.Z, along.Min.Z) };
        Vec3 high = across.Max with { Z = Math.Min(across.Max.Z, along.Max.Z) };
        return new(low, high);
    }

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

    private static Outline Trace(NamedRegion structure, Box shown, Workers workers)
    {
        const double MostVoxels = 250_000;
        const double FinestMm = 0.5;
        const double StepsPerVoxel = 8;
        Box box = structure.Region.Bounds.Intersect(shown);
        double spacingMm = Math.Max(FinestMm, Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / MostVoxels));
        return new(
            structure.Name,
            PackedVolume.Of(
                VoxelGrid.Covering(box.Grow(spacingMm), spacingMm),
                spacingMm / StepsPerVoxel,
                point => Math.Clamp(structure.Region.Level(point), -spacingMm, spacingMm),
                workers
            )
        );
    }
}
