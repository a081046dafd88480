using Centile.Anatomy;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>What a technique plans for.</summary>
/// <param name="Protocol">With its grid filled in.</param>
/// <param name="Structures">As contoured: the margin method does not grow them here.</param>
/// <param name="Patient">What the beams cross.</param>
/// <param name="Job">The threads, the cancellation and the checkpoints.</param>
internal sealed record PlanningContext(
    Protocol Protocol,
    StructureSet Structures,
    PatientModel Patient,
    Job Job
)
{
    public Workers Workers => Job.Workers;

    public double GridMm => DefaultGrid.SpacingMm(Protocol);

    /// <summary>The protocol's, or else the centre of the targets to a tenth of a millimetre.</summary>
    public Vec3 IsocentreMm
    {
        get
        {
            Vec3 centre = Structures.AllTargets.Bounds.Centre;
            return Protocol.Delivery?.IsocentreMm
                ?? new(Math.Round(centre.X, 1), Math.Round(centre.Y, 1), Math.Round(centre.Z, 1));
        }
    }

    /// <summary>The recipe of van Herk et al. (2000), 2.5 Σ + 0.7 σ, on each axis.</summary>
    public Vec3 MarginMm => 2.5 * Protocol.Uncertainty.SystematicSdMm + 0.7 * Protocol.Uncertainty.RandomSdMm;
}
