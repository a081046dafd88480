using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization.Functions;
using Centile.Optimization.Objective;

namespace Centile.Planning;

/// <summary>
/// What a plan should be where no goal says: at its prescription, conformal, and low in the organs and the body.
/// </summary>
/// <remarks>
/// All terms are nominal. Those on the body count volume in target volumes, so the length of the scan does not matter.
/// Costs are per percent of the prescription, or its square.
/// </remarks>
/// <param name="structures">With the targets that the method plans for.</param>
/// <param name="conformal">With the targets that the dose should conform to, which may be grown.</param>
/// <param name="body">Where dose should be low.</param>
/// <param name="points">Samples them.</param>
/// <param name="workers">The threads.</param>
internal sealed class Preferences(
    StructureSet structures,
    StructureSet conformal,
    Region body,
    OptimizerPoints points,
    Workers workers
)
{
    private const double TargetCost = 0.15,
        FirstFitTargetCost = 1;
    private const double FallOffCost = 0.005,
        BodyCost = 0.01,
        OrganCost = 0.1;
    private const double FallOffMm = 15,
        FallOffLowShare = 0.3;

    // A hot rim outside the target offsets the blur of random errors cheaply, so it needs a brake of its own.
    private const double HotSpotCost = 1,
        HotSpotShare = 1.07;

    private readonly (TargetDistance Distance, double DoseGy)[] targets =
    [
        .. conformal.Targets.Select(target =>
            (
                conformal.Targets.Count == 1 ? conformal.TargetDistance : new(target.Region, workers),
                target.PrescriptionGy ?? 0
            )
        ),
    ];

    private double PercentGy => structures.HighestDoseGy / 100;

    /// <summary>A plain nominal plan, as a start for every formulation.</summary>
    public Term[] FirstFit() => [.. Uniform(FirstFitTargetCost), .. OnBody(), .. OnOrgans()];

    public Term[] All() => [.. Uniform(TargetCost), .. OnBody(), .. OnOrgans()];

    private static Term Nominal(SamplePoints sampled, IDoseFunction function) =>
        new(sampled, DoseScale.Physical, function, isNominal: true);

    private static float[] Weights(SamplePoints sampled, double perCc, Func<Vec3, bool> counts) =>
        [.. sampled.PositionsMm.Select((point, i) => counts(point) ? (float)(perCc * sampled.VolumesCc[i]) : 0)];

    /// <summary>The body has terms of its own, and a structure that must get dose is no organ to spare.</summary>
    private bool IsTargetOrBody(NamedRegion structure) =>
        structure.Region.VolumeCc > 0.8 * body.VolumeCc
        || structures.Goals.Any(goal =>
            goal.Structure.Name == structure.Name && goal.DoseBound?.Bound == Bound.AtLeast
        );

    private IEnumerable<Term> Uniform(double cost) =>
        structures.Targets.Select(target =>
        {
            // Near a target with a higher dose, a lower one takes what that one's fall-off leaves.
            SamplePoints sampled = points.Sparse(target.Region);
            double doseGy = target.PrescriptionGy ?? 0;
            float[] weights = Weights(
                sampled,
                cost / PercentGy / PercentGy / sampled.VolumeCc,
                point => AllowedGy(point) <= doseGy
            );
            return Nominal(sampled, new DosePenalty(weights, [.. weights.Select(_ => (float)doseGy)], 0));
        });

    private IEnumerable<Term> OnOrgans() =>
        structures
            .Judged.Where(organ => organ.PrescriptionGy is null && !IsTargetOrBody(organ))
            .Select(organ =>
            {
                SamplePoints sampled = points.Sparse(organ.Region);
                return Nominal(
                    sampled,
                    new LinearDose(Weights(sampled, OrganCost / PercentGy / sampled.VolumeCc, _ => true))
                );
            });

    private Term[] OnBody()
    {
        // Points inside the targets would have no weight. One stays if the targets fill the body.
        SamplePoints all = points.Sparse(body);
        IEnumerable<int> outside = Enumerable
            .Range(0, all.InnerCount)
            .Where(point => IsOutside(all.PositionsMm[point]));
        SamplePoints sampled = all.Only([.. outside.DefaultIfEmpty(0)]).PaddedTo(PackedMatrix.PanelWidth);
        double targetCc = conformal.AllTargets.VolumeCc;
        float hotGy = (float)(HotSpotShare * structures.HighestDoseGy);
        bool IsOutside(Vec3 point) => structures.TargetDistance[point] > 0;
        bool IsPastMargin(Vec3 point) => conformal.TargetDistance[point] > 0;
        float[] fallOff = Weights(sampled, FallOffCost / PercentGy / PercentGy / targetCc, IsPastMargin);
        float[] hotSpot = Weights(
            sampled,
            HotSpotCost / PercentGy / PercentGy / structures.AllTargets.VolumeCc,
            IsOutside
        );
        float[] allowedGy = [.. sampled.PositionsMm.Select(point => (float)AllowedGy(point))];
        return
        [
            Nominal(sampled, new DosePenalty(fallOff, allowedGy, sign: 1)),
            Nominal(sampled, new DosePenalty(hotSpot, [.. allowedGy.Select(_ => hotGy)], sign: 1)),
            Nominal(sampled, new LinearDose(Weights(sampled, BodyCost / PercentGy / targetCc, IsOutside))),
        ];
    }

    private double AllowedGy(Vec3 pointMm) =>
        targets.Max(target =>
            target.DoseGy * double.Lerp(1, FallOffLowShare, Math.Clamp(target.Distance[pointMm] / FallOffMm, 0, 1))
        );
}
