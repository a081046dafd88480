using Centile.Anatomy;
using Centile.Goals;
using Centile.Optimization.Functions;

namespace Centile.Optimization;

/// <summary>A goal's own dose metric as a smooth, signed function, and what separates that from the truth.</summary>
internal sealed class GoalTerm
{
    // In percent of the prescription: wide enough that many points share the gradient, narrow against a penumbra.
    private const double ExtremeSoftness = 0.4,
        QuantileSoftness = 1;

    public GoalTerm(StructureGoal goal, DoseBound bound, SamplePoints points, bool isNominal)
    {
        (Goal, Bound) = (goal, bound);
        float volumeCc = (float)points.VolumeCc;
        float[] shares = [.. points.VolumesCc.Select(volume => volume / volumeCc)];
        IDoseFunction function = bound.HottestShare switch
        {
            null => new LinearDose([.. shares.Select(share => bound.Sign * share)]),
            <= 0 or >= 1 when bound.HottestShare <= 0 == bound.Sign > 0 => new SoftExtreme(
                bound.Sign,
                (float)(ExtremeSoftness * PercentGy)
            ),
            { } share => new SoftQuantile(
                shares,
                Math.Clamp(share, 1e-4, 1 - 1e-4),
                bound.Sign,
                (float)(QuantileSoftness * PercentGy)
            ),
        };
        Term = new(points, goal.Scale, function, isNominal);
    }

    public StructureGoal Goal { get; }

    public DoseBound Bound { get; }

    public Term Term { get; }

    /// <summary>One percent of the prescription, on the goal's dose scale. Excesses are counted in this.</summary>
    public double PercentGy => Goal.ReferenceGy / 100;

    /// <summary>The unsmoothed excess in each of the optimiser's courses.</summary>
    public double[] SharpExcesses { get; set; } = [];

    /// <summary>From the smooth function's value to the excess that calibration would find.</summary>
    public double Offset { get; set; }

    /// <summary>
    /// From the optimiser's unsmoothed excess to calibration's: other courses, points, grid and engine.
    /// </summary>
    public double CalibrationGap { get; set; }

    public double[] SmoothValues => [.. Term.States.Select(state => state.Value / PercentGy)];
}
