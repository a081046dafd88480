using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Geometry;

using Centile.Jobs;

namespace Centile.Planning;

/// <summary>How well a recomputed dose agrees with the exported one, by the criteria of AAPM TG-218.</summary>
/// <param name="PassRate">NaN when the exported dose has no high dose inside the body.</param>
internal sealed record DoseAgreement(double PassRate)
{
    private const double LeastPassRate = 0.9;

    private static readonly GammaTest Gamma = new(DoseShare: 0.03, DistanceMm: 2);

    public IEnumerable<string> Warnings
    {
        get
        {
            if (double.IsNaN(PassRate))
                yield return "The exported dose has no high dose inside the body, "
                    + "so the recomputed one was not compared with it.";
            else if (PassRate < LeastPassRate)
                yield return "The recomputed dose passes the gamma test against the exported one in only "
                    + $"{ShareText.Percent(PassRate)} of the voxels. "
                    + "Check the machine, the CT calibration and the normalisation.";
        }
    }

    public static DoseAgreement Of(Volume exportedGy, Volume recomputedGy, Region body, Workers workers) =>
        new(Gamma.PassRate(exportedGy, recomputedGy, body.Contains, workers));

    public IEnumerable<string> Notes(bool isAnchored)
    {
        if (double.IsNaN(PassRate))
            yield break;

        string advice = isAnchored
            ? ""
            : " Add the option 'anchor' to keep their nominal dose "
                + "and take only the changes under errors from Centile.";
        yield return $"Gamma against the exported dose: {ShareText.Percent(PassRate)} pass at 3 % of its maximum "
            + $"and 2 mm, inside the body and above 10 %.{advice}";
    }
}
