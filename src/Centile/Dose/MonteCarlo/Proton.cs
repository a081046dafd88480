using System.Numerics;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// One history. It carries its own random stream, so its track does not depend on the protons beside it.
/// </summary>
internal struct Proton
{
    /// <summary>From the low corner of the matter that it crosses.</summary>
    public Vector3 PositionMm;

    public Vector3 Direction;

    /// <summary>What is left, in water.</summary>
    public float RangeMm;

    /// <summary>How many protons it stands for; negative takes an earlier history back.</summary>
    public float Weight;

    public RandomStream Random;
}
