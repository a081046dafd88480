using Centile.Dose;
using Centile.Geometry;
using Centile.Goals;

namespace Centile.Evaluation;

/// <summary>How much of a structure an exported dose grid holds.</summary>
/// <param name="Structure">The structure.</param>
/// <param name="Share">Of its volume, without errors.</param>
/// <param name="ShiftedShare">
/// Of its volume that stays on the grid under every shift of <see cref="ReachInSds"/>.
/// </param>
/// <param name="MeetsCutOff">
/// Whether shifts carry part of a target from a high dose into exactly none, as where a system cuts its dose off at the
/// skin.
/// </param>
internal sealed record DoseCoverage(NamedRegion Structure, double Share, double ShiftedShare, bool MeetsCutOff)
{
    public const double ReachInSds = 3;

    public IEnumerable<string> Warnings
    {
        get
        {
            if (Share < 1)
                yield return $"The dose grid covers {Percent(Share)} of '{Structure.Name}'. "
                    + $"The rest counts as 0 Gy, so its doses may be too low. Export a larger grid.";
            else if (ShiftedShare < 1)
                yield return Invariant(
                    $"The dose grid covers '{Structure.Name}', but only {Percent(ShiftedShare)} of it under "
                        + $"shifts of {ReachInSds} SD. What leaves the grid gets the dose at its edge. "
                        + $"Export a larger grid."
                );
            if (MeetsCutOff)
                yield return $"Shifts carry part of '{Structure.Name}' to where the exported dose is cut to "
                    + $"zero, probably at the skin. A real patient takes the dose along, "
                    + $"so its coverage comes out too low. Recompute it with the option 'plan'.";
        }
    }

    public static DoseCoverage Of(SampledStructure sampled, DoseCloud cloud, Vec3 totalSdMm)
    {
        Vec3 reachMm = ReachInSds * totalSdMm;
        Vec3[] shiftsMm =
        [
            .. ((Vec3[])[new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)]).SelectMany(axis =>
                (Vec3[])[axis.Scale(reachMm), -axis.Scale(reachMm)]
            ),
        ];
        double ShareWhere(Func<Vec3, bool> holds) =>
            1
            - sampled
                .Points.VolumesCc.Where((_, point) => !holds(sampled.Points.PositionsMm[point]))
                .Sum(cc => (double)cc) / sampled.Points.VolumeCc;
        bool FallsToZero(Vec3 point, double prescriptionGy) =>
            cloud.At(point, Vec3.Zero) > prescriptionGy / 2
            && Array.Exists(shiftsMm, shift => cloud.At(point, shift) == 0);

        return new(
            sampled.Structure,
            ShareWhere(cloud.Covers),
            ShareWhere(point => cloud.Covers(point - reachMm) && cloud.Covers(point + reachMm)),
            sampled.Structure.PrescriptionGy is { } gy && ShareWhere(point => !FallsToZero(point, gy)) < 1
        );
    }

    /// <summary>Never rounds a gap away.</summary>
    private static string Percent(double share) => Invariant($"{Math.Clamp(100 * share, 0, 99.9):0.0} %");
}
