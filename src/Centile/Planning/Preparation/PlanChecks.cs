using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>What is checked of every plan, whatever its technique.</summary>
internal static class PlanChecks
{
    private const double MostTargetOutsideBody = 0.1;
    private const double HotShareOfPrescription = 1.15;

    public static void RequireInsideBody(NamedRegion target, PatientModel patient, string source, Workers workers)
    {
        bool IsOutside(Vec3 pointMm) => !patient.Body.Contains(pointMm) || patient.CtBounds.DistanceMm(pointMm) > 0;

        // The cube root of the volume in cc, taken as mm, gives about a thousand points.
        SamplePoints points = SamplePoints.Of(target.Region, workers, Math.Cbrt(target.Region.VolumeCc), null);
        double share = points.VolumesCc.Where((_, i) => IsOutside(points.PositionsMm[i])).Sum() / points.VolumeCc;
        if (share > MostTargetOutsideBody)
        {
            throw new InputException(
                Invariant(
                    $"{source}: {100 * share:0} % of the target '{target.Name}' lies outside the body or the CT. "
                        + $"Check that the structures belong to this CT, or crop the target with within: "
                        + $"under structures."
                )
            );
        }
    }

    /// <summary>No goal may be watching where the plan is hottest.</summary>
    public static IEnumerable<string> HotSpot(Volume nominalGy, PlanningContext context)
    {
        int voxel = TensorPrimitives.IndexOfMax<float>(nominalGy.Values);
        double share = nominalGy.Values[voxel] / context.Protocol.HighestDoseGy;
        if (share <= HotShareOfPrescription)
            yield break;
        string place = context.Structures.AllTargets.Contains(nominalGy.Grid.Centre(voxel)) ? "inside" : "outside";
        yield return Invariant(
            $"Without errors the plan reaches {nominalGy.Values[voxel]:0.0} Gy, "
                + $"{100 * share:0} % of the prescription, {place} the target. "
                + $"A Dmax goal on the body would limit that."
        );
    }
}
