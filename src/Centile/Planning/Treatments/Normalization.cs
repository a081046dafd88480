using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// A rule that scales an imported plan or dose. Without a structure it is the median dose of the first target, or the
/// exported dose.
/// </summary>
/// <param name="Level">A dose metric whose limit is the value that it should have.</param>
/// <param name="IsToExportedDose">Whether to match the export's own dose instead.</param>
internal sealed record Normalization(ClinicalGoal? Level, bool IsToExportedDose)
{
    public const string Examples = "--normalize prescription, or like --normalize \"CTV: D95% = 57 Gy\"";

    public static Normalization ToPrescription { get; } = new(null, false);

    /// <exception cref="FormatException">The text is no rule.</exception>
    public static Normalization Parse(string text)
    {
        string word = text.Trim().ToLowerInvariant();
        if (word is "prescription" or "dose")
            return new(null, word == "dose");

        int colon = text.LastIndexOf(':');
        if (colon < 1 || text[(colon + 1)..].Split('=') is not [var metric, var dose])
            throw new FormatException(
                $"'{text}' is no normalisation. Write prescription, dose, or a level like \"CTV: D95% = 57 Gy\"."
            );
        ClinicalGoal level = GoalNotation.Parse(text[..colon].Trim(), $"{metric} >= {dose}") with
        {
            Origin = "--normalize",
            Probability = null,
        };
        return level is { Metric.IsVolume: false, Limit.Value: > 0 }
            ? new(level, false)
            : throw new FormatException(
                $"'{text}' sets no dose. Use a dose metric and a level above zero, like \"CTV: D95% = 57 Gy\"."
            );
    }

    /// <summary>
    /// The factor that makes the sums of two doses equal where the reference is above half its maximum.
    /// </summary>
    public static double FactorToMatch(Volume doseGy, Volume referenceGy)
    {
        float half = referenceGy.Values.Max() / 2;
        int[] high =
        [
            .. Enumerable.Range(0, referenceGy.Values.Length).Where(voxel => referenceGy.Values[voxel] > half),
        ];
        return Checked(
            high.Sum(voxel => (double)referenceGy.Values[voxel])
                / high.Sum(voxel => (double)doseGy.Sample(referenceGy.Grid.Centre(voxel))),
            "the exported dose's high region"
        );
    }

    /// <summary>The factor that gives the metric its level, and that condition in words.</summary>
    public (double Factor, string Condition) Factor(
        IPlanDose dose,
        PatientCase patient,
        Protocol protocol,
        StructureSet resolved,
        Workers workers
    )
    {
        NamedRegion first = resolved.Targets[0];
        ClinicalGoal level = Level
            ?? GoalNotation.Parse(first.Name, $"D50% >= {QuantityText.Format(first.PrescriptionGy!.Value)} Gy");
        StructureSet structures = StructureSet.Resolve(
            patient,
            protocol with
            {
                Goals = [level],
                Functions = [],
            },
            workers
        );
        if (structures.Goals is not [StructureGoal goal])
            throw new InputException(
                $"--normalize: '{level.Structure}' is not in this case. Name a structure that is."
            );

        SampleSet samples = SampleSet.ForGoals(
            [goal.Structure],
            [goal],
            structures.TargetDistance,
            protocol.GridMm!.Value,
            workers
        );
        SamplePoints points = samples.Structures[0].Points;
        float[] dosesGy = dose.AtPoints(points.PositionsMm, ScenarioSet.Nominal);
        double value = goal.Value(new DoseHistogram(points).Fill(dosesGy));
        return (
            Checked(level.Limit!.Value.Value / value, $"'{level.Structure}'"),
            goal.Label.Replace(">=", "=", StringComparison.Ordinal)
        );
    }

    private static double Checked(double factor, string place) =>
        double.IsFinite(factor) && factor > 0
            ? factor
            : throw new InputException(
                $"--normalize: there is no dose to scale in {place}. "
                    + $"Check that the plan belongs to this case, or choose another level."
            );
}
